// Every way to translate a range of the input, which is a lattice: a sentence is a lattice with one path.
#pragma once

#include <deque>
#include <map>
#include <tuple>

#include "plugins/combo_plugins/decoders/phrase/phrases.hpp"

namespace combo::phrase {

// How a copied token limits reordering.
enum Hold : uint8_t {
  kFree,
  kAnchor,  // it waits until all before it is translated
  kWall,    // and all after it waits for it
};

struct Arc {
  int32_t start, end, position;
  std::string word;
  std::vector<FeatureValue> features;
  Bigrams::Class word_class = Bigrams::kEdge;
};

struct Input {
  int32_t last = 0;
  std::vector<Arc> arcs;
  std::vector<std::vector<const Arc*>> leaving;

  // Keeps the arcs that lie on a path from the first node to the last. False if there is no such path.
  bool connect() {
    std::stable_sort(arcs.begin(), arcs.end(), [](const Arc& a, const Arc& b) { return a.start < b.start; });
    std::vector<char> reached(last + 1), leads(last + 1);
    reached[0] = leads[last] = true;
    for (const Arc& arc : arcs) reached[arc.end] |= reached[arc.start];
    for (auto arc = arcs.rbegin(); arc != arcs.rend(); ++arc) leads[arc->start] |= leads[arc->end];
    leaving.resize(last + 1);
    for (const Arc& arc : arcs)
      if (reached[arc.start] && leads[arc.end]) leaving[arc.start].push_back(&arc);
    return reached[last];
  }
};

// Arcs in a row, which spell a source phrase.
struct Path {
  const Path* before;
  const Arc* arc;
  uint32_t node;  // in the table
  Bigrams::Class first_class;
  double score;

  void write(std::vector<const Arc*>& arcs) const {
    arcs.clear();
    for (const Path* at = this; at; at = at->before) arcs.push_back(at->arc);
    std::reverse(arcs.begin(), arcs.end());
  }
};

struct Option {
  const Phrase* phrase;
  const Path* path;
  double estimate;
};

struct SourceRange {
  int32_t start, end;
  Hold hold;
  std::vector<Option> options;  // best first
};

class Options {
 public:
  // `hold(word)` is asked about each word that must be copied.
  template <class AskHold>
  Options(const Model& model, Phrases& phrases, const Input& input, AskHold hold)
      : model_(model), phrases_(phrases), input_(input), from_(input.last + 1) {
    std::vector<std::vector<uint32_t>> symbols(model.tables.size());
    for (size_t table = 0; table < symbols.size(); ++table)
      for (const Arc& arc : input.arcs) symbols[table].push_back(model.tables[table].rules.symbol(arc.word));
    for (int32_t start = 0; start < input.last; ++start) {
      check_signals();
      for (size_t table = 0; table < symbols.size(); ++table) walk(table, symbols[table], start);
      for (const Arc* arc : input.leaving[start])
        if (!is_known(arc - input.arcs.data(), symbols))
          add(paths_.emplace_back(extended(nullptr, arc, 0)), phrases.copy(arc->word), hold(arc->word));
      for (auto& [key, options] : found_) {
        const auto better = [](const Option& a, const Option& b) { return a.estimate > b.estimate; };
        if (!std::is_sorted(options.begin(), options.end(), better))
          std::stable_sort(options.begin(), options.end(), better);
        from_[start].push_back({start, key.first, key.second, std::move(options)});
      }
      found_.clear();
    }
  }

  // Shortest first.
  const std::vector<SourceRange>& from(int32_t start) const { return from_[start]; }

 private:
  bool is_known(size_t arc, const std::vector<std::vector<uint32_t>>& symbols) const {
    for (size_t table = 0; table < symbols.size(); ++table) {
      const RuleTable& rules = model_.tables[table].rules;
      const uint32_t node = rules.child(rules.root(), symbols[table][arc]);
      if (node != kNone && rules.rules(node).size()) return true;
    }
    return false;
  }

  Path extended(const Path* before, const Arc* arc, uint32_t node) const {
    double score = before ? before->score + model_.path_bigrams.weight(before->arc->word_class, arc->word_class) : 0;
    for (const FeatureValue& feature : arc->features) score += model_.weighted(feature);
    return {before, arc, node, before ? before->first_class : arc->word_class, score};
  }

  // Follows the lattice and the table together, a word at a time. Of paths with the same words and ends
  // only the best is kept, since there may be exponentially many.
  void walk(size_t table, const std::vector<uint32_t>& symbols, int32_t start) {
    const RuleTable& rules = model_.tables[table].rules;
    level_.assign(1, nullptr);
    for (int32_t length = 1; length <= model_.longest_phrase && !level_.empty(); ++length) {
      longer_.clear();
      for (const Path* path : level_)
        for (const Arc* arc : input_.leaving[path ? path->arc->end : start]) {
          const uint32_t node = rules.child(path ? path->node : rules.root(), symbols[arc - input_.arcs.data()]);
          if (node != kNone) longer_.push_back(extended(path, arc, node));
        }
      std::sort(longer_.begin(), longer_.end(), [](const Path& a, const Path& b) {
        return std::tie(a.arc->end, a.node, b.score, a.arc) < std::tie(b.arc->end, b.node, a.score, b.arc);
      });
      level_.clear();
      for (const Path& path : longer_) {
        if (!level_.empty() && level_.back()->node == path.node && level_.back()->arc->end == path.arc->end) continue;
        const Path& stored = paths_.emplace_back(path);
        level_.push_back(&stored);
        if (!rules.rules(stored.node).size()) continue;
        stored.write(arcs_);
        words_.clear();
        for (const Arc* arc : arcs_) words_.push_back(arc->word);
        add(stored, phrases_.translations(table, stored.node, words_), kFree);
      }
    }
  }

  void add(const Path& path, Span<Phrase> phrases, Hold hold) {
    std::vector<Option>& options = found_[{path.arc->end, hold}];
    if (options.empty()) options.reserve(phrases.size());
    for (const Phrase& phrase : phrases) options.push_back({&phrase, &path, phrase.estimate + path.score});
  }

  const Model& model_;
  Phrases& phrases_;
  const Input& input_;
  std::vector<std::vector<SourceRange>> from_;
  std::deque<Path> paths_;
  std::map<std::pair<int32_t, Hold>, std::vector<Option>> found_;  // from one start, by end
  std::vector<const Path*> level_;
  std::vector<Path> longer_;
  std::vector<const Arc*> arcs_;
  std::vector<std::string_view> words_;
};

}  // namespace combo::phrase
