// See _compiling.pyi.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>

#include "combo/models/lm/search.hpp"

using namespace combo;

namespace {

// From the lines of an ARPA file to an Automaton. Anything irregular is a ValueError, and is left to kenlm.
class Compiler {
 public:
  explicit Compiler(size_t most) : most_(most) {
    for (const char* word : {"<unk>", "<s>", "</s>"}) words_.add(word);
    ngrams_.push_back({});
  }

  void feed(std::string_view block) {
    for (size_t end; (end = block.find('\n')) != block.npos; block.remove_prefix(end + 1)) {
      read(rest_.empty() ? block.substr(0, end) : std::string_view(rest_.append(block, 0, end)));
      rest_.clear();
    }
    require(rest_.append(block).size() < 1 << 20, "a line is too long");
  }

  Out<uint8_t> finish() {
    feed("\n");
    require(ended_ && stated_ == seen_ && order_ > 1, "the file is cut short");
    if (find(0, Automaton::kUnknown) == kNone) add(0, Automaton::kUnknown, kLeast, 0);
    require(find(0, Automaton::kBegin) != kNone && find(0, Automaton::kEnd) != kNone, "a sentence mark is missing");
    std::vector<uint32_t> states(ngrams_.size());
    std::vector<Automaton::Context> contexts(1);
    for (size_t i = 1; i < ngrams_.size(); ++i) {
      check_signals_at(i);
      states[i] = states[ngrams_[i].suffix];
      if (!ngrams_[i].extended && !ngrams_[i].backoff) continue;
      contexts.push_back({ngrams_[i].backoff, states[i]});
      states[i] = contexts.size() - 1;
    }
    return to_numpy(serialized(states, contexts));
  }

 private:
  static constexpr float kLeast = -100;
  struct Ngram {
    uint32_t context = 0, word = 0, suffix = 0;
    float score = 0, backoff = 0;
    uint8_t length = 0;
    bool extended = false;
    uint64_t key() const { return pair_key(context, word); }
  };

  // `states` has the state after each n-gram.
  std::vector<uint8_t> serialized(const std::vector<uint32_t>& states,
                                  const std::vector<Automaton::Context>& contexts) const {
    std::string letters;
    for (uint32_t word = 0; word < words_.size(); ++word) letters.append(words_[word]) += '\n';
    const size_t slots = (ngrams_.size() - words_.size()) * 8 / 5 + 2;
    Automaton::Header header{
        {}, order_, uint32_t(words_.size()), uint32_t(slots), uint32_t(contexts.size()), uint32_t(letters.size()), 0};
    std::memcpy(header.magic, Automaton::kMagic, 8);
    const size_t table = sizeof header + (words_.size() + slots) * sizeof(Automaton::Slot);
    std::vector<uint8_t> data(table + 8 * contexts.size() + letters.size());
    std::memcpy(&data[0], &header, sizeof header);
    std::memcpy(&data[table], contexts.data(), 8 * contexts.size());
    std::memcpy(&data[table + 8 * contexts.size()], letters.data(), letters.size());
    auto* unigrams = reinterpret_cast<Automaton::Slot*>(&data[sizeof header]);
    Automaton::Slot* hashed = unigrams + words_.size();
    for (size_t i = 1; i < ngrams_.size(); ++i) {
      check_signals_at(i);
      const Ngram& ngram = ngrams_[i];
      const uint32_t context = states[ngram.context];
      size_t at = Automaton::place(context, ngram.word, slots);
      while (context && hashed[at].context) at = (at + 1) % slots;
      (context ? hashed[at] : unigrams[ngram.word]) = {context, ngram.word, ngram.score,
                                                      states[i] | uint32_t{ngram.length} << Automaton::kLengthShift};
    }
    return data;
  }

