// The derivations that win somewhere along a line through the weights (Macherey et al. 2008, Kumar et al. 2009).
#pragma once

#include "combo/core/graph/inside.hpp"
#include "combo/base/native/envelope.hpp"

namespace combo {

// Values are upper envelopes.
struct Envelopes {
  using Value = std::vector<Line>;
  const Scores &intercepts, &slopes;
  static Value zero() { return {}; }
  static Value one() { return {{0, 0, 0}}; }
  Value weight(int32_t edge) const { return {{slopes[edge], intercepts[edge], 0}}; }

  static Value times(const Value& a, const Value& b) {
    Value sum;
    for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
      sum.push_back({a[i].slope + b[j].slope, a[i].intercept + b[j].intercept, 0, std::max(a[i].from, b[j].from)});
      const double a_ends = i + 1 < a.size() ? a[i + 1].from : -impossible;
      const double b_ends = j + 1 < b.size() ? b[j + 1].from : -impossible;
      i += !(b_ends < a_ends), j += !(a_ends < b_ends);
    }
    return sum;
  }

  static void add(Value& sum, const Value& more) {
    sum.insert(sum.end(), more.begin(), more.end());
    keep_upper_envelope(sum);
  }
};

// From left to right, each derivation that is the best for some step, with edges scored as intercept + step *
// slope, and the step from which it is. Steps beyond `furthest` are rounding's doing, and are not looked at.
inline std::vector<std::pair<double, Derivation>> envelope(const Hypergraph& graph, const Scores& intercepts,
                                                           const Scores& slopes, double furthest = 1e6) {
  const std::vector<Line> lines = std::move(inside(graph, Envelopes{intercepts, slopes}).back());
  std::vector<std::pair<double, Derivation>> winners;
  Scores scores(graph.edges());
  for (size_t i = 0; i < lines.size(); ++i) {
    check_signals();
    const double from = std::max(lines[i].from, -furthest);
    const double to = i + 1 < lines.size() ? std::min(lines[i + 1].from, furthest) : furthest;
    if (!(from < to)) continue;
    // One search inside each interval costs no more than back-pointers on every line would.
    const double margin = std::min((to - from) / 2, 1.0), step = std::min(std::max(0.0, from + margin), to - margin);
    for (int32_t edge = 0; edge < graph.edges(); ++edge) scores[edge] = intercepts[edge] + step * slopes[edge];
    if (auto winner = best(graph, scores)) winners.emplace_back(winners.empty() ? impossible : from, std::move(*winner));
  }
  return winners;
}

}  // namespace combo
