// Rules made ready for the search: weighted, sorted and pruned when they are first needed, and then kept.
#pragma once

#include <cmath>

#include "model.hpp"

namespace combo::scfg {

struct Option {
  double score;  // of its own features, and of its words as far as the language models can tell
  uint32_t label, arity;
  Range target;  // a word's number, or ~i for gap i in source order
  Range chunks;  // the target again, with each run of words as one state for each language model
  Range links;
  uint32_t lm_scores;
  const Features* constants;
  const Grammar* grammar;  // null for the decoder's own rules
  const float* values;
};

struct WordLink {
  uint32_t source_place, target_word;  // the second counts words only
};

class Options {
 public:
  static constexpr uint32_t kAnyLabel = kNone - 1;

  Options(Model& model, const UnaryOrder& unary) : model_(model), unary_(unary) {}

  void set_weights(std::vector<double> given) {
    weights = std::move(given);
    lm_weights.clear();
    for (const FeatureValue& unit : model_.per_log10) lm_weights.push_back(weights[unit.id] * unit.value);
    forget();
  }

  // Call between sentences.
  void limit_memory() {
    size_t held = options_.size() + words.size();
    for (ChartLm& lm : model_.lms) held += lm.trim() ? kMostHeld : lm.prefixes() / 4;
    if (held > kMostHeld) forget();
  }

  const Option& operator[](uint32_t option) const { return options_[option]; }
  double weighted(const Features& features) const {
    double sum = 0;
    for (const FeatureValue& feature : features) sum += weights[feature.id] * feature.value;
    return sum;
  }

  // The best rules at a node of the trie, best first. `gaps` gives each source place its gap's number, or -1.
  Range at(uint32_t grammar, uint32_t node, const std::vector<int32_t>& gaps, uint32_t unary_gap = kNone) {
    if (const Range* known = by_node_.find(pair_key(grammar, node))) return *known;
    const Range rules = prepare(grammar, node, gaps, unary_gap);
    return by_node_[pair_key(grammar, node)] = rules;
  }

  // A word copied from the source, under each label of unknown words.
  Range copies(const std::string& word) {
    const uint32_t first = end_of(options_);
    for (uint32_t label : model_.unknown_labels) {
      target_ = {target_word(word + model_.unknown_suffix)}, links_ = {{0, 0}};
      add(label, 0, model_.per_unknown);
    }
    return {first, end_of(options_)};
  }

  void add_features(const Option& option, double* sums) const {
    for (const FeatureValue& feature : *option.constants) sums[feature.id] += feature.value;
    const size_t length = std::count_if(targets.begin() + option.target.first, targets.begin() + option.target.last,
                                        [](int32_t symbol) { return symbol >= 0; });
    for (const FeatureValue& feature : model_.per_word) sums[feature.id] += feature.value * length;
    if (!option.grammar) return;
    for (size_t column = 0; column < option.grammar->columns.size(); ++column)
      if (const int32_t id = option.grammar->columns[column]; id >= 0) sums[id] += option.values[column];
  }

  // <s> and </s> in the rules of a glue grammar.
  bool is_marker(int32_t word) const { return model_.has_glue_grammar && word <= kEnd; }

  std::vector<double> weights, lm_weights;
  Interner words;
  std::vector<int32_t> targets, chunks;
  std::vector<ChartState> states;
  std::vector<double> lm_scores;
  std::vector<WordLink> links;
  Range start, same, glue, swap;  // the decoder's own rules

 private:
  static constexpr size_t kMostHeld = 1'000'000;
  static constexpr int32_t kStart = 0, kEnd = 1;

  void forget() {
    for (ChartLm& lm : model_.lms) lm.forget();
    roll_back({});
    words.clear(), lm_words_.clear(), by_node_.reset(), by_symbol_.reset();
    target_word("<s>"), target_word("</s>");
    auto built_in = [&](std::vector<int32_t> target, const Features& constants) {
      target_ = std::move(target);
      links_.clear();
      add(kAnyLabel, end_of(target_), constants);
      return Range{end_of(options_) - 1, end_of(options_)};
    };
    start = built_in({}, nothing_), same = built_in({~0}, nothing_);
    glue = built_in({~0, ~1}, model_.per_piece), swap = built_in({~0, ~2, ~1}, model_.per_swap);
    options_[start.first].chunks = {end_of(chunks), end_of(chunks) + 1};
    chunks.push_back(end_of(states));
    for (const ChartLm& lm : model_.lms) states.push_back(lm.sentence_start());
  }

  struct Sizes {
    size_t options, targets, chunks, states, lm_scores, links;
  };
  Sizes sizes() const {
    return {options_.size(), targets.size(), chunks.size(), states.size(), lm_scores.size(), links.size()};
  }
  void roll_back(Sizes to) {
    options_.resize(to.options), targets.resize(to.targets), chunks.resize(to.chunks);
    states.resize(to.states), lm_scores.resize(to.lm_scores), links.resize(to.links);
  }

