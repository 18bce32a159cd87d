// Beam search over stacks (Koehn et al. 2003), each filled by cube pruning (Huang and Chiang 2007).
//
// A cube's cells are ranked with the language models' scores out of context. So only a cell that is popped costs
// a query, and the queries of many cells can wait for memory at once.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/coverage.hpp"
#include "plugins/combo_plugins/decoders/phrase/scorer.hpp"

namespace combo::phrase {

// An edge of the search lattice: one phrase added to a partial translation.
struct Expansion {
  const SourceRange* range;
  const Option* option;
  double score;
  int32_t from, distortion;
  int32_t other;  // the next expansion into the same partial translation, or -1
};

struct Partial {
  Context context;
  double score;
  int32_t best, expansions;  // the best into it, and the first of their list; -1 for the empty translation
};

class Beam {
 public:
  // Each comes after those that it extends. The last is the goal, which holds all whole translations.
  std::vector<Partial> partials;
  std::vector<Expansion> expansions;
  std::vector<uint32_t> states;  // partial by partial, model by model

  // Without `keep_recombined`, only the best translation can be read off.
  Beam(Model& model, const Input& input, const Options& options, bool keep_recombined)
      : model_(model), keep_recombined_(keep_recombined), groups_(model, input, options),
        stacks_(groups_.complete_depth() + 1) {
    partials.push_back({{}, 0, -1, -1});
    for (LanguageModel& each : model.lms) states.push_back(each.lm.begin_sentence());
    for (size_t depth = 1, extended = 0; depth < stacks_.size(); ++depth) {
      check_signals();
      while (extended < groups_.size()) groups_.cubes(extended++, [&](const Cube& cube) { push(cube); });
      prune(stacks_[depth], fill(stacks_[depth], depth + 1 == stacks_.size()));
      stacks_[depth] = {};
    }
  }

 private:
  static constexpr size_t kBatch = 32;
  struct Cell {
    double priority;  // the score and the future cost
    int32_t cube, partial, option;
    bool operator<(const Cell& other) const { return priority < other.priority; }
  };
  struct Stack {
    std::vector<Cube> cubes;
    std::vector<Cell> heap;
  };
  struct Candidate {
    Partial partial;
    double priority;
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
    const Option& next = cube.range->options[option];
    const double reordering =
        model_.jump_score(cube.distortion) + from.context.reordering_score(*cube.range, *next.phrase);
    return {from.score + reordering + next.estimate + cube.future_cost_after(*next.phrase), index, partial, option};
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
    if (top.option + 1u < cube.range->options.size()) push(top.partial, top.option + 1);
    if (top.option == 0 && top.partial + 1 < group.first + group.size) push(top.partial + 1, 0);
    return top;
  }

  // Makes the stack's candidates. Returns the lowest priority that is within the beam.
  double fill(Stack& stack, bool complete) {
    candidates_.clear(), candidate_states_.clear();
    by_key_.reset(128);
    std::make_heap(stack.heap.begin(), stack.heap.end());
    double threshold = impossible;
    for (size_t left = model_.pop_limit; left; left -= batch_.size()) {
      check_signals();
      batch_.clear(), queries_.clear();
      while (batch_.size() < std::min(left, kBatch) && !stack.heap.empty() && stack.heap[0].priority >= threshold)
        batch_.push_back(pop(stack));
      if (batch_.empty()) break;
      const size_t models = model_.lms.size();
      for (size_t m = 0; m < models; ++m) {
        for (const Cell& cell : batch_) {
          const Phrase& phrase = *stack.cubes[cell.cube].range->options[cell.option].phrase;
          queries_.emplace_back(phrase, m, states[cell.partial * models + m]);
        }
        score_queries(model_.lms[m].lm, &queries_[m * batch_.size()], batch_.size(), complete);
      }
      for (size_t i = 0; i < batch_.size(); ++i)
        threshold = std::max(threshold, add(stack.cubes[batch_[i].cube], i, complete) - model_.beam);
    }
    return threshold;
  }

