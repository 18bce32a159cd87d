// What a phrase scores in the context of the partial translation that it extends.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/options.hpp"

namespace combo::phrase {

// All that the rest of a translation can see of its beginning, beside the language models' states.
struct Context {
  const Phrase* phrase = nullptr;  // the last one
  int32_t start = 0, end = 0;      // its nodes
  Bigrams::Class target_class = Bigrams::kEdge, source_class = Bigrams::kEdge;

  Orientation orientation(int32_t next_start, int32_t next_end) const {
    return next_start == end ? kMonotone : next_start > end ? kRight : next_end == start ? kSwap : kLeft;
  }

  double turn(const Stretch& stretch, const Phrase& next) const {
    const Orientation way = orientation(stretch.start, stretch.end);
    return next.turns[way] + (phrase ? phrase->turns[kOrientations + way] : 0);
  }

  Context after(const Stretch& stretch, const Option& option) const {
    const Phrase& next = *option.phrase;
    return {&next, stretch.start, stretch.end, next.words.empty() ? target_class : next.last_class, option.path->arc->group};
  }
};

// The log10 probability of a phrase under language model `m`. Moves `state` on.
inline double fluency(Model& model, size_t m, const Phrase& phrase, uint32_t& state, bool ends_sentence) {
  LanguageModel& lm = model.lms[m];
  const Phrase::LmWord *word = phrase.lm_words.data() + m * phrase.words.size(), *end = word + phrase.words.size();
  double sum = 0;
  for (; word != end; ++word) {
    const auto step = lm.step(state, word->word);
    sum += step.score;
    if ((state = step.next) == word->state) {
      sum += word->rest;
      state = end[-1].state;
      break;
    }
  }
  return ends_sentence ? sum + lm.lm.end_sentence(state) : sum;
}

// Calls visit(bigrams, first, second) for the class bigrams that join a phrase to what comes before it, and to
// the end of the sentence.
template <class Visit>
void seams(const Model& model, const Context& before, const Context& after, const Option& option, bool ends_sentence,
           Visit visit) {
  if (const Bigrams& target = model.target_bigrams; target.used()) {
    if (!option.phrase->words.empty()) visit(target, before.target_class, option.phrase->first_class);
    if (ends_sentence) visit(target, after.target_class, Bigrams::kEdge);
  }
  if (const Bigrams& path = model.path_bigrams; path.used()) {
    visit(path, before.source_class, option.path->first_class);
    if (ends_sentence) visit(path, after.source_class, Bigrams::kEdge);
  }
}

}  // namespace combo::phrase
