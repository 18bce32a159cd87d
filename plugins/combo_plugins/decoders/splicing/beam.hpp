// A beam search that packs like hypotheses into one node of a lattice (Heafield et al. 2009, section 2.5).
//
// A Space says which words may come next. It has:
//   words()                      the size of its state, in 64-bit words
//   start(state)                 fills in the first state
//   moves(layer, state, visit)   calls visit(Move) for each way on
//   apply(state, move)           changes the state, and returns the change in the score still to be expected
#pragma once

#include <numeric>

#include "combo/core/graph/kbest.hpp"
#include "plugins/combo_plugins/decoders/splicing/scorer.hpp"

namespace combo::splicing {

using PathFeatures = std::array<double, 3>;  // a Space's own

struct Move {
  static constexpr int32_t skip = -1, finish = -2;
  int32_t position;
  PathFeatures features{};
  double outlook = 0;  // about what `apply` will return
};

struct Splice {
  std::vector<int32_t> positions;
  PathFeatures features{};
};

class Beam {
 public:
  // With a width of 0 nothing is pruned, and hypotheses are packed only if they used the same n-grams.
  Beam(Scorer& scorer, PathFeatures weights, size_t width) : scorer_(scorer), weights_(weights), width_(width) {
    goal_ = graph_.add_node();
  }

  // Adds one space's paths to the lattice.
  template <class Space>
  void search(Space& space) {
    own_ = scorer_.bit_words(), size_ = own_ + space.words();
    Layer now{{{scorer_.start(), 0, 0, 0}}, std::vector<uint64_t>(size_)}, next;
    space.start(now.bits.data() + own_);
    for (int32_t layer = 0; !now.items.empty(); ++layer) {
      candidates_.clear();
      for (size_t i = 0; i < now.items.size(); ++i) {
        const uint64_t* bits = now.bits.data() + i * size_;
        space.moves(layer, bits + own_, [&](const Move& move) { offer(now.items[i], i, bits, move); });
      }
      settle(space, now, next);
      std::swap(now, next);
    }
  }

  // Packing can join halves that break a rule together, so each path is checked again.
  std::vector<Splice> best(size_t count) {
    const Hypergraph lattice = arranged(graph_, goal_);
    Scores scores;
    for (int32_t origin : lattice.origins) scores.push_back(scores_[origin]);
    KBest paths(lattice, std::move(scores));
    std::vector<Splice> found;
    for (size_t tries = 0; found.size() < count && tries < 10 * count; ++tries) {
      const std::optional<Derivation> path = paths.next();
      if (!path) break;
      Splice splice;
      for (int32_t edge : path->edges) {
        const Move& move = moves_[lattice.origins[edge]];
        if (move.position >= 0) splice.positions.push_back(move.position);
        for (size_t f = 0; f < move.features.size(); ++f) splice.features[f] += move.features[f];
      }
      if (keeps_the_rules(splice.positions)) found.push_back(std::move(splice));
    }
    return found;
  }

 private:
  struct Item {
    Context context;
    double score, outlook;
    int32_t node;
  };
  struct Layer {
    std::vector<Item> items;
    std::vector<uint64_t> bits;  // for each item, the occurrences that it used and then the space's state
  };
  struct Candidate {
    size_t parent;
    Move move;
    Step step;
  };

  void offer(const Item& item, size_t parent, const uint64_t* used, const Move& move) {
    const double own = std::inner_product(weights_.begin(), weights_.end(), move.features.begin(), 0.0);
    if (move.position == Move::finish) {
      if (scorer_.may_end(item.context, used)) add_arc(item.node, goal_, move, own + scorer_.score_end(item.context).score);
    } else if (move.position == Move::skip) {
      candidates_.push_back({parent, move, {item.context, {none, none, none, none}, {}, own}});
    } else if (std::optional<Step> step = scorer_.extend(item.context, used, move.position)) {
      step->score += own;
      candidates_.push_back({parent, move, *step});
    }
  }

  // States are worked out only for the candidates that promise most, until the beam is full.
  template <class Space>
  void settle(Space& space, const Layer& now, Layer& next) {
    heap_.clear(), packed_.clear(), next.items.clear(), next.bits.clear();
    for (size_t c = 0; c < candidates_.size(); ++c) {
      const auto& [parent, move, step] = candidates_[c];
      heap_.push_back({now.items[parent].score + now.items[parent].outlook + step.score + move.outlook, ~c});
    }
    std::make_heap(heap_.begin(), heap_.end());
    for (; !heap_.empty() && (!width_ || next.items.size() < width_); heap_.pop_back()) {
      std::pop_heap(heap_.begin(), heap_.end());
      const auto& [parent, move, step] = candidates_[~heap_.back().second];
      const Item& from = now.items[parent];
      bits_.assign(now.bits.begin() + parent * size_, now.bits.begin() + (parent + 1) * size_);
      Scorer::use(step, bits_.data());
      Item item{step.next, from.score + step.score, from.outlook + space.apply(bits_.data() + own_, move), 0};
      uint64_t key = scorer_.key(item.context);
      for (size_t w = width_ ? own_ : 0; w < size_; ++w) key = hash_combine(key, bits_[w]);
      const auto [place, fresh] = packed_.try_emplace(key, next.items.size());
      item.node = fresh ? graph_.add_node() : next.items[place].node;
      add_arc(from.node, item.node, move, step.score);
      if (fresh) {
        next.items.push_back(item);
        next.bits.insert(next.bits.end(), bits_.begin(), bits_.end());
      } else if (item.score > next.items[place].score) {
        next.items[place] = item;
        std::copy(bits_.begin(), bits_.end(), next.bits.begin() + place * size_);
      }
    }
  }

  void add_arc(int32_t from, int32_t to, const Move& move, double score) {
    const int32_t symbol = move.position < 0 ? none : scorer_.sentences.tokens[move.position].symbol;
    graph_.add_arc(from, to, Span<int32_t>{&symbol, &symbol + (symbol != none)}, {});
    scores_.push_back(score), moves_.push_back(move);
  }

  bool keeps_the_rules(const std::vector<int32_t>& positions) {
    Context context = scorer_.start();
    std::vector<uint64_t> used(scorer_.bit_words());
    for (int32_t position : positions) {
      const std::optional<Step> step = scorer_.extend(context, used.data(), position);
      if (!step) return false;
      Scorer::use(*step, used.data());
      context = step->next;
    }
    return scorer_.may_end(context, used.data());
  }

  Scorer& scorer_;
  const PathFeatures weights_;
  const size_t width_;
  Hypergraph graph_;
  int32_t goal_;
  Scores scores_;
  std::vector<Move> moves_;  // by edge
  size_t own_ = 0, size_ = 0;
  std::vector<Candidate> candidates_;
  std::vector<std::pair<double, size_t>> heap_;
  HashMap<size_t> packed_;
  std::vector<uint64_t> bits_;
};

}  // namespace combo::splicing
