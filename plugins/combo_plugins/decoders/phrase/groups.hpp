// Which source words a partial translation has left, and which of them it may translate next.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/distances.hpp"

namespace combo::phrase {

// Partial translations that cover the same words and end at the same node.
struct Group {
  int32_t first, size;  // of the search's partial translations, best first
  int32_t end, depth;
  int32_t first_gap, gaps;
  uint64_t coverage;  // a hash of the nodes at which gaps begin and end
  double future;
};

// A group, crossed with the options of a stretch that it may translate next.
struct Cube {
  const Stretch* stretch;
  double future, jump_back;  // estimates, for the gaps that are left and for the way to the first
  int32_t group, distortion;
  Orientation onward;  // the likeliest for the phrase after; kOrientations if there is none
  bool may_swap;       // whether the phrase after can end where this one starts

  double outlook(const Phrase& phrase) const {
    return future + jump_back + (onward == kOrientations ? 0 : phrase.turns[kOrientations + onward]);
  }
};

// Coverage is a list of gaps, not a bit for each word, so its size does not grow with the sentence.
class Groups {
 public:
  // The first group is that of the empty translation.
  Groups(const Model& model, const Input& input, const Options& options)
      : model_(model), options_(options), distances_(input, options, model.distortion_limit), last_(input.last) {
    gaps_.push_back({0, last_});
    groups_.push_back({0, 1, 0, 0, 0, 1, 0, distances_.between(0, last_).future});
  }

  const Group& operator[](size_t index) const { return groups_[index]; }
  size_t size() const { return groups_.size(); }
  int32_t whole_depth() const { return distances_.depth(last_); }

  // Of the group that a cube leads to.
  uint64_t key(const Cube& cube) const { return hash_combine(coverage(cube), cube.stretch->end); }
  int32_t depth(const Cube& cube) const {
    return groups_[cube.group].depth + distances_.depth(cube.stretch->end) - distances_.depth(cube.stretch->start);
  }

  void add(const Cube& cube, int32_t first, int32_t size) {
    const Group& before = groups_[cube.group];
    const Stretch& stretch = *cube.stretch;
    const int32_t first_gap = gaps_.size();
    for (int32_t g = 0; g < before.gaps; ++g) {
      const Gap gap = gaps_[before.first_gap + g];
      if (stretch.start < gap.start || stretch.start >= gap.end) {
        gaps_.push_back(gap);
        continue;
      }
      if (gap.start < stretch.start) gaps_.push_back({gap.start, stretch.start});
      if (stretch.end < gap.end) gaps_.push_back({stretch.end, gap.end});
    }
    const int32_t gaps = gaps_.size() - first_gap;
    groups_.push_back({first, size, stretch.end, depth(cube), first_gap, gaps, coverage(cube), cube.future});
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
      const double others = group.future - distances_.between(gap.start, gap.end).future;
      for (int32_t start = gap.start; start < gap.end && (start == first || start < horizon); ++start) {
        const double left = distances_.between(gap.start, start).future;
        if (left == impossible) continue;
        // The first gap is always in reach, so that no translation is a dead end.
        const int32_t jump = distances_.jump(group.end, start);
        if (start != first && jump > model_.distortion_limit) continue;
        for (const Stretch& stretch : options_.from(start)) {
          if (stretch.end > gap.end || (start != first && stretch.end > horizon)) break;
          const int32_t back = start == first ? 0 : distances_.jump(first, stretch.end);
          if (start != first && (stretch.hold != kFree || back > model_.distortion_limit)) continue;
          const double future = others + left + distances_.between(stretch.end, gap.end).future;
          if (future == impossible) continue;
          const Orientation onward = stretch.end < gap.end ? kMonotone
                                     : start > gap.start   ? kSwap
                                     : start > first       ? kLeft
                                     : group.gaps > 1      ? kRight
                                                           : kOrientations;
          visit(Cube{&stretch, future, early ? 0 : model_.jump_score(back), index,
                     early ? early_distortion(first, group.end, stretch) : jump, onward, start > gap.start});
        }
      }
    }
  }

 private:
  struct Gap {
    int32_t start, end;
  };

  uint64_t coverage(const Cube& cube) const {
    return groups_[cube.group].coverage ^ hash_combine(0, cube.stretch->start) ^ hash_combine(0, cube.stretch->end);
  }

  // Pays for a jump, and for the way back, as soon as they are certain (Moore and Quirk 2007).
  int32_t early_distortion(int32_t first, int32_t here, const Stretch& stretch) {
    if (stretch.start == first) return 0;
    const int32_t skipped = stretch.end < here ? 0 : distances_.jump(std::max(first, here), stretch.start);
    return 2 * (skipped + distances_.jump(stretch.start, stretch.end));
  }

  const Model& model_;
  const Options& options_;
  Distances distances_;
  const int32_t last_;
  std::vector<Group> groups_;
  std::vector<Gap> gaps_;
};

}  // namespace combo::phrase
