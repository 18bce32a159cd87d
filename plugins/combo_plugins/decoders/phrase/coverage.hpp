// Which source words a partial translation has left, their future cost, and which of them it may translate next.
#pragma once

#include "combo/core/graph/inside.hpp"
#include "plugins/combo_plugins/decoders/phrase/options.hpp"

namespace combo::phrase {

// How far apart two nodes of the input are, and the future cost of the words between them (as a score: higher is
// better). Pairs are worked out when first asked for. A search asks only about near ones, so the work is linear.
class Distances {
 public:
  static constexpr int32_t kApart = 1 << 28;
  struct Between {
    double future_cost = impossible;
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
      for (const SourceRange& range : options.from(node)) {
        rest.future_cost = std::max(rest.future_cost, range.options[0].estimate + to_last_[range.end].future_cost);
        if (range.hold == kWall) wall = node;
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
      for (const SourceRange& range : options_.from(node)) {
        Between& next = cell(range.end);
        next.future_cost = std::max(next.future_cost, here.future_cost + range.options[0].estimate);
      }
    }
  }

  const Input& input_;
  const Options& options_;
  std::vector<Row> rows_;
  std::vector<Between> to_last_;
  std::vector<int32_t> depth_, horizon_;
};

// Partial translations that cover the same words and end at the same node.
struct Group {
  int32_t first, size;  // of the search's partial translations, best first
  int32_t end, depth;
  int32_t first_gap, gaps;
  uint64_t coverage;  // a hash of the nodes at which gaps begin and end
  double future_cost;
};

// A group, crossed with the options of a range that it may translate next.
struct Cube {
  const SourceRange* range;
  double future_cost, jump_back;  // estimates, for the gaps that are left and for the way to the first
  int32_t group, distortion;
  Orientation next_orientation;  // the likeliest for the phrase after; kOrientations if there is none
  bool may_swap;       // whether the phrase after can end where this one starts

  double future_cost_after(const Phrase& phrase) const {
    if (next_orientation == kOrientations) return future_cost + jump_back;
    return future_cost + jump_back + phrase.reordering[kOrientations + next_orientation];
  }
};

// Coverage is a list of gaps, not a bit for each word, so its size does not grow with the sentence.
class Groups {
 public:
  // The first group is that of the empty translation.
  Groups(const Model& model, const Input& input, const Options& options)
      : model_(model), options_(options), distances_(input, options, model.distortion_limit), last_(input.last) {
    gaps_.push_back({0, last_});
    groups_.push_back({0, 1, 0, 0, 0, 1, 0, distances_.between(0, last_).future_cost});
  }

  const Group& operator[](size_t index) const { return groups_[index]; }
  size_t size() const { return groups_.size(); }
  int32_t complete_depth() const { return distances_.depth(last_); }

  // Of the group that a cube leads to.
  uint64_t key(const Cube& cube) const { return hash_combine(coverage(cube), cube.range->end); }
  int32_t depth(const Cube& cube) const {
    return groups_[cube.group].depth + distances_.depth(cube.range->end) - distances_.depth(cube.range->start);
  }

  void add(const Cube& cube, int32_t first, int32_t size) {
    const Group& before = groups_[cube.group];
    const SourceRange& range = *cube.range;
    const int32_t first_gap = gaps_.size();
    for (int32_t g = 0; g < before.gaps; ++g) {
      const Gap gap = gaps_[before.first_gap + g];
      if (range.start < gap.start || range.start >= gap.end) {
        gaps_.push_back(gap);
        continue;
      }
      if (gap.start < range.start) gaps_.push_back({gap.start, range.start});
      if (range.end < gap.end) gaps_.push_back({range.end, gap.end});
    }
    const int32_t gaps = gaps_.size() - first_gap;
    groups_.push_back({first, size, range.end, depth(cube), first_gap, gaps, coverage(cube), cube.future_cost});
  }

  // Calls visit(cube) for each that the group has.
  template <class Visit>
  void cubes(int32_t index, Visit visit) {
    const Group& group = groups_[index];
    if (!group.gaps) return;
    const int32_t first = gaps_[group.first_gap].start, horizon = distances_.horizon(first);
    const bool early = model_.early_distortion;
    for (int32_t g = 0; g < group.gaps; ++g) {
      const Gap gap = gaps_[group.first_gap + g];
      const double others = group.future_cost - distances_.between(gap.start, gap.end).future_cost;
      for (int32_t start = gap.start; start < gap.end && (start == first || start < horizon); ++start) {
        const double left = distances_.between(gap.start, start).future_cost;
        if (left == impossible) continue;
        // The first gap is always in reach, so that no translation is a dead end.
        const int32_t jump = distances_.jump(group.end, start);
        if (start != first && jump > model_.distortion_limit) continue;
        for (const SourceRange& range : options_.from(start)) {
          if (range.end > gap.end || (start != first && range.end > horizon)) break;
          const int32_t back = start == first ? 0 : distances_.jump(first, range.end);
          if (start != first && (range.hold != kFree || back > model_.distortion_limit)) continue;
          const double future_cost = others + left + distances_.between(range.end, gap.end).future_cost;
          if (future_cost == impossible) continue;
          const Orientation next = range.end < gap.end ? kMonotone
                                   : start > gap.start ? kSwap
                                   : start > first     ? kLeft
                                   : group.gaps > 1    ? kRight
                                                       : kOrientations;
          visit(Cube{&range, future_cost, early ? 0 : model_.jump_score(back), index,
                     early ? early_distortion(first, group.end, range) : jump, next, /*may_swap=*/start > gap.start});
        }
      }
    }
  }

 private:
  struct Gap {
    int32_t start, end;
  };

  uint64_t coverage(const Cube& cube) const {
    return groups_[cube.group].coverage ^ hash_combine(0, cube.range->start) ^ hash_combine(0, cube.range->end);
  }

  // Pays for a jump, and for the way back, as soon as they are certain (Moore and Quirk 2007).
  int32_t early_distortion(int32_t first, int32_t here, const SourceRange& range) {
    if (range.start == first) return 0;
    const int32_t skipped = range.end < here ? 0 : distances_.jump(std::max(first, here), range.start);
    return 2 * (skipped + distances_.jump(range.start, range.end));
  }

  const Model& model_;
  const Options& options_;
  Distances distances_;
  const int32_t last_;
  std::vector<Group> groups_;
  std::vector<Gap> gaps_;
};

}  // namespace combo::phrase
