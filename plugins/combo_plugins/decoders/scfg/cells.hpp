// The spans of a chart, and the sorted lists of their items.
#pragma once

#include "forest.hpp"

namespace combo::scfg {

struct Cell {
  uint32_t start, end;
  uint32_t length;       // the fewest arcs from start to end
  Range items{};         // in Forest::items
  Range dots{};          // in Forest::dots
  Range waiting{};       // those dots that a gap can follow
  uint32_t by_symbol = 0;  // the first of its indexes, which are one for each grammar
};

// The items with one label, which is given as a model's label or as a table's symbol.
struct Labelled {
  uint32_t key;
  Range list;
};

class Cells {
 public:
  Cells(Model& model, Forest& forest) : model_(model), forest_(forest) {}

  void clear() { cells_.clear(), ending_.assign(1, {}), indexes_.clear(), entries_.clear(); }
  Cell& operator[](uint32_t cell) { return cells_[cell]; }
  size_t size() const { return cells_.size(); }

  // The cells that end at a node, from the latest start to the earliest.
  Range ending_at(uint32_t node) const { return ending_[node]; }

  const Cell* find(uint32_t start, uint32_t end) const {
    const Cell *first = cells_.data() + ending_[end].first, *last = cells_.data() + ending_[end].last;
    const Cell* found = std::partition_point(first, last, [&](const Cell& cell) { return cell.start > start; });
    return found != last && found->start == start ? found : nullptr;
  }

  // Makes the cells that end at the next node, as far back as some grammar applies. `from`: where its arcs start.
  Range open(const std::vector<uint32_t>& from) {
    const uint32_t first = end_of(cells_), end = end_of(ending_);
    for (uint32_t node : from) {
      cells_.push_back({node, end, 1});
      for (uint32_t i = ending_[node].first; i < ending_[node].last; ++i) {
        const Cell longer{cells_[i].start, end, cells_[i].length + 1};
        auto applies = [&](const Grammar& grammar) { return grammar.applies(longer.start, longer.length); };
        if (std::any_of(model_.grammars.begin(), model_.grammars.end(), applies)) cells_.push_back(longer);
      }
    }
    std::sort(cells_.begin() + first, cells_.end(),
              [](const Cell& a, const Cell& b) { return std::tie(b.start, a.length) < std::tie(a.start, b.length); });
    auto same = [](const Cell& a, const Cell& b) { return a.start == b.start; };
    cells_.erase(std::unique(cells_.begin() + first, cells_.end(), same), cells_.end());
    return ending_.emplace_back(Range{first, end_of(cells_)});
  }

  // A list for each label among these items. Valid until the next call.
  const std::vector<Labelled>& by_label(Range items) {
    sorting_.clear(), lists_.clear();
    for (uint32_t item = items.first; item < items.last; ++item)
      sorting_.push_back({forest_.items[item].label, item, forest_.items[item].score});
    std::sort(sorting_.begin(), sorting_.end(), [](const Sorted& a, const Sorted& b) {
      return std::tie(a.label, b.score, a.item) < std::tie(b.label, a.score, b.item);
    });
    std::vector<uint32_t>& ranked = forest_.ranked;
    for (const Sorted& each : sorting_) {
      if (lists_.empty() || lists_.back().key != each.label) lists_.push_back({each.label, {end_of(ranked), 0}});
      ranked.push_back(each.item);
      lists_.back().list.last = end_of(ranked);
    }
    // Labels are numbered as they are met, and a result must not depend on earlier sentences.
    std::sort(lists_.begin(), lists_.end(),
              [&](const Labelled& a, const Labelled& b) { return ranked[a.list.first] < ranked[b.list.first]; });
    return lists_;
  }

  void index(Cell& cell, const std::vector<Labelled>& lists) {
    cell.by_symbol = end_of(indexes_);
    for (Grammar& grammar : model_.grammars) {
      const uint32_t first = end_of(entries_);
      for (const Labelled& each : lists)
        if (const uint32_t symbol = model_.symbol(grammar, each.key); symbol != kNone)
          entries_.push_back({symbol, each.list});
      std::sort(entries_.begin() + first, entries_.end(), [](auto& a, auto& b) { return a.key < b.key; });
      indexes_.push_back({first, end_of(entries_)});
    }
  }

  // A finished cell's lists, sorted by the grammar's symbols for their labels.
  Span<Labelled> by_symbol(uint32_t cell, uint32_t grammar) const {
    const Range found = indexes_[cells_[cell].by_symbol + grammar];
    return {entries_.data() + found.first, entries_.data() + found.last};
  }

 private:
  struct Sorted {
    uint32_t label, item;
    double score;
  };

  Model& model_;
  Forest& forest_;
  std::vector<Cell> cells_;
  std::vector<Range> ending_, indexes_;
  std::vector<Labelled> entries_, lists_;
  std::vector<Sorted> sorting_;
};

}  // namespace combo::scfg
