// See _phrase.pyi.
#include "combo/core/graph/kbest.hpp"
#include "plugins/combo_plugins/decoders/links.hpp"
#include "plugins/combo_plugins/decoders/phrase/lattice.hpp"
#include "plugins/combo_plugins/decoders/phrase/loading.hpp"

using namespace combo;
using namespace combo::phrase;

namespace {

// Makes the Hypothesis objects of one search. Their names and links are shared, since a list repeats them.
class HypothesisWriter {
 public:
  HypothesisWriter(const Model& model, const Phrases& phrases, const Beam& beam, SearchLattice& lattice,
                   const std::vector<nb::object>& names, nb::handle blank, nb::handle hypothesis)
      : model_(model), phrases_(phrases), beam_(beam), lattice_(lattice), names_(names), blank_(blank),
        hypothesis_(hypothesis) {
    for (const nb::object& name : names) shown_.push_back(PyDict_Contains(blank.ptr(), name.ptr()) == 1);
  }

  nb::list hypotheses;

  // False, and nothing is added, if it pays the penalty for copying more often than the best does.
  bool add(const std::vector<int32_t>& expansions) {
    double score = 0;
    int32_t copies = 0;
    for (int32_t expansion : expansions) {
      score += beam_.expansions[expansion].score;
      if (beam_.expansions[expansion].option->phrase->copied) ++copies;
    }
    if (hypotheses.size() == 0) fewest_copies_ = copies;
    if (model_.copy_penalty != 0 && copies != fewest_copies_) return false;
    score += model_.copy_penalty * copies;
    hypotheses.append(hypothesis_(words(expansions), no_system_, hypotheses.size(), score, features(expansions),
                                  nb::none(), links(expansions)));
    return true;
  }

 private:
  nb::str words(const std::vector<int32_t>& expansions) {
    text_.clear();
    for (int32_t expansion : expansions)
      for (int32_t word : beam_.expansions[expansion].option->phrase->words)
        (text_ += phrases_.word(word).spelling) += ' ';
    if (!text_.empty()) text_.pop_back();
    return to_str(text_);
  }

  nb::object features(const std::vector<int32_t>& expansions) {
    const size_t dense = model_.weights.size();
    sums_.assign(dense, 0), fired_.clear();
    for (int32_t expansion : expansions)
      for (const FeatureValue& feature : lattice_.features(expansion, expansion == expansions.back())) {
        if (static_cast<size_t>(feature.id) < dense) sums_[feature.id] += feature.value;
        else fired_.push_back(feature.id);
      }
    for (size_t id = names_.size() - dense; id < lattice_.sparse().size(); ++id)
      names_.push_back(to_str(lattice_.sparse()[id].family->name(lattice_.sparse()[id].pair)));
    const nb::object result = nb::steal(PyDict_Copy(blank_.ptr()));
    if (!result.is_valid()) throw nb::python_error();
    const auto set = [&](size_t id, nb::handle value) {
      if (PyDict_SetItem(result.ptr(), names_[id].ptr(), value.ptr())) throw nb::python_error();
    };
    for (size_t id = 0; id < dense; ++id)
      if (shown_[id] && sums_[id] != 0) set(id, nb::float_(sums_[id]));
    counts_.resize(names_.size());
    for (int32_t id : fired_) ++counts_[id];
    for (int32_t id : fired_)
      if (const int32_t count = std::exchange(counts_[id], 0)) set(id, count == 1 ? one_ : nb::float_(count));
    return result;
  }

  nb::object links(const std::vector<int32_t>& expansions) {
    int32_t place = 0;
    for (int32_t expansion : expansions) {
      const Option& option = *beam_.expansions[expansion].option;
      option.path->write(arcs_);
      for (const auto& [source, target] : option.phrase->links)
        links_.add(arcs_[source]->position, place + target);
      place += option.phrase->words.size();
    }
    return links_.take();
  }

  const Model& model_;
  const Phrases& phrases_;
  const Beam& beam_;
  SearchLattice& lattice_;
  std::vector<nb::object> names_;
  const nb::handle blank_, hypothesis_;
  const nb::str no_system_{""};
  const nb::float_ one_{1.0};
  std::vector<char> shown_;
  int32_t fewest_copies_ = 0;
  std::string text_;
  std::vector<double> sums_;
  std::vector<int32_t> fired_, counts_;
  LinkTuples links_;
  std::vector<const Arc*> arcs_;
};

class PhraseDecoder {
 public:
  PhraseDecoder(nb::object design, nb::handle pruning, nb::object hypothesis)
      : design_(std::move(design)), hypothesis_(std::move(hypothesis)), model_(load_model(design_, pruning, names_)),
        phrases_(model_) {
    for (nb::handle name : design_.attr("shown")) blank_[name] = 0.0;
  }
  PhraseDecoder(const PhraseDecoder&) = delete;

