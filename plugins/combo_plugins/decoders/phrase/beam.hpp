// Beam search over stacks (Koehn et al. 2003), each filled by cube pruning (Huang and Chiang 2007).
//
// Partial translations that cover the same words and end at the same node form a group. A cube crosses a group
// with the options of a stretch that it may translate next. Cells are ranked with the language models' scores
// out of context, so only one that is popped costs a query.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/distances.hpp"
#include "plugins/combo_plugins/decoders/phrase/scorer.hpp"

namespace combo::phrase {

// An edge of the search lattice: one phrase added to a partial translation.
struct Step {
  const Stretch* stretch;
  const Option* option;
  double score;
  int32_t from, distortion;
  int32_t other;  // the next step into the same partial translation, or -1
};

struct Partial {
  Context context;
  double score;
  int32_t best, steps;  // its best step and the first of its list; -1 for the empty translation
};

class Beam {
 public:
  // Each comes after those that it extends. The last is the goal, which holds all whole translations.
  std::vector<Partial> partials;
  std::vector<Step> steps;
  std::vector<uint32_t> states;  // partial by partial, model by model

  // The input has at least one word.
  Beam(Model& model, const Input& input, const Options& options, bool keep_all_steps)
      : model_(model), options_(options), last_(input.last), distances_(input, options, model.distortion_limit),
        keep_all_steps_(keep_all_steps), stacks_(distances_.depth(last_) + 1) {
    partials.push_back({{}, 0, -1, -1});
    for (LanguageModel& each : model.lms) states.push_back(each.lm.begin_sentence());
    gaps_.push_back({0, last_});
    groups_.push_back({0, 1, 0, 1, 0, distances_.between(0, last_).future});
    extend(0, 0);
    for (size_t depth = 1; depth < stacks_.size(); ++depth) {
      if (depth % 64 == 0 && PyErr_CheckSignals()) throw nb::python_error();
      const size_t first = groups_.size();
      fill(stacks_[depth], depth + 1 == stacks_.size());
      close(stacks_[depth]);
      stacks_[depth] = {};
      for (size_t group = first; group < groups_.size(); ++group) extend(group, depth);
    }
  }

 private:
  struct Gap {
    int32_t start, end;
  };
  struct Group {
    int32_t first, size;  // of `partials`, best first
    int32_t first_gap, gaps;
    uint64_t coverage;  // a hash of the nodes at which gaps begin and end
    double future;
  };
  struct Cube {
    const Stretch* stretch;
    double future, jump_back;  // estimates, for the gaps that are left and for the way to the first
    int32_t group, distortion;
    Orientation onward;  // the likeliest for the phrase after; kOrientations if there is none

    double outlook(const Phrase& phrase) const {
      return future + jump_back + (onward == kOrientations ? 0 : phrase.turns[kOrientations + onward]);
    }
  };
  struct Cell {
    double rank;
    int32_t cube, partial, option;
    bool operator<(const Cell& other) const { return rank < other.rank; }
  };
  struct Stack {
    std::vector<Cube> cubes;
    std::vector<Cell> heap;
  };
  struct Candidate {
    Partial partial;
    double rank;
    uint64_t key, group_key;
    int32_t cube, states;
  };

  double jump_score(int32_t words) const { return model_.weighed(model_.distortion) * words; }

  uint64_t coverage(const Cube& cube) const {
    return groups_[cube.group].coverage ^ mixed(0, cube.stretch->start) ^ mixed(0, cube.stretch->end);
  }

  // Makes the cubes of a group.
  void extend(int32_t index, size_t depth) {
    const Group& group = groups_[index];
    if (!group.gaps) return;
    const Partial& best = partials[group.first];
    const int32_t first = gaps_[group.first_gap].start, horizon = distances_.horizon(first), here = best.context.end;
    for (int32_t g = 0; g < group.gaps; ++g) {
      const Gap gap = gaps_[group.first_gap + g];
      const double others = group.future - distances_.between(gap.start, gap.end).future;
      for (int32_t start = gap.start; start < gap.end && (start == first || start < horizon); ++start) {
        const double left = distances_.between(gap.start, start).future;
        if (left == impossible) continue;
        // The first gap is always in reach, so that no translation is a dead end.
        const int32_t jump = distances_.jump(here, start);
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
          const bool early = model_.early_distortion;
          const Cube cube{&stretch, future, early ? 0 : jump_score(back), index,
                          early ? early_distortion(first, here, stretch) : jump, onward};
          Stack& stack = stacks_[depth + distances_.depth(stretch.end) - distances_.depth(start)];
          stack.heap.push_back({estimate(cube, group.first, 0), static_cast<int32_t>(stack.cubes.size()), group.first, 0});
          stack.cubes.push_back(cube);
        }
      }
    }
  }

  // Pays for a jump, and for the way back, as soon as they are certain (Moore and Quirk 2007).
  int32_t early_distortion(int32_t first, int32_t here, const Stretch& stretch) {
    if (stretch.start == first) return 0;
    const int32_t skipped = stretch.end < here ? 0 : distances_.jump(std::max(first, here), stretch.start);
    return 2 * (skipped + distances_.jump(stretch.start, stretch.end));
  }

  double estimate(const Cube& cube, int32_t partial, int32_t option) const {
    const Partial& from = partials[partial];
    const Option& next = cube.stretch->options[option];
    return from.score + jump_score(cube.distortion) + from.context.turn(*cube.stretch, *next.phrase) + next.estimate +
           cube.outlook(*next.phrase);
  }

