// One translation of a source phrase, with all of its score that does not depend on its context.
#pragma once

#include <memory>

#include "plugins/combo_plugins/decoders/phrase/model.hpp"

namespace combo::phrase {

// A word for one language model, as scored with nothing before the phrase. A search that reaches `state`
// from its own context has forgotten that context, and so knows the rest.
struct LmWord {
  uint32_t word, state;
  float rest;  // log10, of the words after this one
};

struct PhraseFeature {
  int32_t id, turn;  // kTurns if it always applies
  float value;
};

struct PhraseScores {
  double score = 0, estimate = 0;  // without the language models; with them, out of context
  std::array<double, kTurns> turns{};
  uint64_t onward = 0;  // equal for phrases that score the next phrase's orientation alike
  Bigrams::Class first_class = Bigrams::kEdge, last_class = Bigrams::kEdge;
  bool copied = false;
};

struct Phrase : PhraseScores {
  Span<LmWord> lm_words;  // model by model
  Span<int32_t> words;
  Span<PhraseFeature> features;
  Span<RuleLink> links;
};

// Memory that is freed all at once. A text meets a million phrases, and freeing each would take longer than
// making it did.
class Arena {
 public:
  template <class T>
  Span<T> keep(const std::vector<T>& items) {
    const size_t size = (items.size() * sizeof(T) + 7) / 8;
    if (size > left_) {
      blocks_.emplace_back(new uint64_t[left_ = std::max<size_t>(size, 1 << 15)]);
      next_ = blocks_.back().get();
    }
    T* first = reinterpret_cast<T*>(next_);
    next_ += size, left_ -= size;
    return {first, std::uninitialized_copy(items.begin(), items.end(), first)};
  }

 private:
  std::vector<std::unique_ptr<uint64_t[]>> blocks_;
  uint64_t* next_ = nullptr;
  size_t left_ = 0;
};

// A phrase while it is being scored.
struct Draft : PhraseScores {
  std::vector<LmWord> lm_words;
  std::vector<int32_t> words;
  std::vector<PhraseFeature> features;
  std::vector<RuleLink> links;

  void clear() {
    static_cast<PhraseScores&>(*this) = {};
    lm_words.clear(), words.clear(), features.clear(), links.clear();
  }
  Phrase kept(Arena& arena) const {
    return {*this, arena.keep(lm_words), arena.keep(words), arena.keep(features), arena.keep(links)};
  }
};

}  // namespace combo::phrase
