// The decoder's own glue: a second search, which joins the pieces that the grammars made, whatever their labels.
#pragma once

#include "cells.hpp"
#include "cubes.hpp"

namespace combo::scfg {

class GlueSearch {
 public:
  GlueSearch(const Model& model, const Options& options, const Forest& forest, Cells& cells, Cubes& cubes)
      : model_(model), options_(options), forest_(forest), cells_(cells), cubes_(cubes) {}

  void begin() {
    pieces_.clear(), done_.clear();
    const uint32_t first = cubes_.begin_span();
    cubes_.add(options_.start, nullptr, {}, 0);
    done_.push_back(best(first, 1));
  }

  // Takes the lists of the next cell. Items that differ only in their labels become one piece.
  void add(const Cell& cell, const std::vector<Labelled>& lists) {
    if (lists.size() < 2) return pieces_.push_back(lists.empty() ? Range{} : lists[0].list);
    const uint32_t first = cubes_.begin_span();
    for (const Labelled& each : lists) cubes_.add(options_.same, &each.list, {cell.start, cell.end}, 0);
    pieces_.push_back(best(first, cell.items.size()));
  }

  // Translates the input up to the next node, all of whose cells have been added.
  Range advance(double beam) {
    const uint32_t end = end_of(done_);
    const uint32_t first = cubes_.begin_span();
    const Range last = cells_.ending_at(end);
    for (uint32_t cell = last.first; cell < last.last; ++cell) {
      if (pieces_[cell].empty()) continue;
      const uint32_t middle = cells_[cell].start;
      if (const Range lists[] = {done_[middle], pieces_[cell]}; !lists[0].empty())
        cubes_.add(options_.glue, lists, {0, end}, 0);
      const Range before = cells_.ending_at(middle);
      for (uint32_t other = before.first; other < before.last; ++other) {
        if (cells_[other].length + cells_[cell].length > model_.swap_span) continue;
        const Range lists[] = {done_[cells_[other].start], pieces_[other], pieces_[cell]};
        if (!lists[0].empty() && !lists[1].empty()) cubes_.add(options_.swap, lists, {0, end}, 0);
      }
    }
    // There is one such search for each word, against one for each span in the chart, so it can afford more.
    return done_.emplace_back(best(first, 4 * model_.pop_limit, 2 * beam));
  }

  Range done() const { return done_.back(); }

 private:
  Range best(uint32_t first, uint32_t pop_limit, double beam = std::numeric_limits<double>::infinity()) {
    cubes_.run(pop_limit, beam);
    const std::vector<Labelled>& lists = cells_.by_label({first, end_of(forest_.items)});
    return lists.empty() ? Range{} : lists[0].list;
  }

  const Model& model_;
  const Options& options_;
  const Forest& forest_;
  Cells& cells_;
  Cubes& cubes_;
  std::vector<Range> pieces_;  // for each cell
  std::vector<Range> done_;    // for each node, the translations of all that comes before it
};

}  // namespace combo::scfg