  void fill(Stack& stack, bool whole) {
    candidates_.clear(), candidate_states_.clear();
    slots_.assign(256, -1);
    std::vector<Cell>& heap = stack.heap;
    std::make_heap(heap.begin(), heap.end());
    double best = impossible;
    for (size_t pops = 0; pops < model_.pop_limit && !heap.empty() && heap[0].rank >= best - model_.beam; ++pops) {
      std::pop_heap(heap.begin(), heap.end());
      const Cell cell = heap.back();
      heap.pop_back();
      const Cube& cube = stack.cubes[cell.cube];
      best = std::max(best, add(cube, cell, whole));
      const auto push = [&](int32_t partial, int32_t option) {
        heap.push_back({estimate(cube, partial, option), cell.cube, partial, option});
        std::push_heap(heap.begin(), heap.end());
      };
      const Group& group = groups_[cube.group];
      if (cell.option + 1u < cube.stretch->options.size()) push(cell.partial, cell.option + 1);
      if (cell.option == 0 && cell.partial + 1 < group.first + group.size) push(cell.partial + 1, 0);
    }
    floor_ = best - model_.beam;
  }

  // Scores a cell in full, and recombines it with its equals. Returns its rank.
  double add(const Cube& cube, const Cell& cell, bool whole) {
    const Partial& from = partials[cell.partial];
    const Stretch& stretch = *cube.stretch;
    const Option& option = stretch.options[cell.option];
    const Phrase& phrase = *option.phrase;
    const Context context = from.context.after(stretch, option);
    double score = phrase.score + option.path->score + jump_score(cube.distortion) + from.context.turn(stretch, phrase);
    seams(model_, from.context, context, option, whole,
          [&](const Bigrams& bigrams, Bigrams::Class a, Bigrams::Class b) { score += bigrams.weight(a, b); });

    const uint64_t group_key = whole ? 0 : mixed(coverage(cube), stretch.end);
    // Where the phrase starts matters only if the next one can end there.
    const bool may_swap = model_.reorders && !starts_gap(groups_[cube.group], stretch.start);
    uint64_t key = mixed(mixed(group_key + may_swap * stretch.start, phrase.onward),
                         Bigrams::pair(context.target_class, context.source_class));
    const size_t models = model_.lms.size(), own_states = candidate_states_.size();
    for (size_t m = 0; m < models; ++m) {
      uint32_t state = states[cell.partial * models + m];
      score += model_.weights[model_.lms[m].feature] * kLn10 * fluency(model_, m, phrase, state, whole);
      candidate_states_.push_back(state);
      key = mixed(key, state);
    }

    const double total = from.score + score, rank = total + cube.outlook(phrase);
    const int32_t step = steps.size();
    int32_t& slot = find(whole ? key = 0 : key);
    steps.push_back({&stretch, &option, score, cell.partial, cube.distortion, slot < 0 ? -1 : candidates_[slot].partial.steps});
    const Candidate candidate{{context, total, step, step}, rank, key, group_key, cell.cube, static_cast<int32_t>(own_states)};
    if (slot < 0)
      slot = candidates_.size(), candidates_.push_back(candidate);
    else if (total > candidates_[slot].partial.score)
      candidates_[slot] = candidate;
    else if (keep_all_steps_)
      candidates_[slot].partial.steps = step;
    else
      steps.pop_back();
    return rank;
  }

  bool starts_gap(const Group& group, int32_t node) const {
    const Gap* gaps = &gaps_[group.first_gap];
    return std::any_of(gaps, gaps + group.gaps, [&](const Gap& gap) { return gap.start == node; });
  }

  int32_t& find(uint64_t key) {
    if (2 * candidates_.size() > slots_.size()) {
      slots_.assign(4 * slots_.size(), -1);
      for (size_t i = 0; i < candidates_.size(); ++i) find(candidates_[i].key) = i;
    }
    size_t at = key & (slots_.size() - 1);
    while (slots_[at] >= 0 && candidates_[slots_[at]].key != key) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  // Keeps the best candidates, in groups.
  void close(const Stack& stack) {
    kept_.clear();
    for (const Candidate& candidate : candidates_)
      if (candidate.rank >= floor_) kept_.push_back(&candidate);
    using Kept = const Candidate*;
    if (kept_.size() > model_.stack_size) {
      std::nth_element(kept_.begin(), kept_.begin() + model_.stack_size, kept_.end(),
                       [](Kept a, Kept b) { return std::tie(b->rank, a) < std::tie(a->rank, b); });
      kept_.resize(model_.stack_size);
    }
    std::sort(kept_.begin(), kept_.end(), [](Kept a, Kept b) {
      return std::tie(a->group_key, b->rank, a) < std::tie(b->group_key, a->rank, b);
    });
    for (size_t i = 0; i < kept_.size(); ++i) {
      const Candidate& candidate = *kept_[i];
      if (i == 0 || candidate.group_key != kept_[i - 1]->group_key) open_group(stack.cubes[candidate.cube]);
      ++groups_.back().size;
      partials.push_back(candidate.partial);
      const auto own = candidate_states_.begin() + candidate.states;
      states.insert(states.end(), own, own + model_.lms.size());
    }
  }

  void open_group(const Cube& cube) {
    const Group before = groups_[cube.group];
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
    groups_.push_back({static_cast<int32_t>(partials.size()), 0, first_gap, gaps, coverage(cube), cube.future});
  }

  Model& model_;
  const Options& options_;
  const int32_t last_;
  Distances distances_;
  const bool keep_all_steps_;
  std::vector<Stack> stacks_;
  std::vector<Group> groups_;
  std::vector<Gap> gaps_;
  // Of the stack being filled:
  std::vector<Candidate> candidates_;
  std::vector<uint32_t> candidate_states_;
  std::vector<int32_t> slots_;
  std::vector<const Candidate*> kept_;
  double floor_ = impossible;
};

}  // namespace combo::phrase