  const std::vector<nb::object>& names() const { return names_.all; }

  void set_weights(const std::vector<double>& dense, const std::vector<std::pair<std::string, double>>& sparse) {
    require(dense.size() == model_.weights.size(), "each dense feature needs one weight");
    for (double weight : dense) require(std::abs(weight) < 1e100, "weights must be finite");
    for (const auto& each : sparse) require(std::abs(each.second) < 1e100, "weights must be finite");
    model_.weights = dense;
    model_.target_bigrams.set_weights(sparse), model_.path_bigrams.set_weights(sparse);
    phrases_.forget_scores();
  }

  nb::object nbest(nb::handle arcs, const std::vector<int32_t>& features, size_t n) {
    return search(arcs, features, /*keep_recombined=*/n > 1, [&](const Beam& beam, SearchLattice& lattice) {
      HypothesisWriter writer(model_, phrases_, beam, lattice, names_.all, blank_, hypothesis_);
      if (n == 1) writer.add(lattice.best());
      if (n <= 1) return writer.hypotheses;
      const Hypergraph graph = lattice.graph(/*with_features=*/false);
      Scores scores;
      for (int32_t expansion : graph.origins) scores.push_back(beam.expansions[expansion].score);
      KBest ranking(graph, std::move(scores));
      while (writer.hypotheses.size() < n) {
        std::optional<Derivation> next = ranking.next();
        if (!next) break;
        for (int32_t& edge : next->edges) edge = graph.origins[edge];
        if (!writer.add(next->edges)) break;
      }
      return writer.hypotheses;
    });
  }

  nb::object graph(nb::handle arcs, const std::vector<int32_t>& features) {
    return search(arcs, features, /*keep_recombined=*/true, [&](const Beam&, SearchLattice& lattice) {
      Hypergraph graph = lattice.graph(/*with_features=*/true);
      std::iota(graph.origins.begin(), graph.origins.end(), 0);
      nb::list vocabulary, names;
      HashMap<int32_t> numbers;
      for (int32_t& word : graph.targets.values) {
        if (word < 0) continue;
        const auto [found, fresh] = numbers.try_emplace(word, numbers.size());
        if (fresh) vocabulary.append(to_str(phrases_.word(word).spelling));
        word = found;
      }
      for (const nb::object& name : names_.all) names.append(name);
      for (const auto& [family, pair] : lattice.sparse()) names.append(to_str(family->name(pair)));
      return nb::make_tuple(nb::cast(std::move(graph)), vocabulary, names);
    });
  }

 private:
  template <class Use>
  nb::object search(nb::handle arcs, const std::vector<int32_t>& features, bool keep_recombined, Use use) {
    for (int32_t id : features) require(static_cast<size_t>(id) < model_.weights.size(), "there is no such feature");
    const Input input = load_input(arcs, features, model_);
    phrases_.limit_memory();
    const nb::object hold = design_.attr("hold");
    const Options options(model_, phrases_, input, [&](const std::string& word) {
      return hold.is_none() ? kFree : static_cast<Hold>(std::clamp(nb::cast<int>(hold(to_str(word))), 0, int{kWall}));
    });
    const Beam beam(model_, input, options, keep_recombined);
    SearchLattice lattice(model_, phrases_, beam);
    return use(beam, lattice);
  }

  const nb::object design_, hypothesis_;
  Names names_;
  Model model_;
  Phrases phrases_;
  nb::dict blank_;
};

}  // namespace

NB_MODULE(_phrase, m) {
  nb::module_::import_("combo.core.graph._graph");  // which binds Hypergraph
  nb::exception<Damaged>(m, "Damaged", PyExc_ValueError);
  nb::class_<PhraseDecoder>(m, "Decoder")
      .def(nb::init<nb::object, nb::handle, nb::object>())
      .def_prop_ro("names", &PhraseDecoder::names)
      .def("set_weights", &PhraseDecoder::set_weights)
      .def("nbest", &PhraseDecoder::nbest)
      .def("graph", &PhraseDecoder::graph);
}
