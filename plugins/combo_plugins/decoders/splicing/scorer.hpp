// The features of a splice that depend on its words alone, one word at a time, and the rules that it must keep.
#pragma once

#include <array>
#include <optional>

#include "combo/base/native/hash_table.hpp"
#include "combo/models/lm/memo.hpp"
#include "plugins/combo_plugins/decoders/splicing/pairing.hpp"
#include "plugins/combo_plugins/decoders/splicing/sentences.hpp"
#include "plugins/combo_plugins/decoders/splicing/used.hpp"

namespace combo::splicing {

constexpr int order = 4;
constexpr int32_t none = -1;

// Whether the engines let an occurrence appear.
enum Quota : int32_t { forbidden = -1, allowed = 0, required = 1 };

// The systems' n-grams as a trie over an NgramTable's ids, each of which stands for one occurrence.
class NgramTrie {
 public:
  explicit NgramTrie(size_t ids) : repeats_of_(ids, none) { first_.reserve(ids); }

  // `prefix` is the first occurrence of the n-gram without its last symbol; none for a unigram.
  void add(int32_t prefix, int32_t symbol, int32_t id) { first_[pair_key(prefix + 1, symbol)] = id; }

  void add_repeat(int32_t first, int32_t id) {
    if (repeats_of_[first] == none) {
      repeats_of_[first] = repeats_.size();
      repeats_.emplace_back();
    }
    repeats_[repeats_of_[first]].push_back(id);
  }

  int32_t find(int32_t prefix, int32_t symbol) const {
    const int32_t* id = first_.find(pair_key(prefix + 1, symbol));
    return id ? *id : none;
  }

  // An n-gram's first occurrence that is not among the `used`; none if no engine has it that often.
  // Occurrences are used up in their order.
  int32_t unused(int32_t first, const Used& used) const {
    if (!used.has(first)) return first;
    if (repeats_of_[first] == none) return none;
    const std::vector<int32_t>& ids = repeats_[repeats_of_[first]];
    const auto found = std::partition_point(ids.begin(), ids.end(), [&](int32_t id) { return used.has(id); });
    return found == ids.end() ? none : *found;
  }

 private:
  HashMap<int32_t> first_;
  std::vector<int32_t> repeats_of_;            // by first occurrence: its place in repeats_
  std::vector<std::vector<int32_t>> repeats_;  // the later occurrences of an n-gram
};

// In the order of SEARCH_COLUMNS in scoring.py.
enum Feature { novel2, novel3, novel4, lm_score, lm_backoff, lm_overlap, kFeatures };
using Features = std::array<double, kFeatures>;

struct Context {
  std::array<int32_t, order - 1> symbols{none, none, none};  // the latest first
  std::array<int32_t, order - 1> ngrams{none, none, none};    // the n-grams that end here
  int32_t position = none;                                   // of the last token
  int32_t pairs = Pairing::paired;
  int32_t styles = ~0;
  int32_t lm_length = 1;
  LmMemo::State lm = 0;
};

struct Extension {
  Context next;
  std::array<int32_t, order> ids;  // the occurrences that it uses up
  Features features{};
  double score = 0;
};

struct Scorer {
  const Sentences& sentences;
  NgramTrie ngrams;
  Pairing pairing;
  std::vector<double> ngram_scores{};  // by id
  std::vector<int32_t> quotas{};       // by id
  std::vector<int32_t> needed{};       // the ids whose quota is `required`
  std::vector<double> symbol_scores{};
  std::vector<char> starts{}, ends{};  // by symbol: whether a sentence starts or ends with it
  std::vector<char> limited{};         // by symbol: whether it may be no more frequent than in some engine
  Features weights{};
  int32_t start_gives = 0;
  std::optional<LmMemo> lm{};

  Used nothing_used() const { return Used(ngram_scores.size()); }

  Context start() const {
    Context context;
    if (lm) context.lm = lm->begin_sentence();
    return context;
  }

  Extension score(const Context& context, const Used& used, int32_t symbol) {
    Extension extension{context, {none, none, none, none}};
    for (int n = 0; n < order && (!n || context.symbols[n - 1] != none); ++n) {
      const int32_t prefix = n ? context.ngrams[n - 1] : none;
      const int32_t ngram = n && prefix == none ? none : ngrams.find(prefix, symbol);
      if (ngram != none) extension.ids[n] = ngrams.unused(ngram, used);
      if (extension.ids[n] != none) extension.score += ngram_scores[extension.ids[n]];
      if (ngram == none && n) extension.features[novel2 + n - 1] = 1;
      if (n < order - 1) extension.next.ngrams[n] = ngram;
    }
    extension.next.symbols = {symbol, context.symbols[0], context.symbols[1]};
    if (lm) add_lm(extension, lm->step(context.lm, symbol));
    extension.score += symbol_scores[symbol];
    return weighted(extension);
  }

  Extension score_end(const Context& context) {
    Extension extension{context, {none, none, none, none}};
    if (lm) extension.features[lm_score] = lm->end_sentence(context.lm);
    return weighted(extension);
  }

  // The extension by the token at `position`, unless that breaks a rule.
  std::optional<Extension> extend(const Context& context, const Used& used, int32_t position) {
    const Token& token = sentences.tokens[position];
    Extension extension = score(context, used, token.symbol);
    if (extension.ids[0] == none ? limited[token.symbol] : quotas[extension.ids[0]] == forbidden) return std::nullopt;
    if (context.position == none) {
      if (!starts[token.symbol] && !(token.takes & start_gives)) return std::nullopt;
    } else if (extension.features[novel2]) {
      const Token& before = sentences.tokens[context.position];
      if (!(token.takes & before.gives) || token.word == before.word) return std::nullopt;
    } else if (extension.ids[1] == none) {
      return std::nullopt;  // a pair of words more often than any engine has it
    }
    extension.next.position = position;
    extension.next.pairs = pairing.after(context.pairs, token);
    extension.next.styles &= token.styles;
    if (pairing.doomed(extension.next.pairs) || !extension.next.styles) return std::nullopt;
    return extension;
  }

  bool may_end(const Context& context, const Used& used) const {
    return context.position != none && ends[context.symbols[0]] && pairing.final(context.pairs) &&
           std::all_of(needed.begin(), needed.end(), [&](int32_t id) { return used.has(id); });
  }

  // Contexts with one key have the same future, but for the occurrences that they have used.
  uint64_t key(const Context& context) const {
    uint64_t hash = hash_combine(1, pair_key(context.styles, context.pairs));
    hash = hash_combine(hash, pair_key(context.lm, context.lm_length));
    for (int32_t symbol : context.symbols) hash = hash_combine(hash, symbol);
    return context.position == none ? hash : hash_combine(hash, sentences.tokens[context.position].gives);
  }

  static void use(const Extension& extension, Used& used) {
    for (int32_t id : extension.ids)
      if (id != none) used.add(id);
  }

 private:
  // Heafield et al. (2009), section 2.4.
  void add_lm(Extension& extension, LmMemo::Step found) const {
    extension.features[lm_score] = found.score;
    extension.features[lm_backoff] = lm->order() - found.length;
    const int32_t overlap = std::min(extension.next.lm_length, found.length - 1);
    extension.features[lm_overlap] = overlap / std::max(lm->order() - 1.0, 1.0);
    extension.next.lm = found.next, extension.next.lm_length = found.length;
  }

  Extension& weighted(Extension& extension) const {
    for (int f = 0; f < kFeatures; ++f) extension.score += weights[f] * extension.features[f];
    return extension;
  }
};

}  // namespace combo::splicing
