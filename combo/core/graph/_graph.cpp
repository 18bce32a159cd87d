// See _graph.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "combo/core/graph/envelope.hpp"
#include "combo/core/graph/kbest.hpp"
#include "combo/core/graph/oracle.hpp"
#include "combo/core/graph/prune.hpp"
#include "combo/core/graph/rescore.hpp"
#include "combo/models/lm/memo.hpp"
#include "combo/base/native/arrays.hpp"

using namespace combo;
using namespace nanobind::literals;

namespace {

using Numbers = In<int32_t>;
using Weights = In<double>;

Hypergraph build(const Numbers& heads, const Numbers& tails, const In<int64_t>& tail_offsets, const Numbers& targets,
                 const In<int64_t>& target_offsets, const In<double, 2>& features, int32_t goal) {
  const size_t edges = heads.size();
  require(tail_offsets.size() == edges + 1 && target_offsets.size() == edges + 1 && features.shape(0) == edges,
          "each edge needs a head, tails, a target and features");
  require_offsets(tail_offsets, tails.size());
  require_offsets(target_offsets, targets.size());
  const char* bad_node = "nodes are numbered from 0 to below 2^28";
  require(goal >= 0 && goal < 1 << 28, bad_node);
  require_below(heads, 1 << 28, bad_node);
  require_below(tails, 1 << 28, bad_node);

  Hypergraph graph;
  graph.nodes = goal + 1;
  graph.feature_count = static_cast<int32_t>(features.shape(1));
  std::vector<FeatureValue> values;
  std::vector<int32_t> used;
  for (size_t edge = 0; edge < edges; ++edge) {
    const Span<int32_t> from{tails.data() + tail_offsets(edge), tails.data() + tail_offsets(edge + 1)};
    const Span<int32_t> target{targets.data() + target_offsets(edge), targets.data() + target_offsets(edge + 1)};
    graph.nodes = std::max(graph.nodes, heads(edge) + 1);
    for (int32_t tail : from) graph.nodes = std::max(graph.nodes, tail + 1);
    used.clear(), values.clear();
    for (int32_t symbol : target)
      if (symbol < 0) used.push_back(~symbol);
    std::sort(used.begin(), used.end());
    for (size_t i = 0; i < std::max(used.size(), from.size()); ++i)
      require(used.size() == from.size() && used[i] == static_cast<int32_t>(i), "a target must hold each tail once");
    for (int32_t id = 0; id < graph.feature_count; ++id) {
      require(std::isfinite(features(edge, id)), "features must be finite");
      if (features(edge, id) != 0) values.push_back({id, features(edge, id)});
    }
    graph.add_edge(heads(edge), from, target, values);
  }
  return arranged(graph, goal);
}

Scores scored(const Hypergraph& graph, const Weights& weights) {
  require(weights.size() == static_cast<size_t>(graph.feature_count), "each feature needs one weight");
  Scores scores = graph.scores(weights.data());
  for (double score : scores) require(std::abs(score) < 1e250, "weights and scores must be finite");
  return scores;
}

Out<double> dense_features(const Hypergraph& graph) {
  const size_t edges = graph.edges(), width = graph.feature_count;
  std::vector<double> values(edges * width);
  for (size_t edge = 0; edge < edges; ++edge)
    for (const FeatureValue& feature : graph.features[edge]) values[edge * width + feature.id] += feature.value;
  return to_numpy(std::move(values), {edges, width});
}

nb::object written(const Hypergraph& graph, const std::optional<Derivation>& found) {
  if (!found) return nb::none();
  return nb::make_tuple(found->edges, found->words, found->word_edges, found->features(graph), found->score);
}

template <class T>
nb::tuple arrays(const Rows<T>& rows) {
  return nb::make_tuple(to_numpy(rows.values), to_numpy(rows.offsets));
}

struct Ranking {
  const Hypergraph& graph;
  KBest search;
  Ranking(const Hypergraph& g, const Weights& weights, bool distinct) : graph(g), search(g, scored(g, weights), distinct) {}
  Ranking(const Ranking&) = delete;
};

}  // namespace

NB_MODULE(_graph, m) {
  using G = const Hypergraph&;
  nb::exception<Cyclic>(m, "Cyclic", PyExc_ValueError);
  nb::exception<TooLarge>(m, "TooLarge", PyExc_ValueError);
  m.def("build", &build, "heads"_a, "tails"_a, "tail_offsets"_a, "targets"_a, "target_offsets"_a, "features"_a, "goal"_a);

  nb::class_<Hypergraph>(m, "Graph")
      .def_ro("nodes", &Hypergraph::nodes)
      .def_ro("feature_count", &Hypergraph::feature_count)
      .def_prop_ro("edges", &Hypergraph::edges)
      .def("heads", [](G g) { return to_numpy(g.heads); })
      .def("origins", [](G g) { return to_numpy(g.origins); })
      .def("tails", [](G g) { return arrays(g.tails); })
      .def("targets", [](G g) { return arrays(g.targets); })
      .def("features", &dense_features)
      .def("scores", [](G g, const Weights& w) { return to_numpy(scored(g, w)); })
      .def("best", [](G g, const Weights& w) { return written(g, best(g, scored(g, w))); })
      .def("posteriors", [](G g, const Weights& w) { return to_numpy(posteriors(g, scored(g, w))); })
      .def("inside_outside",
           [](G g, const Weights& w, bool viterbi) {
             auto both = [&](const auto& ring) {
               const std::vector<double> inner = inside(g, ring);
               return nb::make_tuple(to_numpy(inner), to_numpy(outside(g, ring, inner)));
             };
             const Scores scores = scored(g, w);
             return viterbi ? both(Viterbi{scores}) : both(LogSum{{scores}});
           })
      .def("pruned",
           [](G g, const Weights& w, double beam, double posterior, size_t most_edges) {
             return pruned(g, scored(g, w), {beam, posterior, most_edges});
           })
      .def("oracle",
           [](G g, const Weights& w, std::vector<int32_t> reference, size_t most_cells) {
             const Scores scores = scored(g, w);
             Oracle oracle(g, scores, std::move(reference), most_cells);
             return nb::make_tuple(written(g, oracle.derivation()), oracle.edits());
           })
      .def("rescored",
           [](G g, const Weights& w, nb::handle model, nb::iterable words, double weight, size_t states, size_t edges) {
             LmMemo memo(model, words);
             return rescored(g, scored(g, w), memo, {weight, std::log(10.0), states, edges});
           })
      .def("envelope", [](G g, const Weights& w, const Weights& direction) {
        std::vector<std::pair<double, std::vector<int32_t>>> winners;
        for (auto& [from, winner] : envelope(g, scored(g, w), scored(g, direction)))
          winners.emplace_back(from, std::move(winner.words));
        return winners;
      });

  nb::class_<Ranking>(m, "Ranking")
      .def(nb::init<G, const Weights&, bool>(), nb::keep_alive<1, 2>())
      .def("next", [](Ranking& ranking) { return written(ranking.graph, ranking.search.next()); });
}
