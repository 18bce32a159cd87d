// What a phrase scores in the context of the partial translation that it extends.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/options.hpp"

namespace combo::phrase {

// All that the rest of a translation can see of its beginning, beside the language models' states.
struct Context {
  const Phrase* phrase = nullptr;  // the last one
  int32_t start = 0, end = 0;      // its nodes
  Bigrams::Class target_class = Bigrams::kEdge, source_class = Bigrams::kEdge;

  Orientation orientation_of(int32_t next_start, int32_t next_end) const {
    return next_start == end ? kMonotone : next_start > end ? kRight : next_end == start ? kSwap : kLeft;
  }

  double reordering_score(const SourceRange& range, const Phrase& next) const {
    const Orientation orientation = orientation_of(range.start, range.end);
    return next.reordering[orientation] + (phrase ? phrase->reordering[kOrientations + orientation] : 0);
  }

  Context after(const SourceRange& range, const Option& option) const {
    const Phrase& next = *option.phrase;
    const Bigrams::Class last = next.words.size() ? next.last_class : target_class;
    return {&next, range.start, range.end, last, option.path->arc->word_class};
  }
};

// A phrase to be scored by language model `m`, after a context.
struct Query {
  const LmWord *word, *end;
  uint32_t state;
  double log10 = 0;

  Query(const Phrase& phrase, size_t m, uint32_t context)
      : word(phrase.lm_words.begin() + m * phrase.words.size()), end(word + phrase.words.size()), state(context) {}

  void advance(SearchLm& lm) {
    const LmWord& next = *word++;
    const auto step = lm.step(state, next.word);
    log10 += step.score;
    state = step.next;
    if (state != next.state) return;
    log10 += next.rest;
    state = end[-1].state;
    word = end;
  }
};

// Takes the queries a word at a time, side by side: most of a query's time is spent waiting for memory.
inline void score_queries(SearchLm& lm, Query* queries, size_t count, bool ends_sentence) {
  for (bool first = true, more = true; std::exchange(more, false); first = false) {
    for (Query* query = queries; query != queries + count; ++query) {
      if (!first && query->word != query->end) query->advance(lm);
      if (query->word == query->end) continue;
      lm.prefetch(query->state, query->word->word);
      more = true;
    }
  }
  for (size_t i = 0; ends_sentence && i < count; ++i) queries[i].log10 += lm.end_sentence(queries[i].state);
}

// Calls visit(bigrams, first, second) for the class bigrams that join a phrase to what comes before it, and to
// the end of the sentence.
template <class Visit>
void each_boundary_bigram(const Model& model, const Context& before, const Context& after, const Option& option,
                          bool ends_sentence, Visit visit) {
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
