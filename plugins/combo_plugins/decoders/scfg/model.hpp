// What the chart decoder knows before it sees weights or a sentence. See design.py for each setting.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "chart_lm.hpp"
#include "combo/base/native/interner.hpp"
#include "combo/core/graph/hypergraph.hpp"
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
  std::deque<ChartLm> lms;
  Features per_log10;  // for each language model
  Features per_word, per_unknown, per_piece, per_swap;
  std::vector<int32_t> arc_features;
  size_t feature_count = 0;

  Interner labels;  // spelled as gaps
  uint32_t goal = 0;
  std::vector<uint32_t> unknown_labels;
  std::string unknown_suffix;
  bool copy_any = false, has_glue_grammar = false;
  uint32_t pop_limit = 0, rule_limit = 0, swap_span = 0;
  double beam = 0;
  size_t work_limit = 0;

  uint32_t label(const Grammar& grammar, uint32_t symbol) { return labels.add(grammar.table.spelling(symbol)); }

  uint32_t symbol(Grammar& grammar, uint32_t label) const {
    if (label >= grammar.symbols.size()) grammar.symbols.resize(labels.size());
    std::optional<uint32_t>& known = grammar.symbols[label];
    if (!known) known = grammar.table.symbol(labels[label]);
    return *known;
  }
};

// The order in which unary rules apply. They rewrite one label as another over the same span. Each label has a
// level, such that a unary rule leads to a higher one. A rule that would close a cycle does not, and is never used.
class UnaryOrder {
 public:
  explicit UnaryOrder(Model& model) {
    for (const Grammar& grammar : model.grammars) read(model, grammar);
    above_.resize(model.labels.size());
    levels_.resize(above_.size());
    const std::vector<uint32_t> order = finishing_order();
    std::vector<char> passed(above_.size());
    for (auto label = order.rbegin(); label != order.rend(); ++label) {
      passed[*label] = true;
      for (uint32_t lhs : above_[*label])
        if (passed[lhs]) cyclic.emplace_back(lhs, *label);
        else levels_[lhs] = std::max(levels_[lhs], levels_[*label] + 1);
    }
  }

  bool is_rewritten(uint32_t label) const { return label < above_.size() && !above_[label].empty(); }
  int level(uint32_t label) const { return levels_[label]; }

  std::vector<std::pair<uint32_t, uint32_t>> cyclic;  // (left-hand side, gap) of the rules that are never used

 private:
  void read(Model& model, const Grammar& grammar) {
    const RuleTable& table = grammar.table;
    const uint32_t gap = table.child(table.root(), table.gap());
    if (gap == kNone) return;
    for (const auto& [symbol, node] : table.children(gap)) {
      if (symbol == table.gap() || !table.is_gap(symbol)) continue;
      const uint32_t label = model.label(grammar, symbol);
      if (label >= above_.size()) above_.resize(label + 1);
      std::vector<uint32_t>& above = above_[label];
      for (const auto& rule : table.rules(node)) above.push_back(model.label(grammar, rule.lhs));
      std::sort(above.begin(), above.end());
      above.erase(std::unique(above.begin(), above.end()), above.end());
    }
  }

  // Depth first, without recursion.
  std::vector<uint32_t> finishing_order() const {
    std::vector<uint32_t> order, stack, taken(above_.size());
    std::vector<char> seen(above_.size());
    auto visit = [&](uint32_t label) {
      if (!std::exchange(seen[label], true)) stack.push_back(label);
    };
    for (uint32_t root = 0; root < above_.size(); ++root)
      for (visit(root); !stack.empty();) {
        const uint32_t label = stack.back();
        if (taken[label] < above_[label].size()) visit(above_[label][taken[label]++]);
        else order.push_back(label), stack.pop_back();
      }
    return order;
  }

  std::vector<std::vector<uint32_t>> above_;
  std::vector<int> levels_;
};

}  // namespace combo::scfg
