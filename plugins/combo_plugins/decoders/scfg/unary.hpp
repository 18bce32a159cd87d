// The order in which unary rules apply. They rewrite one label as another over the same span.
#pragma once

#include "model.hpp"

namespace combo::scfg {

// Gives each label a level, such that a unary rule leads to a higher one. A rule that would close a cycle
// does not, and is never used.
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
        if (passed[lhs])
          cyclic.emplace_back(lhs, *label);
        else
          levels_[lhs] = std::max(levels_[lhs], levels_[*label] + 1);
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
      if (!seen[label]) seen[label] = true, stack.push_back(label);
    };
    for (uint32_t root = 0; root < above_.size(); ++root)
      for (visit(root); !stack.empty();)
        if (const uint32_t label = stack.back(); taken[label] < above_[label].size())
          visit(above_[label][taken[label]++]);
        else
          order.push_back(label), stack.pop_back();
    return order;
  }

  std::vector<std::vector<uint32_t>> above_;
  std::vector<int> levels_;
};

}  // namespace combo::scfg
