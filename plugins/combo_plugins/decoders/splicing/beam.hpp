// A beam search that packs like hypotheses into one node of a lattice (Heafield et al. 2009, section 2.5).
//
// A Space says which words may come next. It has:
//   State                        a type with assign(other) and hash()
//   start()                      the first state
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
    Layer<Space> now{{{scorer_.start(), 0, 0, 0}}, {{scorer_.nothing_used(), space.start()}}}, next;
    for (int32_t layer = 0; !now.items.empty(); ++layer) {
      check_signals();
      candidates_.clear();
      for (size_t i = 0; i < now.items.size(); ++i) {
        check_signals_at(i);
        const History<Space>& history = now.histories[i];
        space.moves(layer, history.state, [&](const Move& move) { offer(now.items[i], i, history.used, move); });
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
  template <class Space>
  struct History {
    Used used;  // occurrences of n-grams
    typename Space::State state;
  };
  template <class Space>
  struct Layer {
    std::vector<Item> items;
    std::vector<History<Space>> histories;  // one for each item, then spare ones to be written over
  };
  struct Candidate {
    size_t parent;
    Move move;
    Extension extension;
  };

  void offer(const Item& item, size_t parent, const Used& used, const Move& move) {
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
  void fill_layer(Space& space, const Layer<Space>& now, Layer<Space>& next) {
    heap_.clear(), recombined_.clear(), next.items.clear();
    for (size_t c = 0; c < candidates_.size(); ++c) {
      const auto& [parent, move, extension] = candidates_[c];
      const Item& from = now.items[parent];
      heap_.push_back({from.score + from.future_cost + extension.score + move.future_cost, ~c});
    }
    std::make_heap(heap_.begin(), heap_.end());
    for (; !heap_.empty() && (!width_ || next.items.size() < width_); heap_.pop_back()) {
      check_signals_at(heap_.size());
      std::pop_heap(heap_.begin(), heap_.end());
      const auto& [parent, move, extension] = candidates_[~heap_.back().second];
      const Item& from = now.items[parent];
      if (next.histories.size() == next.items.size()) next.histories.push_back(now.histories[parent]);
      History<Space>& history = next.histories[next.items.size()];
      history.used.assign(now.histories[parent].used);
      history.state.assign(now.histories[parent].state);
      Scorer::use(extension, history.used);
      const double future_cost = from.future_cost + space.apply(history.state, move);
      Item item{extension.next, from.score + extension.score, future_cost, 0};
      uint64_t key = hash_combine(scorer_.key(item.context), history.state.hash());
      if (!width_) key = hash_combine(key, history.used.hash());
      const auto [place, is_new] = recombined_.try_emplace(key, next.items.size());
      item.node = is_new ? graph_.add_node() : next.items[place].node;
      add_arc(from.node, item.node, move, extension.score);
      if (is_new) {
        next.items.push_back(item);
      } else if (item.score > next.items[place].score) {
        next.items[place] = item;
        std::swap(next.histories[place], history);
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
    Used used = scorer_.nothing_used();
    for (int32_t position : positions) {
      const std::optional<Extension> extension = scorer_.extend(context, used, position);
      if (!extension) return false;
      Scorer::use(*extension, used);
      context = extension->next;
    }
    return scorer_.may_end(context, used);
  }

  Scorer& scorer_;
  const PathFeatures weights_;
  const size_t width_;
  Hypergraph graph_;
  int32_t goal_;
  Scores scores_;
  std::vector<Move> moves_;  // by edge
  std::vector<Candidate> candidates_;
  std::vector<std::pair<double, size_t>> heap_;
  HashMap<size_t> recombined_;
};

}  // namespace combo::splicing
