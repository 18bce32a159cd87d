// A language model for strings that grow at both ends, with states kept as small as exactness allows
// (Heafield et al. 2011, "Left language model state for syntactic machine translation").
#pragma once

#include "combo/models/lm/search.hpp"

namespace combo::scfg {

// All that a model needs to know of a string. Strings with equal states may be recombined. The prefix is the first
// words, whose scores may yet change. It is full if what comes before cannot affect anything past it.
struct ChartState {
  uint32_t left;   // the number of its prefix, above a bit for being full
  uint32_t right;  // the model's state after it

  uint32_t prefix() const { return left >> 1; }
  bool full() const { return left & 1; }
  void set_left(uint32_t prefix, bool full) { left = prefix << 1 | (full ? 1 : 0); }
};

// Scores are log10. A string's score counts its first words with the short contexts that they have so far.
class ChartLm {
 public:
  // `backs_off`: the score of an unseen n-gram is a sum of a part for its context and a part for its word.
  ChartLm(nb::handle model, bool backs_off) : lm_(model), backs_off_(backs_off), unknown_(lm_.word("<unk>")) {
    forget();
  }

  uint32_t word(std::string_view spelling) { return lm_.word(spelling); }
  ChartState empty() const { return {0, lm_.null_context()}; }
  ChartState sentence_start() const { return {1, lm_.begin_sentence()}; }
  int order() const { return lm_.order(); }
  bool trim() { return lm_.trim(); }  // If true, forget() must follow.
  size_t prefixes() const { return prefixes_.size(); }

  // Makes every state given out so far invalid.
  void forget() {
    prefixes_.assign(1, {0, 0, 0, lm_.null_context(), 0});
    longer_ = {};
    joins_.assign(size_t{1} << kJoinBits, {});
  }

  // Each of these changes `string`, and returns the change in the total score.
  double append(ChartState& string, uint32_t word) {
    const auto step = lm_.step(string.right, word);
    const bool no_word = step.score == 0 && step.next == string.right;
    if (!string.full() && !no_word) {
      const uint32_t prefix = string.prefix();
      const int length = prefixes_[prefix].length + 1;
      if (step.length >= length || length == 1) string.set_left(longer(prefix, word), length >= lm_.order() - 1);
      else string.set_left(longer(prefix, witness(prefix, word)), /*full=*/true);
    }
    string.right = step.next;
    return step.score;
  }

  double join(ChartState& string, ChartState next) {
    if (next.left == 0) return 0;
    const bool full = string.full();
    const uint64_t key = (uint64_t{full ? string.right : string.left} << 1 | full) << 31 | next.left;
    Join& known = joins_[hash_of(key ^ key >> 29) >> (64 - kJoinBits)];
    if (known.key != key) {
      ChartState joined = string;
      const double change = replay(joined, next.prefix()) - prefixes_[next.prefix()].score;
      known = {key, change, joined};
    }
    if (!full) string.set_left(known.joined.prefix(), known.joined.full() || next.full());
    string.right = next.full() ? next.right : known.joined.right;
    return known.change;
  }

  // The change when a string is made a whole sentence.
  double finish(ChartState string) {
    ChartState whole = sentence_start();
    const double change = join(whole, string);
    return change + lm_.end_sentence(whole.right);
  }

 private:
  static constexpr int kJoinBits = 13;  // a sentence repeats its own joins, and this many stay near the processor
  struct Prefix {
    uint32_t shorter, word;
    int32_t length;
    uint32_t state;
    double score;
  };
  struct Join {
    uint64_t key = 0;
    double change = 0;
    ChartState joined{};
  };

  uint32_t longer(uint32_t prefix, uint32_t word) {
    if (const uint32_t* known = longer_.find(pair_key(prefix, word))) return *known;
    const Prefix before = prefixes_[prefix];
    const auto step = lm_.step(before.state, word);
    prefixes_.push_back({prefix, word, before.length + 1, step.next, before.score + step.score});
    return longer_[pair_key(prefix, word)] = prefixes_.size() - 1;
  }

  // No n-gram holds the prefix and then `word`, so more context only adds backoff weights to that word's score.
  // They are the same for every such word, and one word can stand for them all.
  uint32_t witness(uint32_t prefix, uint32_t word) {
    const Prefix& before = prefixes_[prefix];
    return backs_off_ && lm_.step(before.state, unknown_).length <= before.length ? unknown_ : word;
  }

  double replay(ChartState& string, uint32_t prefix) {
    if (prefix == 0) return 0;
    const double before = replay(string, prefixes_[prefix].shorter);
    return before + append(string, prefixes_[prefix].word);
  }

  SearchLm lm_;
  bool backs_off_;
  uint32_t unknown_;
  std::vector<Prefix> prefixes_;
  HashMap<uint32_t> longer_;
  std::vector<Join> joins_;
};

}  // namespace combo::scfg
