// The upper envelope of a set of lines: which is highest at each point (Och 2003).
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <tuple>
#include <vector>

namespace combo {

struct Line {
  double slope, intercept;
  int64_t id;
  double from = -std::numeric_limits<double>::infinity();  // where it becomes the highest
};

// Keeps the lines that are highest somewhere, from left to right. Of equal lines, the lowest id stays.
inline void keep_upper_envelope(std::vector<Line>& lines) {
  std::sort(lines.begin(), lines.end(), [](const Line& a, const Line& b) {
    return std::tie(a.slope, b.intercept, a.id) < std::tie(b.slope, a.intercept, b.id);
  });
  size_t kept = 0;
  for (Line line : lines) {
    if (kept && line.slope == lines[kept - 1].slope) continue;
    for (; kept; --kept) {
      const Line& last = lines[kept - 1];
      line.from = (last.intercept - line.intercept) / (line.slope - last.slope);
      if (line.from > last.from) break;
    }
    if (!kept) line.from = -std::numeric_limits<double>::infinity();
    lines[kept++] = line;
  }
  lines.resize(kept);
}

}  // namespace combo