  void read(std::string_view line) {
    fields_.clear();
    for (size_t start = 0, at = 0; at <= line.size(); ++at)
      if (at == line.size() || line[at] == ' ' || line[at] == '\t' || line[at] == '\r') {
        if (at > start) fields_.push_back(line.substr(start, at - start));
        start = at + 1;
      }
    if (fields_.empty() || ended_) return;
    if (fields_[0] == "\\data\\") {
      begun_ = true;
    } else if (!begun_) {
      require(++preamble_ < 1000, "there are no counts");
    } else if (fields_[0] == "ngram") {
      size_t count = 0;
      const std::string_view digits = fields_.back().substr(fields_.back().find('=') + 1);
      std::from_chars(digits.data(), digits.data() + digits.size(), count);
      require(++order_ <= 6 && count <= most_ && (stated_ += count) <= most_, "the model is too large");
    } else if (fields_[0] == "\\end\\") {
      ended_ = true;
    } else if (fields_[0][0] == '\\') {
      require(++length_ <= order_, "there are more orders than were stated");
    } else {
      read_ngram();
    }
  }

  void read_ngram() {
    require(length_ && ++seen_ <= stated_ && fields_.size() - length_ - 1 < 2, "a line is not an n-gram");
    uint32_t context = 0, word = 0;
    for (size_t i = 1; i <= length_; ++i) {
      if (i > 1) require((context = find(context, word)) != kNone, "a context is missing");
      word = length_ == 1 ? words_.add(fields_[i]) : words_.find(fields_[i]);
      require(word != kNone && fields_[i] != "<UNK>", "a word is no unigram");
    }
    const float score = number(fields_[0]);
    require(score <= 0 && find(context, word) == kNone, "an n-gram is repeated, or too likely");
    add(context, word, score, fields_.size() > length_ + 1 && length_ < order_ ? number(fields_.back()) : 0);
  }

  // A pruned model may lack an n-gram's suffix. It is put back, with the score that backing off gives it.
  uint32_t add(uint32_t context, uint32_t word, float score, float backoff) {
    const uint32_t suffix = context ? ensure(ngrams_[context].suffix, word) : 0;
    ngrams_[context].extended = true;
    ngrams_.push_back({context, word, suffix, score, backoff, uint8_t(ngrams_[context].length + 1), false});
    if (!index_.size()) index_.reset(std::min<size_t>(stated_, 1 << 22));  // a header may overstate
    return index_.insert(ngrams_.back().key(), ngrams_.size() - 1, [this](uint32_t id) { return ngrams_[id].key(); });
  }

  uint32_t ensure(uint32_t context, uint32_t word) {
    if (const uint32_t found = find(context, word); found != kNone) return found;
    require(context, "a word is no unigram");
    const uint32_t shorter = ensure(ngrams_[context].suffix, word);
    return add(context, word, ngrams_[context].backoff + ngrams_[shorter].score, 0);
  }

  uint32_t find(uint32_t context, uint32_t word) const {
    return index_.find(pair_key(context, word), [this](uint32_t id) { return ngrams_[id].key(); });
  }

  static float number(std::string_view field) {
    char text[48] = {}, *end;
    field.copy(text, sizeof text - 1);
    const double value = PyOS_string_to_double(text, &end, nullptr);  // whatever the locale
    PyErr_Clear();
    require(size_t(end - text) == field.size() && value < 1e30, "a score is not a number");
    return std::max<double>(value, kLeast);
  }

  Interner words_;
  std::vector<Ngram> ngrams_;
  HashIndex index_;
  std::vector<std::string_view> fields_;
  std::string rest_;
  size_t most_, stated_ = 0, seen_ = 0;  // n-grams
  size_t preamble_ = 0;                  // lines before the counts
  uint32_t order_ = 0, length_ = 0;      // of the model, and of the section being read
  bool begun_ = false, ended_ = false;
};

}  // namespace

NB_MODULE(_compiling, m) {
  nb::class_<Compiler>(m, "Compiler")
      .def(nb::init<size_t>())
      .def("feed", [](Compiler& compiler, nb::bytes block) { compiler.feed({block.c_str(), block.size()}); })
      .def("finish", &Compiler::finish);

  m.def("walk", [](nb::handle model, nb::iterable words) {
    SearchLm lm(model);
    nb::list steps;
    SearchLm::State state = lm.begin_sentence();
    for (nb::handle spelling : words) {
      const SearchLm::Word word = lm.word(nb::cast<std::string_view>(spelling));
      const SearchLm::Step step = lm.step(state, word);
      steps.append(nb::make_tuple(step.score, step.length, lm.knows(word)));
      state = step.next;
    }
    return nb::make_tuple(steps, lm.end_sentence(state));
  });
}
