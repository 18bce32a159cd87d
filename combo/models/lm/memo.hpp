// A language model for native searches: states and words are small numbers, and the Python model (see base.py)
// is asked about each (state, word) pair only once.
//
// Hold the GIL while using it. The table only grows, so make one for each segment, or for each few.
#pragma once

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/hash_table.hpp"

namespace combo {

class LmMemo {
 public:
  // Equal ids mean equal futures, so hypotheses with one id may be recombined.
  using State = uint32_t;
  using Word = uint32_t;
  struct Step {
    float score;  // log10
    State next;
    int32_t length;  // of the n-gram that was found
  };

  // `words` are spelled as the model spells them (Tokenizer.word), and numbered from 0. An empty one is no word
  // at all: it scores 0 and keeps the state.
  LmMemo(nb::handle model, nb::iterable words) : step_(model.attr("step")) {
    steps_.reserve(512);
    for (nb::handle word : words) words_.push_back(nb::borrow(word));
    order_ = attribute<int>(model, "order");
    begin_ = number(model.attr("start")(true));
    null_ = number(model.attr("start")(false));
  }

  int order() const { return order_; }
  size_t words() const { return words_.size(); }
  size_t states() const { return states_.size(); }
  void add_word(nb::object spelling) { words_.push_back(std::move(spelling)); }
  State begin_sentence() const { return begin_; }
  State null_context() const { return null_; }

  Step step(State state, Word word) {
    require(word < words_.size(), "a word is not in the memo's vocabulary");
    return look_up(state, word);
  }

  float end_sentence(State state) { return look_up(state, kEnd).score; }

 private:
  static constexpr Word kEnd = UINT32_MAX - 1;

  Step look_up(State state, Word word) {
    if (const Step* known = steps_.find(pair_key(state, word))) return *known;
    const Step step = ask(state, word);
    return steps_[pair_key(state, word)] = step;
  }

  Step ask(State state, Word word) {
    require(state < states_.size(), "a state is not one that the memo gave out");
    const nb::object& spelling = word == kEnd ? end_ : words_[word];
    if (nb::len(spelling) == 0) return {0, state, order_};
    const nb::object answer = step_(states_[state], spelling);
    return {nb::cast<float>(answer[0]), number(answer[1]), nb::cast<int32_t>(answer[2])};
  }

  State number(nb::object state) {
    const State found = intern(ids_, state);
    if (found == states_.size()) states_.push_back(std::move(state));
    return found;
  }

  nb::object step_;
  nb::object end_ = nb::str("</s>");
  nb::dict ids_;
  std::vector<nb::object> words_, states_;
  int order_;
  HashMap<Step> steps_;
  State begin_, null_;
};

}  // namespace combo
