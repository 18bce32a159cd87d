// The best translations of each source phrase, scored out of context once and kept for as long as the weights stay.
#pragma once

#include <cstring>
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
  int32_t id;
  int32_t applies;  // to which of the reordering scores' cases; kReorderingScores for always
  float value;
};

// All of a translation's score that does not depend on its context.
struct PhraseScores {
  double score = 0, estimate = 0;  // without the language models; with them, out of context
  std::array<double, kReorderingScores> reordering{};
  uint64_t forward_key = 0;  // equal for phrases that score the next phrase's orientation alike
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
      left_ = std::max<size_t>(size, 1 << 15);
      next_ = blocks_.emplace_back(new uint64_t[left_]).get();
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
  Phrase copied_to(Arena& arena) const {
    return {*this, arena.keep(lm_words), arena.keep(words), arena.keep(features), arena.keep(links)};
  }
};

class Phrases {
 public:
  struct Word {
    std::string spelling;
    Bigrams::Class word_class;
  };

  explicit Phrases(Model& model) : model_(model) {}

  const Word& word(int32_t id) const { return words_[id]; }

  void forget_scores() { lists_.clear(), arena_ = {}, cached_ = 0; }

  // Between sentences, so that memory stays bounded.
  void limit_memory() {
    for (LanguageModel& each : model_.lms)
      if (each.lm.trim()) forget_scores();
    if (cached_ + words_.size() > kMostCached) forget_scores(), forget_words();
  }

  // Best first. `node` is where the words of `source` lead in the table.
  Span<Phrase> translations(size_t index, uint32_t node, const std::vector<std::string_view>& source) {
    const uint64_t key = pair_key(index, node);
    if (const Span<Phrase>* known = lists_.find(key)) return *known;
    const Table& table = model_.tables[index];
    rules_.clear(), ranked_.clear();
    for (const auto& rule : table.rules.rules(node)) {
      read(scratch_, index, rule);
      ranked_.emplace_back(-scratch_.estimate, rules_.size());
      rules_.push_back(rule);
    }
    const size_t size = std::min(table.limit, ranked_.size());
    std::partial_sort(ranked_.begin(), ranked_.begin() + size, ranked_.end());
    list_.clear();
    for (size_t i = 0; i < size; ++i) {
      const Rule& rule = rules_[ranked_[i].second];
      read(scratch_, index, rule);
      for (const RuleLink& link : rule.links) {
        if (link.source >= source.size()) throw Damaged();
        scratch_.links.push_back(link);
      }
      for (const Reordering& each : table.reorderings)
        add_reordering(scratch_, each, each.table ? look_up(each, source, scratch_) : rule.values);
      list_.push_back(scratch_.copied_to(arena_));
    }
    cached_ += size;
    return lists_[key] = arena_.keep(list_);
  }

  // The translation of a word that no table has.
  Span<Phrase> copy(std::string_view spelling) {
    Draft& phrase = scratch_;
    phrase.clear();
    if (!model_.drop_unknown || spelling.find_first_of("0123456789") != std::string_view::npos)
      phrase.words.push_back(number(spelling)), phrase.links.push_back({0, 0});
    add(phrase, model_.unknown);
    phrase.copied = true;
    phrase.score -= model_.copy_penalty;
    score_words(phrase);
    for (const Reordering& each : model_.copy_reorderings) add_reordering(phrase, each, nullptr);
    list_.assign(1, phrase.copied_to(arena_));
    ++cached_;
    return arena_.keep(list_);
  }

 private:
  static constexpr size_t kMostCached = 500'000;
  struct InLm {
    uint32_t word;
    bool known;
  };

  void forget_words() { words_.clear(), numbers_.clear(), in_lms_.clear(), by_symbol_.clear(); }

  int32_t number(std::string_view spelling) {
    if (const uint32_t known = numbers_.find(spelling); known != kNone) return known;
    const Word word{std::string(spelling), model_.target_bigrams.of(spelling)};
    in_lms_.resize(words_.size() * model_.lms.size());  // in case an error broke off the word before
    for (LanguageModel& each : model_.lms) {
      const uint32_t id = each.lm.word(word.spelling);
      in_lms_.push_back({id, each.unknown.empty() || each.lm.knows(id)});
    }
    words_.push_back(word);
    return numbers_.add(spelling);
  }

