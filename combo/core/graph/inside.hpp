// Inside and outside over any commutative semiring, and what follows from them directly.
//
// A semiring has a type Value, and zero(), one(), weight(edge), times(a, b) and add(sum, value).
#pragma once

#include <cmath>
#include <limits>
#include <optional>

#include "combo/core/graph/derivation.hpp"

namespace combo {

constexpr double impossible = -std::numeric_limits<double>::infinity();

struct Viterbi {
  using Value = double;
  const Scores& scores;
  static double zero() { return impossible; }
  static double one() { return 0; }
  double weight(int32_t edge) const { return scores[edge]; }
  static double times(double a, double b) { return a + b; }
  static void add(double& sum, double value) { sum = std::max(sum, value); }
};

struct LogSum : Viterbi {
  static void add(double& sum, double value) {
    if (value > sum) std::swap(sum, value);
    if (value > impossible) sum += std::log1p(std::exp(value - sum));
  }
};

// An edge's weight times the values of its tails, but for the one at place `skip`.
template <class Semiring, class Value = typename Semiring::Value>
Value through(const Hypergraph& graph, const Semiring& ring, const std::vector<Value>& values, int32_t edge,
              size_t skip = SIZE_MAX) {
  Value product = ring.weight(edge);
  const Span<int32_t> tails = graph.tails[edge];
  for (size_t i = 0; i < tails.size(); ++i)
    if (i != skip) product = ring.times(product, values[tails[i]]);
  return product;
}

// For each node, the sum over its derivations.
template <class Semiring, class Value = typename Semiring::Value>
std::vector<Value> inside(const Hypergraph& graph, const Semiring& ring) {
  std::vector<Value> values(graph.nodes, ring.zero());
  values[0] = ring.one();
  for (int32_t edge = 0; edge < graph.edges(); ++edge) {
    check_signals_at(edge);
    ring.add(values[graph.heads[edge]], through(graph, ring, values, edge));
  }
  return values;
}

// For each node, the sum over all that can surround it in a derivation of the goal.
template <class Semiring, class Value>
std::vector<Value> outside(const Hypergraph& graph, const Semiring& ring, const std::vector<Value>& inner) {
  std::vector<Value> values(graph.nodes, ring.zero());
  values.back() = ring.one();
  for (int32_t edge = graph.edges(); edge--;)
    for (size_t i = 0; i < graph.tails[edge].size(); ++i)
      ring.add(values[graph.tails[edge][i]],
               ring.times(values[graph.heads[edge]], through(graph, ring, inner, edge, i)));
  return values;
}

// For each edge, the log-domain sum over the derivations that use it, less the sum over all.
template <class Semiring>
Scores marginals(const Hypergraph& graph, const Semiring& ring) {
  const std::vector<double> inner = inside(graph, ring), outer = outside(graph, ring, inner);
  Scores result(graph.edges(), impossible);
  if (inner.back() > impossible)
    for (int32_t edge = 0; edge < graph.edges(); ++edge)
      result[edge] = outer[graph.heads[edge]] + through(graph, ring, inner, edge) - inner.back();
  return result;
}

// How often each edge is used, on average, when a derivation's probability is in proportion to exp(score).
inline Scores posteriors(const Hypergraph& graph, const Scores& scores) {
  Scores result = marginals(graph, LogSum{{scores}});
  for (double& value : result) value = std::exp(value);
  return result;
}

// Of equal edges into a node, the first is taken.
inline std::optional<Derivation> best(const Hypergraph& graph, const Scores& scores) {
  const Viterbi ring{scores};
  const std::vector<double> inner = inside(graph, ring);
  if (!(inner.back() > impossible)) return std::nullopt;
  std::vector<int32_t> choices(graph.nodes);
  for (int32_t edge = graph.edges(); edge--;)
    if (!(through(graph, ring, inner, edge) < inner[graph.heads[edge]])) choices[graph.heads[edge]] = edge;
  return unfold(graph, scores, 0, [&](int32_t node, int, std::vector<int>& below) {
    below.resize(graph.tails[choices[node]].size());
    return choices[node];
  });
}

}  // namespace combo
