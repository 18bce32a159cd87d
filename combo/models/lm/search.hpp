// Any language model, for a decoder whose words are not known in advance. See search.py. Hold the GIL.
#pragma once

#include <memory>
#include <optional>

#include "combo/base/native/interner.hpp"
#include "combo/models/lm/automaton.hpp"
#include "combo/models/lm/memo.hpp"

namespace combo {

class SearchLm {
 public:
  using State = LmMemo::State;  // equal states have equal futures
  using Word = LmMemo::Word;
  using Step = LmMemo::Step;  // the log10 score, the next state, the length of the n-gram that was found

  explicit SearchLm(nb::handle model) : spell_(model.attr("spell")), model_(model.attr("model")) {
    if (!model_.is_none()) {
      reset_memo();
      return;
    }
    data_ = attribute<In<uint8_t>>(model, "table");
    automaton_.emplace(data_.data(), data_.size());
    std::string_view lines = automaton_->vocabulary();
    for (size_t end; (end = lines.find('\n')) != lines.npos; lines.remove_prefix(end + 1))
      words_.add(lines.substr(0, end));
    require(words_.size() == automaton_->words(), "a language model's table is damaged");
    begin_ = follow(0, Automaton::kBegin, 0).next;
    if (const nb::object members = model.attr("members"); nb::len(members)) load_classes(members);
  }

  int order() const { return memo_ ? memo_->order() : automaton_->order(); }
  State begin_sentence() const { return begin_; }
  State null_context() const { return null_; }

  // Takes a hash lookup or a call to Python, so keep the answer.
  Word word(std::string_view spelling) {
    const nb::str spelled = spell_.is_none() ? nb::str() : nb::str(spell_(to_str(spelling)));
    if (!spell_.is_none()) spelling = spelled.c_str();
    if (!memo_) {
      const Word found = words_.find(spelling);
      return found == kNone ? Automaton::kUnknown : found;
    }
    const Word id = words_.add(spelling);
    if (id == memo_->words()) memo_->add_word(to_str(spelling));
    return id;
  }

  bool knows(Word word) const {
    if (!memo_) return word != Automaton::kUnknown;
    return nb::cast<bool>(model_.attr("__contains__")(to_str(words_[word])));
  }

  Step step(State state, Word word) {
    if (memo_) return memo_->step(state, word);
    return members_.empty() ? follow(state, word, 0) : follow(state, members_.at(word).word_class, members_[word].score);
  }

  // A hint that `step` will soon be asked this.
  void prefetch(State state, Word word) const {
    if (!memo_) automaton_->prefetch(state, word < members_.size() ? members_[word].word_class : word);
  }

  float end_sentence(State state) {
    return memo_ ? memo_->end_sentence(state) : follow(state, Automaton::kEnd, 0).score;
  }

  // Call between sentences, so that a memo does not grow without end. If true, every State given out is void.
  bool trim() {
    const bool full = memo_ && memo_->states() > 200000;
    if (full) reset_memo();
    return full;
  }

 private:
  struct Member {
    Word word_class;
    float score;
  };

  Step follow(State state, Word word, float score) const {
    const Automaton::Slot& slot = automaton_->find(state, word, score);
    return {score + slot.score, slot.state(), slot.length()};
  }

  void load_classes(nb::handle members) {
    const Interner classes = std::exchange(words_, {});
    for (const char* word : {"<unk>", "<s>", "</s>"}) members_.push_back({words_.add(word), 0});
    for (nb::handle member : members) {
      const Word word = words_.add(nb::str(member[0]).c_str()), word_class = classes.find(nb::str(member[1]).c_str());
      members_.resize(words_.size());
      members_[word] = {word_class == kNone ? Automaton::kUnknown : word_class, nb::cast<float>(member[2])};
    }
  }

  void reset_memo() {
    nb::list spellings;
    for (Word word = 0; word < words_.size(); ++word) spellings.append(to_str(words_[word]));
    memo_ = std::make_shared<LmMemo>(model_, nb::borrow<nb::iterable>(spellings));
    begin_ = memo_->begin_sentence(), null_ = memo_->null_context();
  }

  nb::object spell_, model_;
  In<uint8_t> data_;
  std::optional<Automaton> automaton_;
  std::shared_ptr<LmMemo> memo_;
  Interner words_;
  std::vector<Member> members_;
  State begin_ = 0, null_ = 0;
};

}  // namespace combo