  int32_t number(size_t table, uint32_t symbol) {
    if (const int32_t* known = by_symbol_.find(pair_key(table, symbol))) return *known;
    const std::string_view spelling = model_.tables[table].rules.spelling(symbol);
    if (!nb::steal(PyUnicode_DecodeUTF8(spelling.data(), spelling.size(), nullptr)).is_valid())
      throw nb::python_error();
    const int32_t id = number(spelling);
    return by_symbol_[pair_key(table, symbol)] = id;
  }

  static double checked(float value) {
    if (!std::isfinite(value)) throw Damaged();
    return value;
  }

  void add(Draft& phrase, const FeatureValue& feature) {
    phrase.features.push_back({feature.id, kReorderingScores, static_cast<float>(feature.value)});
    phrase.score += model_.weighted(feature);
  }

  void read(Draft& phrase, size_t index, const Rule& rule) {
    phrase.clear();
    const std::vector<int32_t>& features = model_.tables[index].features;
    for (size_t column = 0; column < features.size(); ++column)
      if (features[column] >= 0) add(phrase, {features[column], checked(rule.values[column])});
    for (uint32_t symbol : rule.target) phrase.words.push_back(number(index, symbol));
    score_words(phrase);
  }

  void score_words(Draft& phrase) {
    const std::vector<int32_t>& words = phrase.words;
    add(phrase, model_.phrase);
    add(phrase, {model_.word.id, model_.word.value * words.size()});
    for (size_t i = 1; i < words.size(); ++i)
      phrase.score += model_.target_bigrams.weight(words_[words[i - 1]].word_class, words_[words[i]].word_class);
    if (!words.empty())
      phrase.first_class = words_[words.front()].word_class, phrase.last_class = words_[words.back()].word_class;
    double lm_estimate = 0;
    for (size_t m = 0; m < model_.lms.size(); ++m) {
      LanguageModel& each = model_.lms[m];
      uint32_t state = each.lm.null_context();
      for (int32_t word : words) {
        const InLm& known = in_lms_[word * model_.lms.size() + m];
        if (!known.known)
          for (const FeatureValue& feature : each.unknown) add(phrase, feature);
        const auto step = each.lm.step(state, known.word);
        state = step.next;
        phrase.lm_words.push_back({known.word, state, step.score});
      }
      float rest = 0;
      for (auto word = phrase.lm_words.rbegin(); word != phrase.lm_words.rbegin() + words.size(); ++word)
        rest += std::exchange(word->rest, rest);
      lm_estimate += model_.weights[each.feature] * kLn10 * rest;
    }
    phrase.estimate = phrase.score + lm_estimate;
  }

  // The phrase pair's row in a reordering table, or null.
  const float* look_up(const Reordering& reordering, const std::vector<std::string_view>& source, const Draft& phrase) {
    const RuleTable& table = *reordering.table;
    uint32_t node = table.root();
    for (std::string_view word : source)
      if ((node = table.child(node, table.symbol(word))) == kNone) return nullptr;
    symbols_.clear();
    if (reordering.by_target)
      for (int32_t word : phrase.words) symbols_.push_back(table.symbol(words_[word].spelling));
    for (const auto& rule : table.rules(node))
      if (std::equal(symbols_.begin(), symbols_.end(), rule.target.begin(), rule.target.end())) return rule.values;
    return nullptr;
  }

  void add_reordering(Draft& phrase, const Reordering& reordering, const float* row) {
    for (int32_t which = 0; which < kReorderingScores; ++which) {
      const auto [feature, column, otherwise] = reordering.turns[which];
      const float value = row && column >= 0 ? row[column] : otherwise;
      if (feature < 0 || checked(value) == 0) continue;
      phrase.features.push_back({feature, which, value});
      phrase.reordering[which] += model_.weights[feature] * value;
      uint32_t bits;
      std::memcpy(&bits, &value, sizeof bits);
      if (which >= kOrientations)
        phrase.forward_key = hash_combine(phrase.forward_key, pair_key(feature * kReorderingScores + which, bits));
    }
  }

  Model& model_;
  std::vector<Word> words_;
  std::vector<InLm> in_lms_;  // word by word, model by model
  Interner numbers_;
  HashMap<int32_t> by_symbol_;
  Arena arena_;
  HashMap<Span<Phrase>> lists_;
  size_t cached_ = 0;
  Draft scratch_;
  std::vector<Phrase> list_;
  std::vector<Rule> rules_;
  std::vector<std::pair<double, size_t>> ranked_;
  std::vector<uint32_t> symbols_;
};

}  // namespace combo::phrase
