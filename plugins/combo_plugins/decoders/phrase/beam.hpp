// Beam search over stacks (Koehn et al. 2003), each filled by cube pruning (Huang and Chiang 2007).
//
// A cube's cells are ranked with the language models' scores out of context. So only a cell that is popped costs
// a query, and the queries of many cells can wait for memory at once.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/groups.hpp"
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

  // Without `keep_all_steps`, only the best translation can be read off.
  Beam(Model& model, const Input& input, const Options& options, bool keep_all_steps)
      : model_(model), keep_all_steps_(keep_all_steps), groups_(model, input, options),
        stacks_(groups_.whole_depth() + 1) {
    partials.push_back({{}, 0, -1, -1});
    for (LanguageModel& each : model.lms) states.push_back(each.lm.begin_sentence());
    for (size_t depth = 1, extended = 0; depth < stacks_.size(); ++depth) {
      if (PyErr_CheckSignals()) throw nb::python_error();
      while (extended < groups_.size()) groups_.cubes(extended++, [&](const Cube& cube) { push(cube); });
      close(stacks_[depth], fill(stacks_[depth], depth + 1 == stacks_.size()));
      stacks_[depth] = {};
    }
  }

 private:
  static constexpr size_t kBatch = 32;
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

  void push(const Cube& cube) {
    Stack& stack = stacks_[groups_.depth(cube)];
    if (stack.cubes.empty()) stack.cubes.reserve(128), stack.heap.reserve(128);
    stack.cubes.push_back(cube);
    stack.heap.push_back(cell(stack, stack.cubes.size() - 1, groups_[cube.group].first, 0));
  }

  Cell cell(const Stack& stack, int32_t index, int32_t partial, int32_t option) const {
    const Cube& cube = stack.cubes[index];
    const Partial& from = partials[partial];
    const Option& next = cube.stretch->options[option];
    const double moving = model_.jump_score(cube.distortion) + from.context.turn(*cube.stretch, *next.phrase);
    return {from.score + moving + next.estimate + cube.outlook(*next.phrase), index, partial, option};
  }

  Cell pop(Stack& stack) {
    std::vector<Cell>& heap = stack.heap;
    std::pop_heap(heap.begin(), heap.end());
    const Cell top = heap.back();
    heap.pop_back();
    const auto push = [&](int32_t partial, int32_t option) {
      heap.push_back(cell(stack, top.cube, partial, option));
      std::push_heap(heap.begin(), heap.end());
    };
    const Cube& cube = stack.cubes[top.cube];
    const Group& group = groups_[cube.group];
    if (top.option + 1u < cube.stretch->options.size()) push(top.partial, top.option + 1);
    if (top.option == 0 && top.partial + 1 < group.first + group.size) push(top.partial + 1, 0);
    return top;
  }

  // Makes the stack's candidates. Returns the lowest rank that is within the beam.
  double fill(Stack& stack, bool whole) {
    candidates_.clear(), candidate_states_.clear();
    by_key_.reset(128);
    std::make_heap(stack.heap.begin(), stack.heap.end());
    double floor = impossible;
    for (size_t left = model_.pop_limit; left; left -= batch_.size()) {
      batch_.clear(), queries_.clear();
      while (batch_.size() < std::min(left, kBatch) && !stack.heap.empty() && stack.heap[0].rank >= floor)
        batch_.push_back(pop(stack));
      if (batch_.empty()) break;
      const size_t models = model_.lms.size();
      for (size_t m = 0; m < models; ++m) {
        for (const Cell& cell : batch_) {
          const Phrase& phrase = *stack.cubes[cell.cube].stretch->options[cell.option].phrase;
          queries_.emplace_back(phrase, m, states[cell.partial * models + m]);
        }
        answer(model_.lms[m].lm, &queries_[m * batch_.size()], batch_.size(), whole);
      }
      for (size_t i = 0; i < batch_.size(); ++i)
        floor = std::max(floor, add(stack.cubes[batch_[i].cube], i, whole) - model_.beam);
    }
    return floor;
  }

  // Scores a cell of the batch in full, and recombines it with its equals. Returns its rank.
  double add(const Cube& cube, size_t place, bool whole) {
    const Cell& cell = batch_[place];
    const Partial& from = partials[cell.partial];
    const Stretch& stretch = *cube.stretch;
    const Option& option = stretch.options[cell.option];
    const Phrase& phrase = *option.phrase;
    const Context context = from.context.after(stretch, option);
    double score = phrase.score + option.path->score + model_.jump_score(cube.distortion);
    score += from.context.turn(stretch, phrase);
    seams(model_, from.context, context, option, whole,
          [&](const Bigrams& bigrams, Bigrams::Class a, Bigrams::Class b) { score += bigrams.weight(a, b); });

    const uint64_t group_key = whole ? 0 : groups_.key(cube);
    uint64_t key = hash_combine(group_key + (model_.reorders && cube.may_swap) * stretch.start, phrase.onward);
    key = hash_combine(key, pair_key(context.target_class, context.source_class));
    const int32_t own_states = candidate_states_.size();
    for (size_t m = 0; m < model_.lms.size(); ++m) {
      const Query& query = queries_[m * batch_.size() + place];
      score += model_.weights[model_.lms[m].feature] * kLn10 * query.log10;
      candidate_states_.push_back(query.state);
      key = hash_combine(key, query.state);
    }
    if (whole) key = 0;

    const double total = from.score + score, rank = total + cube.outlook(phrase);
    const int32_t step = steps.size();
    const uint32_t slot = by_key_.insert(key, candidates_.size(), [this](uint32_t id) { return candidates_[id].key; });
    const bool is_new = slot == candidates_.size();
    const int32_t other = is_new ? -1 : candidates_[slot].partial.steps;
    steps.push_back({&stretch, &option, score, cell.partial, cube.distortion, other});
    const Candidate candidate{{context, total, step, step}, rank, key, group_key, cell.cube, own_states};
    if (is_new)
      candidates_.push_back(candidate);
    else if (total > candidates_[slot].partial.score)
      candidates_[slot] = candidate;
    else if (keep_all_steps_)
      candidates_[slot].partial.steps = step;
    else
      steps.pop_back();
    return rank;
  }

  // Keeps the best candidates, in groups.
  void close(const Stack& stack, double floor) {
    using Kept = const Candidate*;
    kept_.clear();
    for (const Candidate& candidate : candidates_)
      if (candidate.rank >= floor) kept_.push_back(&candidate);
    if (kept_.empty() && !candidates_.empty()) kept_.push_back(&candidates_[0]);  // only rounding can do this
    if (kept_.size() > model_.stack_size) {
      std::nth_element(kept_.begin(), kept_.begin() + model_.stack_size, kept_.end(),
                       [](Kept a, Kept b) { return std::tie(b->rank, a) < std::tie(a->rank, b); });
      kept_.resize(model_.stack_size);
    }
    std::sort(kept_.begin(), kept_.end(), [](Kept a, Kept b) {
      return std::tie(a->group_key, b->rank, a) < std::tie(b->group_key, a->rank, b);
    });
    for (size_t i = 0, size = 1; i < kept_.size(); ++i, ++size) {
      const Candidate& candidate = *kept_[i];
      partials.push_back(candidate.partial);
      const auto own = candidate_states_.begin() + candidate.states;
      states.insert(states.end(), own, own + model_.lms.size());
      if (i + 1 < kept_.size() && kept_[i + 1]->group_key == candidate.group_key) continue;
      groups_.add(stack.cubes[candidate.cube], partials.size() - size, size);
      size = 0;
    }
  }

  Model& model_;
  const bool keep_all_steps_;
  Groups groups_;
  std::vector<Stack> stacks_;
  // Of the stack being filled:
  std::vector<Cell> batch_;
  std::vector<Query> queries_;  // model by model, cell by cell
  std::vector<Candidate> candidates_;
  std::vector<uint32_t> candidate_states_;
  HashIndex by_key_;
  std::vector<const Candidate*> kept_;
};

}  // namespace combo::phrase
