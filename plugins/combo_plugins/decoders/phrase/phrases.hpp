// The best translations of each source phrase, scored once and kept for as long as the weights stay.
#pragma once

#include <cstring>

#include "plugins/combo_plugins/decoders/phrase/phrase.hpp"

namespace combo::phrase {

class Phrases {
 public:
  struct Word {
    std::string spelling;
    Bigrams::Class group;
  };

  explicit Phrases(Model& model) : model_(model) {}

  const Word& word(int32_t id) const { return words_[id]; }

  void forget_scores() { lists_.clear(), arena_ = {}, kept_ = 0; }

  // Between sentences, so that memory stays bounded.
  void tidy() {
    for (LanguageModel& each : model_.lms)
      if (each.lm.trim()) forget_scores();
    if (kept_ + words_.size() > kMostKept) forget_scores(), forget_words();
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
        add_turns(scratch_, each, each.table ? look_up(each, source, scratch_) : rule.values);
      list_.push_back(scratch_.kept(arena_));
    }
    kept_ += size;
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
    for (const Reordering& each : model_.copy_reorderings) add_turns(phrase, each, nullptr);
    list_.assign(1, phrase.kept(arena_)), ++kept_;
    return arena_.keep(list_);
  }

 private:
  static constexpr size_t kMostKept = 500'000;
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
    phrase.features.push_back({feature.id, kTurns, static_cast<float>(feature.value)});
    phrase.score += model_.weighed(feature);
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
      phrase.score += model_.target_bigrams.weight(words_[words[i - 1]].group, words_[words[i]].group);
    if (!words.empty())
      phrase.first_class = words_[words.front()].group, phrase.last_class = words_[words.back()].group;
    double fluency = 0;
    for (size_t m = 0; m < model_.lms.size(); ++m) {
      LanguageModel& each = model_.lms[m];
      uint32_t state = each.lm.null_context();
      for (int32_t word : words) {
        const InLm& known = in_lms_[word * model_.lms.size() + m];
        if (!known.known)
          for (const FeatureValue& feature : each.unknown) add(phrase, feature);
        const auto step = each.lm.step(state, known.word);
        phrase.lm_words.push_back({known.word, state = step.next, step.score});
      }
      float rest = 0;
      for (auto word = phrase.lm_words.rbegin(); word != phrase.lm_words.rbegin() + words.size(); ++word)
        rest += std::exchange(word->rest, rest);
      fluency += model_.weights[each.feature] * kLn10 * rest;
    }
    phrase.estimate = phrase.score + fluency;
  }

  // The phrase pair's row in a reordering table, or null.
  const float* look_up(const Reordering& reordering, const std::vector<std::string_view>& source, const Draft& phrase) {
    const RuleTable& table = *reordering.table;
    uint32_t node = table.root();
    for (std::string_view word : source) {
      const uint32_t symbol = table.symbol(word);
      if (symbol == kNone || (node = table.child(node, symbol)) == kNone) return nullptr;
    }
    symbols_.clear();
    if (reordering.by_target)
      for (int32_t word : phrase.words) symbols_.push_back(table.symbol(words_[word].spelling));
    for (const auto& rule : table.rules(node))
      if (std::equal(symbols_.begin(), symbols_.end(), rule.target.begin(), rule.target.end())) return rule.values;
    return nullptr;
  }

  void add_turns(Draft& phrase, const Reordering& reordering, const float* row) {
    for (int32_t turn = 0; turn < kTurns; ++turn) {
      const auto [feature, column, otherwise] = reordering.turns[turn];
      const float value = row && column >= 0 ? row[column] : otherwise;
      if (feature < 0 || checked(value) == 0) continue;
      phrase.features.push_back({feature, turn, value});
      phrase.turns[turn] += model_.weights[feature] * value;
      uint32_t bits;
      std::memcpy(&bits, &value, sizeof bits);
      if (turn >= kOrientations) phrase.onward = hash_combine(phrase.onward, (uint64_t(feature) * kTurns + turn) << 32 | bits);
    }
  }

  Model& model_;
  std::vector<Word> words_;
  std::vector<InLm> in_lms_;  // word by word, model by model
  Interner numbers_;
  HashMap<int32_t> by_symbol_;
  Arena arena_;
  HashMap<Span<Phrase>> lists_;
  size_t kept_ = 0;
  Draft scratch_;
  std::vector<Phrase> list_;
  std::vector<Rule> rules_;
  std::vector<std::pair<double, size_t>> ranked_;
  std::vector<uint32_t> symbols_;
};

}  // namespace combo::phrase
