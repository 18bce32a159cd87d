// What the chart decoder knows before it sees weights or a sentence. See design.py for each setting.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "boundaries.hpp"
#include "combo/core/graph/hypergraph.hpp"
#include "combo/base/native/interner.hpp"
#include "combo/smt/rules/table.hpp"

namespace combo::scfg {

using Rule = RuleTable::Rule;
using Features = std::vector<FeatureValue>;

// A stretch of some pool.
struct Range {
  uint32_t first = 0, last = 0;
  uint32_t size() const { return last - first; }
  bool empty() const { return first == last; }
};

template <class Pool>
uint32_t end_of(const Pool& pool) {
  return static_cast<uint32_t>(pool.size());
}

struct Grammar {
  RuleTable table;
  uint32_t max_span;             // 0: spans of any length, but only from the start of the sentence
  std::vector<int32_t> columns;  // the feature of each column, or -1
  Features per_rule;
  std::vector<std::optional<uint32_t>> symbols{};  // for each label, once it has been looked up

  bool applies(uint32_t start, uint32_t length) const { return max_span ? length <= max_span : start == 0; }
};

struct Model {
  std::vector<Grammar> grammars;
  std::deque<Boundaries> lms;
  Features per_log10;  // for each language model
  Features per_word, per_unknown, per_piece, per_swap;
  std::vector<int32_t> arc_features;
  size_t feature_count = 0;

  Interner labels;  // spelled as gaps
  uint32_t goal = 0;
  std::vector<uint32_t> unknown_labels;
  std::string unknown_suffix;
  bool copy_any = false, own_glue = false;
  uint32_t pops = 0, rule_limit = 0, swap_span = 0;
  double beam = 0;
  size_t most_steps = 0;

  uint32_t label(const Grammar& grammar, uint32_t symbol) { return labels.add(grammar.table.spelling(symbol)); }

  uint32_t symbol(Grammar& grammar, uint32_t label) const {
    if (label >= grammar.symbols.size()) grammar.symbols.resize(labels.size());
    std::optional<uint32_t>& known = grammar.symbols[label];
    if (!known) known = grammar.table.symbol(labels[label]);
    return *known;
  }
};

}  // namespace combo::scfg
