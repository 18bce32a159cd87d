// One way through a hypergraph, written out.
#pragma once

#include <utility>

#include "combo/core/graph/hypergraph.hpp"

namespace combo {

struct Derivation {
  std::vector<int32_t> edges;  // each after those below it, in target order: for a lattice, from start to goal
  std::vector<int32_t> words;
  std::vector<int32_t> word_edges;  // for each word, the edge that wrote it
  double score = 0;

  std::vector<double> features(const Hypergraph& graph) const {
    std::vector<double> sums(graph.feature_count);
    for (int32_t edge : edges)
      for (const FeatureValue& feature : graph.features[edge]) sums[feature.id] += feature.value;
    return sums;
  }
};

// Follows a search's back-pointers down from the goal. `choose(node, state, below)` returns the edge taken
// into a node and sets below[i], the state with which to go on at tail i.
template <class State, class Choose>
Derivation unfold(const Hypergraph& graph, const Scores& scores, State top, Choose choose) {
  struct Frame {
    int32_t edge;
    size_t place, states;
  };
  Derivation result;
  std::vector<Frame> stack;
  std::vector<State> states, below;
  auto enter = [&](int32_t node, State state) {
    if (node == 0) return;
    const int32_t edge = choose(node, state, below);
    stack.push_back({edge, 0, states.size()});
    states.insert(states.end(), below.begin(), below.end());
  };
  for (enter(graph.goal(), top); !stack.empty();) {
    Frame& frame = stack.back();
    const Span<int32_t> target = graph.targets[frame.edge];
    if (frame.place == target.size()) {
      result.edges.push_back(frame.edge);
      result.score += scores[frame.edge];
      states.resize(frame.states);
      stack.pop_back();
    } else if (const int32_t symbol = target[frame.place++]; symbol >= 0) {
      result.words.push_back(symbol);
      result.word_edges.push_back(frame.edge);
    } else {
      enter(graph.tails[frame.edge][~symbol], states[frame.states + ~symbol]);
    }
  }
  return result;
}

}  // namespace combo
