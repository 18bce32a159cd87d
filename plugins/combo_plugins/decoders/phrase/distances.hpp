// How far apart two nodes of the input are, and what translating the words between them is likely to cost.
#pragma once

#include "combo/core/graph/inside.hpp"
#include "plugins/combo_plugins/decoders/phrase/options.hpp"

namespace combo::phrase {

// Pairs are worked out when first asked for. A search asks only about near ones, so the work is linear.
class Distances {
 public:
  static constexpr int32_t kApart = 1 << 28;
  struct Between {
    double future = impossible;
    int32_t words = kApart;  // on the shortest path (Dyer et al. 2008)
  };

  Distances(const Input& input, const Options& options, int32_t limit)
      : input_(input), options_(options), rows_(input.last + 1), to_last_(input.last + 1), depth_(input.last + 1),
        horizon_(input.last + 1) {
    std::vector<int32_t> reach(input.last + 1);  // the furthest end of an arc from this node or one before it
    for (int32_t node = 0; node <= input.last; ++node) {
      reach[node] = node ? std::max(node, reach[node - 1]) : 0;
      for (const Arc* arc : input.leaving[node]) {
        reach[node] = std::max(reach[node], arc->end);
        depth_[arc->end] = std::max(depth_[arc->end], depth_[node] + 1);
      }
    }
    to_last_.back() = {0, 0};
    for (int32_t node = input.last, wall = input.last; node >= 0; --node) {
      Between& rest = to_last_[node];
      for (const Arc* arc : input.leaving[node]) rest.words = std::min(rest.words, to_last_[arc->end].words + 1);
      for (const Stretch& stretch : options.from(node)) {
        rest.future = std::max(rest.future, stretch.options[0].estimate + to_last_[stretch.end].future);
        if (stretch.hold == kWall) wall = node;
      }
      int32_t furthest = node;
      for (int32_t step = 0; step < limit && furthest < wall; ++step) furthest = reach[furthest];
      horizon_[node] = std::min(furthest, wall);
    }
  }

  // Words on the longest path from the first node. It rises along every arc, so it numbers the stacks.
  int32_t depth(int32_t node) const { return depth_[node]; }

  // While `node` is the first with words left to translate, no phrase that skips it ends after this.
  int32_t horizon(int32_t node) const { return horizon_[node]; }

  // `from` is at most `to`.
  Between between(int32_t from, int32_t to) {
    if (to == input_.last) return to_last_[from];
    Row& row = rows_[from];
    if (to - from >= row.done) fill(row, from, to);
    return row.cells[to - from];
  }

  int32_t jump(int32_t from, int32_t to) { return between(std::min(from, to), std::max(from, to)).words; }

 private:
  struct Row {
    std::vector<Between> cells;
    int32_t done = 0;  // so many cells are final, and have been carried forward
  };

  void fill(Row& row, int32_t from, int32_t to) {
    const auto cell = [&](int32_t node) -> Between& {
      if (static_cast<size_t>(node - from) >= row.cells.size()) row.cells.resize(node - from + 8);
      return row.cells[node - from];
    };
    for (cell(from) = {0, 0}; from + row.done <= to; ++row.done) {
      const int32_t node = from + row.done;
      const Between here = cell(node);
      if (here.words == kApart) continue;
      for (const Arc* arc : input_.leaving[node]) {
        Between& next = cell(arc->end);
        next.words = std::min(next.words, here.words + 1);
      }
      for (const Stretch& stretch : options_.from(node)) {
        Between& next = cell(stretch.end);
        next.future = std::max(next.future, here.future + stretch.options[0].estimate);
      }
    }
  }

  const Input& input_;
  const Options& options_;
  std::vector<Row> rows_;
  std::vector<Between> to_last_;
  std::vector<int32_t> depth_, horizon_;
};

}  // namespace combo::phrase