  Range prepare(uint32_t grammar, uint32_t node, const std::vector<int32_t>& gaps, uint32_t unary_gap) {
    const Sizes before = sizes();
    std::vector<Rule> rules;
    std::vector<std::pair<double, uint32_t>> ranking;
    for (const Rule& rule : model_.grammars[grammar].table.rules(node)) {
      if (unary_gap != kNone && unary_.level(number(grammar, rule.lhs)) <= unary_.level(unary_gap)) continue;
      ranking.emplace_back(-add(grammar, rule, gaps), end_of(rules));
      rules.push_back(rule);
    }
    if (rules.size() > model_.rule_limit) {
      roll_back(before);
      std::partial_sort(ranking.begin(), ranking.begin() + model_.rule_limit, ranking.end());
      for (size_t i = 0; i < model_.rule_limit; ++i) add(grammar, rules[ranking[i].second], gaps);
    } else if (rules.size() > 1) {
      std::stable_sort(options_.begin() + before.options, options_.end(),
                       [](const Option& a, const Option& b) { return a.score > b.score; });
    }
    return {static_cast<uint32_t>(before.options), end_of(options_)};
  }

  double add(uint32_t index, const Rule& rule, const std::vector<int32_t>& gaps) {
    const Grammar& grammar = model_.grammars[index];
    const RuleTable& table = grammar.table;
    constexpr int32_t unlinked = INT32_MIN;
    target_.clear(), links_.clear(), words_before_.clear();
    uint32_t length = 0;
    for (uint32_t symbol : rule.target) {
      words_before_.push_back(length);
      target_.push_back(table.is_gap(symbol) ? unlinked : static_cast<int32_t>(number(index, symbol)));
      if (target_.back() >= 0) ++length;
    }
    filled_.assign(gaps.size(), false);
    uint32_t arity = 0;
    for (const auto& [from, to] : rule.links) {
      require_intact(from < gaps.size() && to < target_.size() && (gaps[from] >= 0) == (target_[to] < 0));
      if (gaps[from] < 0) {
        links_.push_back({from, words_before_[to]});
        continue;
      }
      require_intact(target_[to] == unlinked && !filled_[from]);
      target_[to] = ~gaps[from];
      filled_[from] = true;
      ++arity;
    }
    require_intact(arity == target_.size() - length && arity == gaps.size() - std::count(gaps.begin(), gaps.end(), -1));
    require_intact(table.is_gap(rule.lhs));
    Option& option = add(number(index, rule.lhs), arity, grammar.per_rule);
    option.grammar = &grammar, option.values = rule.values;
    for (size_t column = 0; column < grammar.columns.size(); ++column)
      if (const int32_t id = grammar.columns[column]; id >= 0) option.score += weights[id] * option.values[column];
    require_intact(std::isfinite(option.score));
    return option.score;
  }

  static void require_intact(bool condition) {
    if (!condition) throw Damaged();
  }

  // The rule in target_ and links_.
  Option& add(uint32_t label, uint32_t arity, const Features& constants) {
    Option option{weighted(constants), label, arity, {}, {}, {}, end_of(lm_scores), &constants, nullptr, nullptr};
    option.target.first = end_of(targets), option.chunks.first = end_of(chunks), option.links.first = end_of(links);
    targets.insert(targets.end(), target_.begin(), target_.end());
    links.insert(links.end(), links_.begin(), links_.end());
    const size_t count = model_.lms.size();
    lm_scores.resize(lm_scores.size() + count);
    const double per_word = weighted(model_.per_word);
    for (size_t place = 0; place < target_.size(); ++place) {
      const int32_t word = target_[place];
      if (word < 0) {
        chunks.push_back(word);
        continue;
      }
      option.score += per_word;
      if (place == 0 || target_[place - 1] < 0) {
        chunks.push_back(end_of(states));
        for (const ChartLm& lm : model_.lms) states.push_back(lm.empty());
      }
      for (size_t m = 0; m < count; ++m) {
        ChartLm& lm = model_.lms[m];
        ChartState& run = states[chunks.back() + m];
        if (!is_marker(word))
          lm_scores[option.lm_scores + m] += lm.append(run, lm_words_[word * count + m]);
        else if (word == kStart)  // The end is scored at the goal.
          lm.join(run, lm.sentence_start());
      }
    }
    for (size_t m = 0; m < count; ++m) option.score += lm_weights[m] * lm_scores[option.lm_scores + m];
    option.target.last = end_of(targets), option.chunks.last = end_of(chunks), option.links.last = end_of(links);
    return options_.emplace_back(option);
  }

  // Of a table's label or word.
  uint32_t number(uint32_t index, uint32_t symbol) {
    if (const uint32_t* known = by_symbol_.find(pair_key(index, symbol))) return *known;
    const std::string_view spelling = model_.grammars[index].table.spelling(symbol);
    const uint32_t id = is_gap(spelling) ? model_.labels.add(spelling) : target_word(spelling);
    return by_symbol_[pair_key(index, symbol)] = id;
  }

  int32_t target_word(std::string_view spelling) {
    const size_t before = words.size();
    const uint32_t word = words.add(spelling);
    if (word == before)
      for (ChartLm& lm : model_.lms) lm_words_.push_back(lm.word(spelling));
    return static_cast<int32_t>(word);
  }

  Model& model_;
  const UnaryOrder& unary_;
  const Features nothing_;
  std::vector<Option> options_;
  HashMap<Range> by_node_;
  HashMap<uint32_t> by_symbol_;
  std::vector<uint32_t> lm_words_, words_before_;
  std::vector<int32_t> target_;
  std::vector<WordLink> links_;
  std::vector<char> filled_;
};

}  // namespace combo::scfg
