// The derivation with the least edit distance to a reference; of equals, the one with the best score.
//
// A node that only ever begins the sentence, as all of a lattice's do, is matched with the reference's
// prefixes, in time O(edges * length). Any other is matched with all its spans, in O(edges * length^3).
#pragma once

#include "combo/core/graph/inside.hpp"

namespace combo {

class Oracle {
 public:
  Oracle(const Hypergraph& graph, const Scores& scores, std::vector<int32_t> reference, size_t most_cells)
      : graph_(graph),
        scores_(scores),
        reference_(std::move(reference)),
        width_(reference_.size() + 1),
        first_(graph.first_edges()),
        row_(graph.nodes + 1) {
    std::vector<char> floats(graph.nodes);
    for (int32_t edge = graph.edges(); edge--;)
      for (const int32_t& symbol : graph.targets[edge])
        if (symbol < 0 && (floats[graph.heads[edge]] || &symbol != graph.targets[edge].begin()))
          floats[graph.tails[edge][~symbol]] = true;
    for (int32_t node = 0; node < graph.nodes; ++node) row_[node + 1] = row_[node] + (floats[node] ? width_ : 1);
    if (row_.back() > most_cells / width_) throw TooLarge("the oracle's table is too large");
    table_.resize(row_.back() * width_);
    for (int32_t node = 0; node < graph.nodes; ++node)
      for (size_t from = 0; from < row_[node + 1] - row_[node]; ++from) {
        Cost* costs = row(node, from);
        for (size_t to = from; node == 0 && to < width_; ++to) costs[to] = {double(to - from), 0};
        for (int32_t edge = first_[node]; edge < first_[node + 1]; ++edge) {
          const Cost* matched = match(edge, from);
          for (size_t to = from; to < width_; ++to) costs[to] = std::min(costs[to], matched[to]);
        }
      }
  }

  // Infinite if the graph has no derivation.
  double edits() { return row(graph_.goal(), 0)[width_ - 1].edits; }

  std::optional<Derivation> derivation() {
    if (std::isinf(edits())) return std::nullopt;
    return unfold(graph_, scores_, Stretch{0, width_ - 1}, [&](int32_t node, Stretch span, auto& below) {
      auto [from, to] = span;
      int32_t edge = first_[node];
      while (row(node, from)[to] < match(edge, from)[to]) ++edge;
      const Span<int32_t> target = graph_.targets[edge];
      below.resize(graph_.tails[edge].size());
      for (size_t place = target.size(); place--;) {
        const Step* steps = &steps_[place * width_];
        while (steps[to] == deleted) --to;
        if (target[place] < 0) below[~target[place]] = {steps[to], to};
        to = steps[to];
      }
      return edge;
    });
  }

 private:
  struct Cost {
    double edits = -impossible, score = 0;
    bool operator<(const Cost& other) const { return edits != other.edits ? edits < other.edits : score > other.score; }
    Cost operator+(const Cost& other) const { return {edits + other.edits, score + other.score}; }
  };
  using Stretch = std::pair<size_t, size_t>;
  using Step = size_t;  // the place in the reference at which a symbol began
  static constexpr Step deleted = SIZE_MAX;

  Cost* row(int32_t node, size_t from) { return &table_[(row_[node] + from) * width_]; }

  // The cost of an edge against the reference from `from` up to each later place. Fills steps_.
  const Cost* match(int32_t edge, size_t from) {
    check_signals();
    const Span<int32_t> target = graph_.targets[edge];
    before_.resize(width_), after_.resize(width_), steps_.resize(target.size() * width_);
    for (size_t to = from; to < width_; ++to) after_[to] = {double(to - from), scores_[edge]};
    for (size_t place = 0; place < target.size(); ++place) {
      before_.swap(after_);
      const int32_t symbol = target[place];
      for (size_t to = from; to < width_; ++to) {
        Cost least;
        Step step = from;
        auto offer = [&](Cost cost, Step via) {
          if (cost < least) least = cost, step = via;
        };
        if (symbol < 0) {
          for (size_t middle = from; middle <= (place ? to : from); ++middle)
            offer(before_[middle] + row(graph_.tails[edge][~symbol], middle)[to], middle);
        } else {
          offer(before_[to] + Cost{1, 0}, to);
          if (to > from) {
            offer(before_[to - 1] + Cost{double(symbol != reference_[to - 1]), 0}, to - 1);
            offer(after_[to - 1] + Cost{1, 0}, deleted);
          }
        }
        after_[to] = least, steps_[place * width_ + to] = step;
      }
    }
    return after_.data();
  }

  const Hypergraph& graph_;
  const Scores& scores_;
  const std::vector<int32_t> reference_;
  const size_t width_;
  const std::vector<int32_t> first_;
  std::vector<size_t> row_;
  std::vector<Cost> table_, before_, after_;
  std::vector<Step> steps_;
};

}  // namespace combo
