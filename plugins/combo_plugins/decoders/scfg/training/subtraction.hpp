// The rules of one sentence pair: aligned pairs of spans, with smaller pairs cut out of them (Chiang 2007).
#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "combo/base/native/signals.hpp"

namespace combo {

// Words [start, end). Of two equal spans, the one of greater depth is the lower in its tree.
struct TreeSpan {
  int start, end, depth;

  int size() const { return end - start; }
  bool apart(const TreeSpan& other) const { return end <= other.start || other.end <= start; }
  bool under(const TreeSpan& other) const {
    return other.start <= start && end <= other.end && (size() < other.size() || depth > other.depth);
  }
};

enum Role { kPhrase = 1, kParent = 2, kInner = 4 };

struct PhrasePair {
  TreeSpan source, target;
  int label, roles;

  bool apart(const PhrasePair& other) const { return source.apart(other.source) && target.apart(other.target); }
  bool under(const PhrasePair& other) const { return source.under(other.source) && target.under(other.target); }
};

struct RuleLimits {
  int gaps, source_symbols, target_symbols;
  bool abstract;  // Gaps may be neighbours in the source, and a rule needs no aligned word.
  bool minimal;   // No gap can be added or raised.
};

// A rule at one place in the sentence, without labels. A word is its position; gap k, in source order, is ~k.
struct Occurrence {
  std::vector<int> source, target;
  std::pair<int, int> place;  // Tells apart rules that have no source word to do so.

  bool operator<(const Occurrence& other) const {
    if (source != other.source) return source < other.source;
    return target != other.target ? target < other.target : place < other.place;
  }
};

// The left-hand side, then the gaps.
using Labels = std::vector<int>;

// "X of the" is found once here, however many phrases X could stand for, so that a count is of real occurrences.
using Occurrences = std::map<Occurrence, std::set<Labels>>;

class Subtraction {
 public:
  // Bounds the work on flat trees with many unaligned words.
  static constexpr int kMostSteps = 50'000;

  Subtraction(const std::vector<PhrasePair>& phrases, const std::vector<bool>& aligned, RuleLimits limits)
      : phrases_(phrases), aligned_(aligned), limits_(limits) {}

  Occurrences rules() {
    for (const PhrasePair& phrase : phrases_) {
      check_signals();
      parent_ = &phrase;
      if (phrase.roles & kPhrase) add_rule();
      if (!(phrase.roles & kParent)) continue;
      inner_.clear();
      for (const PhrasePair& other : phrases_)
        if ((other.roles & kInner) && other.under(phrase) && other.source.size() < phrase.source.size())
          inner_.push_back(&other);
      std::stable_sort(inner_.begin(), inner_.end(),
                       [](auto* a, auto* b) { return a->source.start < b->source.start; });
      steps_ = 0;
      extend(0, phrase.source.start, 0, 0, phrase.target.size());
    }
    return std::move(found_);
  }

 private:
  int aligned_words(int start, int end) const {
    return int(std::count(aligned_.begin() + start, aligned_.begin() + end, true));
  }

  // The source is settled up to `reached`, in `symbols` symbols, of which `anchors` are aligned words.
  void extend(size_t first, int reached, int symbols, int anchors, int target_symbols) {
    const int end = parent_->source.end;
    if (!gaps_.empty() && symbols + end - reached <= limits_.source_symbols &&
        target_symbols <= limits_.target_symbols && (limits_.abstract || anchors + aligned_words(reached, end)) &&
        (!limits_.minimal || is_minimal()))
      add_rule();
    if (int(gaps_.size()) == limits_.gaps) return;
    for (size_t next = first; next < inner_.size(); ++next) {
      const PhrasePair& gap = *inner_[next];
      const int words = gap.source.start - reached;
      if (symbols + words >= limits_.source_symbols) break;
      if (words < 0 || (words == 0 && !limits_.abstract && !gaps_.empty())) continue;
      if (!std::all_of(gaps_.begin(), gaps_.end(), [&](auto* other) { return gap.apart(*other); })) continue;
      if (++steps_ > kMostSteps) return;
      gaps_.push_back(&gap);
      extend(next + 1, gap.source.end, symbols + words + 1, anchors + aligned_words(reached, gap.source.start),
             target_symbols - gap.target.size() + 1);
      gaps_.pop_back();
    }
  }

  bool is_minimal() const {
    return std::none_of(inner_.begin(), inner_.end(), [&](auto* other) {
      return std::all_of(gaps_.begin(), gaps_.end(),
                         [&](auto* gap) { return gap->apart(*other) || gap->under(*other); });
    });
  }

  void spell(TreeSpan PhrasePair::*side, std::vector<int>& symbols) const {
    symbols.clear();
    for (int word = (parent_->*side).start; word < (parent_->*side).end;) {
      auto gap = std::find_if(gaps_.begin(), gaps_.end(), [&](auto* each) { return (each->*side).start == word; });
      symbols.push_back(gap == gaps_.end() ? word : ~int(gap - gaps_.begin()));
      word = gap == gaps_.end() ? word + 1 : ((*gap)->*side).end;
    }
  }

  void add_rule() {
    spell(&PhrasePair::source, rule_.source);
    spell(&PhrasePair::target, rule_.target);
    const bool wordless = rule_.source.size() == gaps_.size();
    rule_.place = wordless ? std::pair(parent_->source.start, parent_->source.end) : std::pair(0, 0);
    Labels labels{parent_->label};
    for (const PhrasePair* gap : gaps_) labels.push_back(gap->label);
    found_[rule_].insert(std::move(labels));
  }

  const std::vector<PhrasePair>& phrases_;
  const std::vector<bool>& aligned_;
  RuleLimits limits_;
  const PhrasePair* parent_ = nullptr;
  std::vector<const PhrasePair*> inner_, gaps_;
  int steps_ = 0;
  Occurrence rule_;
  Occurrences found_;
};

}  // namespace combo
