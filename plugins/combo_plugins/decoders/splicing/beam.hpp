// A beam search that packs like hypotheses into one node of a lattice (Heafield et al. 2009, section 2.5).
//
// A Space says which words may come next. It has:
//   state_size()                 the size of its state, in 64-bit words
//   start(state)                 fills in the first state
//   moves(layer, state, visit)   calls visit(Move) for each way on
//   apply(state, move)           changes the state, and returns the change in the future cost (higher is better)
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
  double future_cost = 0;  // about what `apply` will return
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
    used_size_ = scorer_.used_size();
    item_size_ = used_size_ + space.state_size();
    Layer now{{{scorer_.start(), 0, 0, 0}}, std::vector<uint64_t>(item_size_)}, next;
    space.start(now.bits.data() + used_size_);
    for (int32_t layer = 0; !now.items.empty(); ++layer) {
      candidates_.clear();
      for (size_t i = 0; i < now.items.size(); ++i) {
        const uint64_t* bits = now.bits.data() + i * item_size_;
        space.moves(layer, bits + used_size_, [&](const Move& move) { offer(now.items[i], i, bits, move); });
      }
      fill_layer(space, now, next);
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
    double score, future_cost;
    int32_t node;
  };
  struct Layer {
    std::vector<Item> items;
    std::vector<uint64_t> bits;  // for each item, the occurrences that it used and then the space's state
  };
  struct Candidate {
    size_t parent;
    Move move;
    Extension extension;
  };

  void offer(const Item& item, size_t parent, const uint64_t* used, const Move& move) {
    const double path_score = std::inner_product(weights_.begin(), weights_.end(), move.features.begin(), 0.0);
    if (move.position == Move::finish) {
      if (scorer_.may_end(item.context, used))
        add_arc(item.node, goal_, move, path_score + scorer_.score_end(item.context).score);
    } else if (move.position == Move::skip) {
      candidates_.push_back({parent, move, {item.context, {none, none, none, none}, {}, path_score}});
    } else if (std::optional<Extension> extension = scorer_.extend(item.context, used, move.position)) {
      extension->score += path_score;
      candidates_.push_back({parent, move, *extension});
    }
  }

  // States are worked out only for the candidates that promise most, until the beam is full.
  template <class Space>
  void fill_layer(Space& space, const Layer& now, Layer& next) {
    heap_.clear(), recombined_.clear(), next.items.clear(), next.bits.clear();
    for (size_t c = 0; c < candidates_.size(); ++c) {
      const auto& [parent, move, extension] = candidates_[c];
      const Item& from = now.items[parent];
      heap_.push_back({from.score + from.future_cost + extension.score + move.future_cost, ~c});
    }
    std::make_heap(heap_.begin(), heap_.end());
    for (; !heap_.empty() && (!width_ || next.items.size() < width_); heap_.pop_back()) {
      std::pop_heap(heap_.begin(), heap_.end());
      const auto& [parent, move, extension] = candidates_[~heap_.back().second];
      const Item& from = now.items[parent];
      bits_.assign(now.bits.begin() + parent * item_size_, now.bits.begin() + (parent + 1) * item_size_);
      Scorer::use(extension, bits_.data());
      const double future_cost = from.future_cost + space.apply(bits_.data() + used_size_, move);
      Item item{extension.next, from.score + extension.score, future_cost, 0};
      uint64_t key = scorer_.key(item.context);
      for (size_t w = width_ ? used_size_ : 0; w < item_size_; ++w) key = hash_combine(key, bits_[w]);
      const auto [place, is_new] = recombined_.try_emplace(key, next.items.size());
      item.node = is_new ? graph_.add_node() : next.items[place].node;
      add_arc(from.node, item.node, move, extension.score);
      if (is_new) {
        next.items.push_back(item);
        next.bits.insert(next.bits.end(), bits_.begin(), bits_.end());
      } else if (item.score > next.items[place].score) {
        next.items[place] = item;
        std::copy(bits_.begin(), bits_.end(), next.bits.begin() + place * item_size_);
      }
    }
  }

  void add_arc(int32_t from, int32_t to, const Move& move, double score) {
    const int32_t symbol = move.position < 0 ? none : scorer_.sentences.tokens[move.position].symbol;
    graph_.add_arc(from, to, Span<int32_t>{&symbol, symbol == none ? &symbol : &symbol + 1}, {});
    scores_.push_back(score), moves_.push_back(move);
  }

  bool keeps_the_rules(const std::vector<int32_t>& positions) {
    Context context = scorer_.start();
    std::vector<uint64_t> used(scorer_.used_size());
    for (int32_t position : positions) {
      const std::optional<Extension> extension = scorer_.extend(context, used.data(), position);
      if (!extension) return false;
      Scorer::use(*extension, used.data());
      context = extension->next;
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
  size_t used_size_ = 0, item_size_ = 0;  // in 64-bit words
  std::vector<Candidate> candidates_;
  std::vector<std::pair<double, size_t>> heap_;
  HashMap<size_t> recombined_;
  std::vector<uint64_t> bits_;
};

}  // namespace combo::splicing
