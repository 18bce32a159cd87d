// The features of a splice that depend on its words alone, one word at a time, and the rules that it must keep.
#pragma once

#include <array>
#include <optional>

#include "combo/models/lm/memo.hpp"
#include "plugins/combo_plugins/decoders/splicing/grams.hpp"
#include "plugins/combo_plugins/decoders/splicing/pairing.hpp"

namespace combo::splicing {

// In the order of SEARCH_COLUMNS in scoring.py.
enum Feature { novel2, novel3, novel4, lm_score, lm_backoff, lm_overlap, feature_count };
using Features = std::array<double, feature_count>;

struct Context {
  std::array<int32_t, order - 1> symbols{none, none, none};  // the latest first
  std::array<int32_t, order - 1> grams{none, none, none};    // the n-grams that end here
  int32_t position = none, pairs = Pairing::paired, lm_length = 1, styles = ~0;
  LmMemo::State lm = 0;
};

struct Step {
  Context next;
  std::array<int32_t, order> ids;  // the occurrences that it uses up
  Features features{};
  double score = 0;
};

struct Scorer {
  const Sentences& sentences;
  Grams grams;
  Pairing pairing;
  std::vector<double> gains{};             // by id
  std::vector<int32_t> quotas{};           // by id
  std::vector<int32_t> needed{};           // the ids whose quota is `required`
  std::vector<double> symbol_gains{};
  std::vector<char> starts{}, ends{};  // by symbol: whether a sentence starts or ends with it
  std::vector<char> limited{};         // by symbol: whether it may be no more frequent than in some engine
  Features weights{};
  int32_t start_gives = 0;
  std::optional<LmMemo> lm{};

  size_t bit_words() const { return (gains.size() + 63) / 64; }

  Context start() const {
    Context context;
    if (lm) context.lm = lm->begin_sentence();
    return context;
  }

  Step score(const Context& context, const uint64_t* used, int32_t symbol) {
    Step step{context, {none, none, none, none}};
    for (int n = 0; n < order && (!n || context.symbols[n - 1] != none); ++n) {
      const int32_t prefix = n ? context.grams[n - 1] : none;
      const int32_t gram = n && prefix == none ? none : grams.find(prefix, symbol);
      if (gram != none && (step.ids[n] = grams.unused(gram, used)) != none) step.score += gains[step.ids[n]];
      if (gram == none && n) step.features[novel2 + n - 1] = 1;
      if (n < order - 1) step.next.grams[n] = gram;
    }
    step.next.symbols = {symbol, context.symbols[0], context.symbols[1]};
    if (lm) add_lm(step, lm->step(context.lm, symbol));
    step.score += symbol_gains[symbol];
    return weighted(step);
  }

  Step score_end(const Context& context) {
    Step step{context, {none, none, none, none}};
    if (lm) step.features[lm_score] = lm->end_sentence(context.lm);
    return weighted(step);
  }

  // The step to the token at `position`, unless that breaks a rule.
  std::optional<Step> extend(const Context& context, const uint64_t* used, int32_t position) {
    const Token& token = sentences.tokens[position];
    Step step = score(context, used, token.symbol);
    if (step.ids[0] == none ? limited[token.symbol] : quotas[step.ids[0]] == forbidden) return std::nullopt;
    if (context.position == none) {
      if (!starts[token.symbol] && !(token.takes & start_gives)) return std::nullopt;
    } else if (step.features[novel2]) {
      const Token& before = sentences.tokens[context.position];
      if (!(token.takes & before.gives) || token.word == before.word) return std::nullopt;
    } else if (step.ids[1] == none) {
      return std::nullopt;  // a pair of words more often than any engine has it
    }
    step.next.position = position;
    step.next.pairs = pairing.after(context.pairs, token);
    step.next.styles &= token.styles;
    if (pairing.doomed(step.next.pairs) || !step.next.styles) return std::nullopt;
    return step;
  }

  bool may_end(const Context& context, const uint64_t* used) const {
    return context.position != none && ends[context.symbols[0]] && pairing.final(context.pairs) &&
           std::all_of(needed.begin(), needed.end(), [&](int32_t id) { return has(used, id); });
  }

  // Contexts with one key have the same future, but for the occurrences that they have used.
  uint64_t key(const Context& context) const {
    uint64_t hash = hash_combine(hash_combine(hash_combine(hash_combine(1, context.styles), context.pairs), context.lm), context.lm_length);
    for (int32_t symbol : context.symbols) hash = hash_combine(hash, symbol);
    return context.position == none ? hash : hash_combine(hash, sentences.tokens[context.position].gives);
  }

  static void use(const Step& step, uint64_t* used) {
    for (int32_t id : step.ids)
      if (id != none) put(used, id);
  }

 private:
  // Heafield et al. (2009), section 2.4.
  void add_lm(Step& step, LmMemo::Step found) const {
    step.features[lm_score] = found.score;
    step.features[lm_backoff] = lm->order() - found.length;
    step.features[lm_overlap] = std::min(step.next.lm_length, found.length - 1) / std::max(lm->order() - 1.0, 1.0);
    step.next.lm = found.next, step.next.lm_length = found.length;
  }

  Step& weighted(Step& step) const {
    for (int feature = 0; feature < feature_count; ++feature) step.score += weights[feature] * step.features[feature];
    return step;
  }
};

}  // namespace combo::splicing
