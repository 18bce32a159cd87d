// Dropping the edges that only poor derivations use.
#pragma once

#include "combo/core/graph/inside.hpp"

namespace combo {

struct Pruning {
  double beam = -impossible;     // how far an edge's best derivation may score below the best of all
  double posterior = 0;          // the least that an edge must have
  size_t most_edges = SIZE_MAX;  // those with the best derivations stay
};

// The best derivation stays whatever the settings.
inline Hypergraph pruned(const Hypergraph& graph, const Scores& scores, const Pruning& pruning) {
  std::vector<char> keep(graph.edges());
  const std::optional<Derivation> top = best(graph, scores);
  if (!top) return arranged(graph, graph.goal());
  size_t kept = 0;
  for (int32_t edge : top->edges) kept += !std::exchange(keep[edge], true);

  const Scores merits = marginals(graph, Viterbi{scores});
  const Scores shares = pruning.posterior > 0 ? posteriors(graph, scores) : Scores(graph.edges());
  const double rounding = 1e-12 * (1 + std::abs(top->score));
  std::vector<int32_t> others;
  for (int32_t edge = 0; edge < graph.edges(); ++edge)
    if (!keep[edge] && merits[edge] >= -pruning.beam - rounding && shares[edge] >= pruning.posterior)
      others.push_back(edge);
  if (kept + others.size() > pruning.most_edges)
    std::stable_sort(others.begin(), others.end(), [&](int32_t a, int32_t b) { return merits[a] > merits[b]; });
  for (size_t i = 0; i < others.size() && kept + i < pruning.most_edges; ++i) keep[others[i]] = true;
  return arranged(graph, graph.goal(), std::move(keep));
}

}  // namespace combo
