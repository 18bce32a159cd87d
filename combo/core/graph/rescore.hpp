// Applying a left-to-right language model: each node is split by the model's state before and after it.
//
// All of a lattice's nodes have one state before them. Other hypergraphs may have very many, so a chart
// decoder does better with cube pruning.
#pragma once

#include <unordered_map>

#include "combo/core/graph/inside.hpp"

namespace combo {

struct Rescoring {
  double weight = 1;              // of the new feature, for choosing the states to keep
  double unit = 1;                // the new feature is the model's score times this
  size_t most_states = SIZE_MAX;  // for each node; the result is exact if none has more
  size_t most_edges = SIZE_MAX;
};

// The model has begin_sentence(), step(state, word) giving {score, next}, and end_sentence(state), as
// combo/models/lm/memo.hpp does. The result has one more feature, and a new goal whose edges score the sentence's end.
template <class Model>
Hypergraph rescored(const Hypergraph& graph, const Scores& scores, Model& model, const Rescoring& settings) {
  using State = uint32_t;
  struct Exit {
    State state;
    int32_t node;
    double score;
  };
  struct Way {  // along part of an edge's target
    State state;
    int32_t edge;
    double score, log;
    std::vector<int32_t> tails;
  };
  auto key = [](int32_t node, State state) { return uint64_t(node) << 32 | state; };
  std::unordered_map<uint64_t, std::vector<Exit>> exits;  // by node and the state before it
  std::vector<std::pair<int32_t, State>> wanted{{graph.goal(), model.begin_sentence()}};
  const std::vector<int32_t> first = graph.first_edges();
  Hypergraph result;
  std::vector<FeatureValue> features;
  std::vector<Way> ways, partial, longer;
  auto check = [&](size_t more) {
    if (result.edges() + more > settings.most_edges) throw TooLarge("the rescored graph is too large");
  };

  while (!wanted.empty()) {
    const auto [node, before] = wanted.back();
    const size_t waiting = wanted.size();
    if (node == 0) exits[key(0, before)] = {{before, 0, 0}};
    if (exits.count(key(node, before))) {
      wanted.pop_back();
      continue;
    }
    ways.clear();
    for (int32_t edge = first[node]; edge < first[node + 1]; ++edge) {
      check_signals();
      partial = {{before, edge, scores[edge], 0, std::vector<int32_t>(graph.tails[edge].size())}};
      for (int32_t symbol : graph.targets[edge]) {
        longer.clear();
        for (Way& way : partial) {
          if (symbol >= 0) {
            const auto step = model.step(way.state, symbol);
            way.state = step.next, way.log += step.score * settings.unit;
            longer.push_back(std::move(way));
          } else if (auto found = exits.find(key(graph.tails[edge][~symbol], way.state)); found == exits.end()) {
            wanted.push_back({graph.tails[edge][~symbol], way.state});
          } else {
            check(ways.size() + longer.size() + found->second.size());
            for (const Exit& exit : found->second) {
              Way& next = longer.emplace_back(way);
              next.state = exit.state, next.score += exit.score, next.tails[~symbol] = exit.node;
            }
          }
        }
        partial.swap(longer);
      }
      std::move(partial.begin(), partial.end(), std::back_inserter(ways));
    }
    if (wanted.size() > waiting) continue;  // this node is tried again once its tails are done

    for (Way& way : ways) way.score += settings.weight * way.log;
    std::stable_sort(ways.begin(), ways.end(), [](const Way& a, const Way& b) { return a.score > b.score; });
    std::vector<Exit>& own = exits[key(node, before)];
    std::unordered_map<State, int32_t> heads;
    for (const Way& way : ways) {
      if (!heads.count(way.state)) {
        if (own.size() == settings.most_states) continue;
        own.push_back({way.state, heads[way.state] = result.add_node(), way.score});
      }
      features.assign(graph.features[way.edge].begin(), graph.features[way.edge].end());
      features.push_back({graph.feature_count, way.log});
      result.add_edge(heads[way.state], way.tails, graph.targets[way.edge], features);
      result.origins.back() = graph.origins[way.edge];
    }
  }

  const int32_t goal = result.add_node();
  for (const Exit& exit : exits[key(graph.goal(), model.begin_sentence())]) {
    result.add_arc(exit.node, goal, {}, {{graph.feature_count, model.end_sentence(exit.state) * settings.unit}});
    result.origins.back() = -1;
  }
  result.feature_count = graph.feature_count + 1;
  return arranged(result, goal);
}

}  // namespace combo
