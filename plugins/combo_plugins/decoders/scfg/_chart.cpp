// See _chart.pyi.
#include "chart.hpp"
#include "derivations.hpp"
#include "plugins/combo_plugins/decoders/links.hpp"

using namespace combo;
using namespace combo::scfg;

namespace {

// Reads a Design and the search's Limits.
Model model_of(nb::handle design, nb::handle limits, const std::vector<std::string>& names) {
  auto id = [&](nb::handle name) {
    const auto found = std::find(names.begin(), names.end(), nb::cast<std::string>(name));
    require(found != names.end(), "a feature is not among the names");
    return static_cast<int32_t>(found - names.begin());
  };
  auto features = [&](nb::handle owner, const char* name) {
    Features result;
    for (auto [key, value] : attribute<nb::dict>(owner, name)) result.push_back({id(key), nb::cast<double>(value)});
    return result;
  };
  Model model;
  model.feature_count = names.size();
  for (nb::handle each : design.attr("grammars")) {
    const nb::object table = each.attr("table");
    Grammar grammar{RuleTable(attribute<In<uint8_t>>(table, "data")), attribute<uint32_t>(each, "max_span"), {},
                    features(each, "per_rule")};
    for (nb::handle name : each.attr("features")) grammar.columns.push_back(name.is_none() ? -1 : id(name));
    require(grammar.columns.size() == grammar.table.columns(), "each column needs a feature or None");
    model.grammars.push_back(std::move(grammar));
  }
  for (nb::handle each : design.attr("fluencies")) {
    model.lms.emplace_back(each.attr("model"), attribute<bool>(each, "backs_off"));
    model.per_log10.push_back({id(each.attr("feature")), attribute<double>(each, "per_log10")});
  }
  model.per_word = features(design, "per_word"), model.per_unknown = features(design, "per_unknown");
  model.per_piece = features(design, "per_piece"), model.per_swap = features(design, "per_swap");
  for (nb::handle name : design.attr("inputs")) model.arc_features.push_back(id(name));
  auto label = [&](nb::handle name) { return model.labels.add(kGap + nb::cast<std::string>(name)); };
  model.has_glue_grammar = !design.attr("goal").is_none();
  model.goal = model.has_glue_grammar ? label(design.attr("goal")) : kNone;
  for (nb::handle name : design.attr("unknown_labels")) model.unknown_labels.push_back(label(name));
  model.unknown_suffix = attribute<std::string>(design, "unknown_suffix");
  model.copy_any = attribute<bool>(design, "copy_any");
  model.swap_span = attribute<uint32_t>(design, "swap_span");
  model.pop_limit = attribute<uint32_t>(limits, "pops");
  model.rule_limit = attribute<uint32_t>(limits, "rules");
  model.beam = attribute<double>(limits, "beam");
  model.work_limit = attribute<size_t>(limits, "steps");
  require(model.pop_limit && model.pop_limit < 1 << 30 && model.rule_limit, "pops and rules must be positive");
  require(!model.unknown_labels.empty(), "unknown words need a label");
  return model;
}

using GivenArc = std::tuple<uint32_t, uint32_t, std::string, int32_t, std::vector<double>>;
using GivenConstituent = std::tuple<uint32_t, uint32_t, int32_t, int32_t>;

class Decoder {
 public:
  Decoder(nb::handle design, nb::handle limits, const std::vector<std::string>& names)
      : model_(model_of(design, limits, names)), unary_(model_), options_(model_, unary_),
        chart_(model_, unary_, options_, forest_) {
    set_weights(std::vector<double>(names.size()));
    for (const std::string& name : names) names_.push_back(to_str(name));
  }
  Decoder(const Decoder&) = delete;

  std::vector<std::pair<std::string, std::string>> cyclic_rules() const {
    std::vector<std::pair<std::string, std::string>> result;
    for (const auto& [lhs, gap] : unary_.cyclic) result.emplace_back(label(lhs), label(gap));
    return result;
  }

  std::vector<int> orders() const {
    std::vector<int> result;
    for (const ChartLm& lm : model_.lms) result.push_back(lm.order());
    return result;
  }

  void set_weights(std::vector<double> weights) {
    require(weights.size() == model_.feature_count, "each feature needs one weight");
    for (double weight : weights) require(std::abs(weight) < 1e100, "weights must be finite");
    forest_.clear();
    options_.set_weights(std::move(weights));
  }

  void parse(std::vector<GivenArc> arcs, const std::vector<GivenConstituent>& constituents) {
    forest_.clear(), input_ = {};
    for (auto& [start, end, word, position, scores] : arcs) {
      require(start < end && end <= arcs.size(), "arcs must lead forward, between nodes numbered without gaps");
      require(scores.size() == model_.arc_features.size(), "an arc needs a score for each input feature");
      for (double score : scores) require(std::abs(score) < 1e100, "an arc's scores must be finite");
      input_.arcs.push_back({start, end, std::move(word), position, std::move(scores)});
      input_.last = std::max(input_.last, end);
    }
    std::stable_sort(input_.arcs.begin(), input_.arcs.end(), [](auto& a, auto& b) { return a.end < b.end; });
    for (const auto& [start, end, match, cross] : constituents) {
      require(std::max<size_t>(match, cross) < model_.feature_count, "there is no such feature");
      input_.constituents.push_back({start, end, match, cross});
    }
    options_.limit_memory();
    chart_.parse(input_);
  }

  nb::list best(size_t n, bool trees) {
    Derivations derivations(model_, options_, forest_, input_, /*only_best=*/n == 1);
    nb::list result;
    for (const Derivation& derivation : derivations.best(n)) {
      const Translation found = derivations.translation(derivation);
      nb::dict features;
      for (size_t id = 0; id < names_.size(); ++id) features[names_[id]] = found.features[id];
      nb::list rules;
      for (const auto& [from, to] : found.alignment) links_.add(from, to);
      if (trees)
        for (const Applied& rule : derivations.rules(derivation)) rules.append(written(rule));
      result.append(nb::make_tuple(found.text, found.score, features, links_.take(), rules));
    }
    return result;
  }

  nb::tuple graph() {
    nb::list words;
    for (uint32_t word = 0; word < options_.words.size(); ++word) words.append(options_.words[word]);
    Derivations derivations(model_, options_, forest_, input_, /*only_best=*/false);
    return nb::make_tuple(derivations.with_features(), words);
  }

 private:
  std::string_view label(uint32_t number) const {
    if (number == Options::kAnyLabel) return "";
    return model_.labels[number].size() > 1 ? model_.labels[number].substr(1) : "X";
  }

  nb::tuple written(const Applied& rule) const {
    nb::list target;
    for (int32_t word : rule.target) target.append(word < 0 ? nb::none() : nb::cast(options_.words[word]));
    return nb::make_tuple(label(rule.label), rule.start, rule.end, target);
  }

  Model model_;
  UnaryOrder unary_;
  Options options_;
  Forest forest_;
  Chart chart_;
  Input input_;
  std::vector<nb::object> names_;
  LinkTuples links_;
};

}  // namespace

NB_MODULE(_chart, m) {
  nb::module_::import_("combo.core.graph._graph");  // for its Graph
  nb::class_<Decoder>(m, "Decoder")
      .def(nb::init<nb::handle, nb::handle, const std::vector<std::string>&>(), nb::keep_alive<1, 2>())
      .def("cyclic_rules", &Decoder::cyclic_rules)
      .def("orders", &Decoder::orders)
      .def("set_weights", &Decoder::set_weights)
      .def("parse", &Decoder::parse)
      .def("best", &Decoder::best)
      .def("graph", &Decoder::graph);
}
