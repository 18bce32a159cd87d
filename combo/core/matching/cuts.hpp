// Where to cut two long texts so that the pieces correspond.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace combo {

struct Point {
  int i, j;
};

// The bigrams that a text has just once, with their positions, sorted.
using Landmarks = std::vector<std::pair<uint64_t, int>>;

inline Landmarks landmarks_of(const int32_t* words, int length) {
  Landmarks all, single;
  for (int i = 0; i + 1 < length; ++i) all.emplace_back(static_cast<uint64_t>(words[i]) << 32 | words[i + 1], i);
  std::sort(all.begin(), all.end());
  for (size_t k = 0; k < all.size(); ++k)
    if ((k == 0 || all[k - 1].first != all[k].first) && (k + 1 == all.size() || all[k + 1].first != all[k].first))
      single.push_back(all[k]);
  return single;
}

// In order of left position.
inline std::vector<Point> shared_landmarks(const Landmarks& left, const Landmarks& right) {
  std::vector<Point> points;
  auto other = right.begin();
  for (const auto& [bigram, i] : left) {
    while (other != right.end() && other->first < bigram) ++other;
    if (other != right.end() && other->first == bigram) points.push_back({i, other->second});
  }
  std::sort(points.begin(), points.end(), [](Point a, Point b) { return a.i < b.i; });
  return points;
}

// The longest chain of the points that rises on the right too, by patience sorting.
inline std::vector<Point> longest_chain(const std::vector<Point>& points) {
  std::vector<int> ends, previous;
  for (const Point& point : points) {
    const auto end = std::partition_point(ends.begin(), ends.end(), [&](int k) { return points[k].j < point.j; });
    const int k = static_cast<int>(previous.size());
    previous.push_back(end == ends.begin() ? -1 : end[-1]);
    if (end == ends.end()) ends.push_back(k);
    else *end = k;
  }
  std::vector<Point> chain(ends.size());
  for (int at = static_cast<int>(ends.size()), k = at ? ends.back() : -1; at--; k = previous[k]) chain[at] = points[k];
  return chain;
}

// From (0, 0) to `end`, at most `step` apart on each side: on the chain where it allows, else evenly spaced.
inline std::vector<Point> cuts_along(std::vector<Point> chain, Point end, int step) {
  chain.push_back(end);
  std::vector<Point> cuts{{0, 0}};
  auto distance = [&](Point to) { return std::max(to.i - cuts.back().i, to.j - cuts.back().j); };
  for (size_t k = 0; k < chain.size(); ++k) {
    if (k + 1 < chain.size() && distance(chain[k + 1]) <= step) continue;
    const Point from = cuts.back(), to = chain[k];
    const int64_t parts = (distance(to) + step - 1) / step;
    for (int64_t part = 1; part <= parts; ++part)
      cuts.push_back({from.i + static_cast<int>((to.i - from.i) * part / parts),
                      from.j + static_cast<int>((to.j - from.j) * part / parts)});
  }
  return cuts;
}

}  // namespace combo