  // Scores a cell of the batch in full, and recombines it with its equals. Returns its priority.
  double add(const Cube& cube, size_t place, bool complete) {
    const Cell& cell = batch_[place];
    const Partial& from = partials[cell.partial];
    const SourceRange& range = *cube.range;
    const Option& option = range.options[cell.option];
    const Phrase& phrase = *option.phrase;
    const Context context = from.context.after(range, option);
    double score = phrase.score + option.path->score + model_.jump_score(cube.distortion);
    score += from.context.reordering_score(range, phrase);
    each_boundary_bigram(model_, from.context, context, option, complete,
                         [&](const Bigrams& bigrams, auto a, auto b) { score += bigrams.weight(a, b); });

    const uint64_t group_key = complete ? 0 : groups_.key(cube);
    const int32_t swap_point = model_.reorders && cube.may_swap ? range.start : 0;
    uint64_t key = hash_combine(group_key + swap_point, phrase.forward_key);
    key = hash_combine(key, pair_key(context.target_class, context.source_class));
    const int32_t first_state = candidate_states_.size();
    for (size_t m = 0; m < model_.lms.size(); ++m) {
      const Query& query = queries_[m * batch_.size() + place];
      score += model_.weights[model_.lms[m].feature] * kLn10 * query.log10;
      candidate_states_.push_back(query.state);
      key = hash_combine(key, query.state);
    }
    if (complete) key = 0;

    const double total = from.score + score;
    const double priority = total + cube.future_cost_after(phrase);
    const int32_t expansion = expansions.size();
    const uint32_t id = by_key_.insert(key, candidates_.size(), [this](uint32_t id) { return candidates_[id].key; });
    const bool is_new = id == candidates_.size();
    const int32_t other = is_new ? -1 : candidates_[id].partial.expansions;
    expansions.push_back({&range, &option, score, cell.partial, cube.distortion, other});
    const Candidate candidate{{context, total, expansion, expansion}, priority, key, group_key, cell.cube, first_state};
    if (is_new) candidates_.push_back(candidate);
    else if (total > candidates_[id].partial.score) candidates_[id] = candidate;
    else if (keep_recombined_) candidates_[id].partial.expansions = expansion;
    else expansions.pop_back();
    return priority;
  }

  // Keeps the best candidates, in groups.
  void prune(const Stack& stack, double threshold) {
    using Survivor = const Candidate*;
    survivors_.clear();
    for (const Candidate& candidate : candidates_)
      if (candidate.priority >= threshold) survivors_.push_back(&candidate);
    if (survivors_.empty() && !candidates_.empty()) survivors_.push_back(&candidates_[0]);  // only by rounding
    if (survivors_.size() > model_.stack_size) {
      std::nth_element(survivors_.begin(), survivors_.begin() + model_.stack_size, survivors_.end(),
                       [](Survivor a, Survivor b) { return std::tie(b->priority, a) < std::tie(a->priority, b); });
      survivors_.resize(model_.stack_size);
    }
    std::sort(survivors_.begin(), survivors_.end(), [](Survivor a, Survivor b) {
      return std::tie(a->group_key, b->priority, a) < std::tie(b->group_key, a->priority, b);
    });
    for (size_t i = 0, size = 1; i < survivors_.size(); ++i, ++size) {
      const Candidate& candidate = *survivors_[i];
      partials.push_back(candidate.partial);
      const auto first_state = candidate_states_.begin() + candidate.states;
      states.insert(states.end(), first_state, first_state + model_.lms.size());
      if (i + 1 < survivors_.size() && survivors_[i + 1]->group_key == candidate.group_key) continue;
      groups_.add(stack.cubes[candidate.cube], partials.size() - size, size);
      size = 0;
    }
  }

  Model& model_;
  const bool keep_recombined_;
  Groups groups_;
  std::vector<Stack> stacks_;
  // Of the stack being filled:
  std::vector<Cell> batch_;
  std::vector<Query> queries_;  // model by model, cell by cell
  std::vector<Candidate> candidates_;
  std::vector<uint32_t> candidate_states_;
  HashIndex by_key_;
  std::vector<const Candidate*> survivors_;
};

}  // namespace combo::phrase
