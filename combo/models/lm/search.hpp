// Any language model, for a decoder whose words are not known in advance. See search.py. Hold the GIL.
#pragma once

#include <memory>
#include <optional>

#include "combo/models/lm/automaton.hpp"
#include "combo/models/lm/memo.hpp"
#include "combo/base/native/arrays.hpp"
#include "combo/base/native/interner.hpp"

namespace combo {

class SearchLm {
 public:
  using State = LmMemo::State;  // equal states have equal futures
  using Word = LmMemo::Word;
  using Step = LmMemo::Step;  // the log10 score, the next state, the length of the n-gram that was found

  explicit SearchLm(nb::handle model) : spell_(model.attr("spell")), model_(model.attr("model")) {
    if (!model_.is_none()) {
      forget();
      return;
    }
    data_ = nb::cast<In<uint8_t>>(model.attr("table"));
    automaton_.emplace(data_.data(), data_.size());
    std::string_view lines = automaton_->vocabulary();
    for (size_t end; (end = lines.find('\n')) != lines.npos; lines.remove_prefix(end + 1)) words_.add(lines.substr(0, end));
    require(words_.size() == automaton_->words(), "a language model's table is damaged");
    begin_ = follow(0, Automaton::kBegin, 0).next;
    if (const nb::object members = model.attr("members"); nb::len(members)) classify(members);
  }

  int order() const { return memo_ ? memo_->order() : automaton_->order(); }
  State begin_sentence() const { return begin_; }
  State null_context() const { return null_; }

  // Takes a hash lookup or a call to Python, so keep the answer.
  Word word(std::string_view spelling) {
    nb::str spelled;
    if (!spell_.is_none()) spelled = nb::str(spell_(nb::str(spelling.data(), spelling.size()))), spelling = spelled.c_str();
    if (!memo_) {
      const Word found = words_.find(spelling);
      return found == kNone ? Automaton::kUnknown : found;
    }
    const Word id = words_.add(spelling);
    if (id == memo_->words()) memo_->add_word(nb::str(spelling.data(), spelling.size()));
    return id;
  }

  bool knows(Word word) const {
    if (!memo_) return word != Automaton::kUnknown;
    return nb::cast<bool>(model_.attr("__contains__")(nb::str(words_[word].data(), words_[word].size())));
  }

  Step step(State state, Word word) {
    if (memo_) return memo_->step(state, word);
    return members_.empty() ? follow(state, word, 0) : follow(state, members_.at(word).label, members_[word].score);
  }

  // A hint that `step` will soon be asked this.
  void prefetch(State state, Word word) const {
    if (!memo_) automaton_->prefetch(state, word < members_.size() ? members_[word].label : word);
  }

  float end_sentence(State state) { return memo_ ? memo_->end_sentence(state) : follow(state, Automaton::kEnd, 0).score; }

  // Call between sentences, so that a memo does not grow without end. If true, every State given out is void.
  bool trim() { return memo_ && memo_->states() > 200000 && (forget(), true); }

 private:
  struct Member {
    Word label;
    float score;
  };

  Step follow(State state, Word word, float score) const {
    const Automaton::Slot& slot = automaton_->find(state, word, score);
    return {score + slot.score, slot.next & ((1u << Automaton::kLengthShift) - 1), int32_t(slot.next >> Automaton::kLengthShift)};
  }

  void classify(nb::handle members) {
    const Interner labels = std::exchange(words_, {});
    for (const char* word : {"<unk>", "<s>", "</s>"}) members_.push_back({words_.add(word), 0});
    for (nb::handle member : members) {
      const Word word = words_.add(nb::str(member[0]).c_str()), label = labels.find(nb::str(member[1]).c_str());
      members_.resize(words_.size());
      members_[word] = {label == kNone ? Automaton::kUnknown : label, nb::cast<float>(member[2])};
    }
  }

  void forget() {
    nb::list spellings;
    for (Word word = 0; word < words_.size(); ++word) spellings.append(nb::str(words_[word].data(), words_[word].size()));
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
