// A hypergraph on flat arrays. Every algorithm in this folder takes one, with a score for each edge.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "combo/base/native/signals.hpp"

namespace combo {

template <class T>
struct Span {
  const T *first, *last;
  const T* begin() const { return first; }
  const T* end() const { return last; }
  size_t size() const { return last - first; }
  const T& operator[](size_t i) const { return first[i]; }
};

// Rows of any length. Row i is values[offsets[i]] up to values[offsets[i + 1]].
template <class T>
struct Rows {
  std::vector<T> values;
  std::vector<int64_t> offsets{0};

  Span<T> operator[](size_t i) const { return {values.data() + offsets[i], values.data() + offsets[i + 1]}; }
  void close_row() { offsets.push_back(values.size()); }
  template <class Range>
  void add(const Range& row) {
    values.insert(values.end(), row.begin(), row.end());
    close_row();
  }
};

struct FeatureValue {
  int32_t id;
  double value;
};

using Scores = std::vector<double>;  // one for each edge, finite; higher is better

// Node 0 is the start: no edge leads to it, and it derives the empty string. The last node is the goal.
// Edges are sorted by head, and their tails come before their head; `arranged` brings that about.
struct Hypergraph {
  int32_t nodes = 1, feature_count = 0;
  std::vector<int32_t> heads;
  Rows<int32_t> tails;
  Rows<int32_t> targets;  // a word's number, or ~i for what tail i derives; each tail appears once
  Rows<FeatureValue> features;
  std::vector<int32_t> origins;  // each edge's number when it was added; -1 if it stands for none

  int32_t edges() const { return static_cast<int32_t>(heads.size()); }
  int32_t goal() const { return nodes - 1; }
  int32_t add_node() { return nodes++; }

  template <class Tails = std::vector<int32_t>, class Target = std::vector<int32_t>,
            class Features = std::vector<FeatureValue>>
  int32_t add_edge(int32_t head, const Tails& from, const Target& target, const Features& values) {
    tails.add(from), targets.add(target), features.add(values);
    for (const FeatureValue& feature : values) feature_count = std::max(feature_count, feature.id + 1);
    origins.push_back(edges());
    heads.push_back(head);
    return origins.back();
  }

  // An edge of a lattice. With no words it is an epsilon.
  template <class Words = std::vector<int32_t>, class Features = std::vector<FeatureValue>>
  int32_t add_arc(int32_t from, int32_t to, const Words& words, const Features& values) {
    targets.values.push_back(~0);
    return add_edge(to, Span<int32_t>{&from, &from + 1}, words, values);
  }

  Scores scores(const double* weights) const {
    Scores result(edges());
    for (int32_t edge = 0; edge < edges(); ++edge)
      for (const FeatureValue& feature : features[edge]) result[edge] += weights[feature.id] * feature.value;
    return result;
  }

  // The edges into a node are those from result[node] up to result[node + 1].
  std::vector<int32_t> first_edges() const {
    std::vector<int32_t> first(nodes + 1);
    for (int32_t head : heads) ++first[head + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
    return first;
  }
};

struct Cyclic : std::invalid_argument {
  Cyclic() : std::invalid_argument("the graph has a cycle") {}
};

struct TooLarge : std::length_error {
  using std::length_error::length_error;
};

// The edges, sorted by head so that tails come first. Nodes that are in order already stay so.
inline std::vector<int32_t> topological_edges(const Hypergraph& graph) {
  const std::vector<int32_t> first = graph.first_edges();
  std::vector<int32_t> by_head(graph.edges()), next = first, order, stack;
  for (int32_t edge = 0; edge < graph.edges(); ++edge) by_head[next[graph.heads[edge]]++] = edge;
  enum : char { unseen, open, done };
  std::vector<char> state(graph.nodes, unseen);
  for (int32_t root = 0; root < graph.nodes; ++root)
    for (stack.push_back(root); !stack.empty();) {
      const int32_t node = stack.back();
      check_signals_at(node);
      if (state[node] == unseen) {
        state[node] = open;
        for (int32_t i = first[node]; i < first[node + 1]; ++i)
          for (int32_t tail : graph.tails[by_head[i]]) {
            if (state[tail] == open) throw Cyclic();
            if (state[tail] == unseen) stack.push_back(tail);
          }
        continue;
      }
      if (state[node] == open)
        order.insert(order.end(), by_head.begin() + first[node], by_head.begin() + first[node + 1]);
      state[node] = done;
      stack.pop_back();
    }
  return order;
}

// A graph with nodes and edges in any order, put in order and cut down to what some derivation of `goal`
// uses. Only edges marked in `keep`, if it is given, count. With no derivation, two bare nodes are left.
inline Hypergraph arranged(const Hypergraph& graph, int32_t goal, std::vector<char> keep = {}) {
  keep.resize(graph.edges(), true);
  const std::vector<int32_t> order = topological_edges(graph);
  std::vector<char> derived(graph.nodes), needed(graph.nodes);
  derived[0] = needed[goal] = true;
  for (int32_t edge : order) {
    check_signals_at(edge);
    keep[edge] = keep[edge] && graph.heads[edge] != 0;
    for (int32_t tail : graph.tails[edge]) keep[edge] &= derived[tail];
    derived[graph.heads[edge]] |= keep[edge];
  }
  for (auto edge = order.rbegin(); edge != order.rend(); ++edge)
    if ((keep[*edge] &= needed[graph.heads[*edge]]))
      for (int32_t tail : graph.tails[*edge]) needed[tail] = true;

  Hypergraph result;
  result.feature_count = graph.feature_count;
  std::vector<int32_t> renamed(graph.nodes), tails;
  for (int32_t edge : order) {
    check_signals_at(edge);
    if (!keep[edge]) continue;
    int32_t& head = renamed[graph.heads[edge]];
    if (!head) head = result.add_node();
    tails.clear();
    for (int32_t tail : graph.tails[edge]) tails.push_back(renamed[tail]);
    result.add_edge(head, tails, graph.targets[edge], graph.features[edge]);
    result.origins.back() = graph.origins[edge];
  }
  if (!derived[goal]) result.add_node();
  return result;
}

}  // namespace combo
