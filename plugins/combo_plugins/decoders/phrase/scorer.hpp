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
    const Bigrams::Class last = next.words.size() ? next.last_class : target_class;
    return {&next, stretch.start, stretch.end, last, option.path->arc->group};
  }
};

// A phrase to be scored by language model `m`, after a context.
struct Query {
  const LmWord *word, *end;
  uint32_t state;
  double log10 = 0;

  Query(const Phrase& phrase, size_t m, uint32_t context)
      : word(phrase.lm_words.begin() + m * phrase.words.size()), end(word + phrase.words.size()), state(context) {}
};

// Takes the queries a word at a time, side by side: most of a query's time is spent waiting for memory.
inline void answer(SearchLm& lm, Query* queries, size_t count, bool ends_sentence) {
  for (bool first = true, more = true; more; first = false) {
    more = false;
    for (Query* query = queries; query != queries + count; ++query) {
      if (!first && query->word != query->end) {
        const LmWord& word = *query->word++;
        const auto step = lm.step(query->state, word.word);
        query->log10 += step.score;
        if ((query->state = step.next) == word.state)
          query->log10 += word.rest, query->state = query->end[-1].state, query->word = query->end;
      }
      if (query->word != query->end) lm.prefetch(query->state, query->word->word), more = true;
    }
  }
  for (size_t i = 0; ends_sentence && i < count; ++i) queries[i].log10 += lm.end_sentence(queries[i].state);
}

// Calls visit(bigrams, first, second) for the class bigrams that join a phrase to what comes before it, and to
// the end of the sentence.
template <class Visit>
void seams(const Model& model, const Context& before, const Context& after, const Option& option, bool ends_sentence,
           Visit visit) {
  if (const Bigrams& target = model.target_bigrams; target.used()) {
    if (option.phrase->words.size()) visit(target, before.target_class, option.phrase->first_class);
    if (ends_sentence) visit(target, after.target_class, Bigrams::kEdge);
  }
  if (const Bigrams& path = model.path_bigrams; path.used()) {
    visit(path, before.source_class, option.path->first_class);
    if (ends_sentence) visit(path, after.source_class, Bigrams::kEdge);
  }
}

}  // namespace combo::phrase
