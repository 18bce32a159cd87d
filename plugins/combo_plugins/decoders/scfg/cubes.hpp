// Cube pruning (Chiang 2007), with one queue and one budget for all the labels of a span.
#pragma once

#include <limits>

#include "forest.hpp"

namespace combo::scfg {

class Cubes {
 public:
  Cubes(Model& model, const Options& options, Forest& forest) : model_(model), options_(options), forest_(forest) {}

  // Items made from now on are not recombined with earlier ones. Returns the number of the first.
  uint32_t begin_span() {
    by_state_.clear(), cubes_.clear(), lists_.clear();
    return end_of(forest_.items);
  }

  // Each of `rules` with each choice of one item from every list. `site_score` is what the site adds to the score.
  void add(Range rules, const Range* lists, const Site& site, double site_score) {
    const Option& best = options_[rules.first];
    double estimate = best.score + site_score;
    for (uint32_t i = 0; i < best.arity; ++i) estimate += forest_.items[forest_.ranked[lists[i].first]].score;
    cubes_.push_back({estimate, site_score, rules, end_of(lists_), kNone, site});
    lists_.insert(lists_.end(), lists, lists + best.arity);
  }

  // Makes items of the best `pop_limit` corners of the cubes, none more than `beam` below the best, and drops the rest.
  void run(uint32_t pop_limit, double beam = std::numeric_limits<double>::infinity()) {
    heap_.clear(), candidates_.clear(), places_.clear(), states_.clear();
    // Labels can make far more cubes than there are pops. Only the likeliest go to the language models.
    if (const size_t most = size_t{2} * pop_limit; cubes_.size() > most) {
      std::nth_element(cubes_.begin(), cubes_.begin() + most, cubes_.end(), [](const Cube& a, const Cube& b) {
        return std::tie(b.estimate, a.lists) < std::tie(a.estimate, b.lists);
      });
      cubes_.resize(most);
    }
    beam_ = beam;
    threshold_ = -std::numeric_limits<double>::infinity();
    for (uint32_t cube = 0; cube < cubes_.size(); ++cube) {
      const uint32_t places = end_of(places_);
      places_.resize(places + 1 + options_[cubes_[cube].rules.first].arity);
      push(cube, places, 0);
    }
    for (; pop_limit && !heap_.empty() && heap_.front().score >= threshold_; --pop_limit) {
      check_signals_at(pop_limit);
      std::pop_heap(heap_.begin(), heap_.end());
      const Queued top = heap_.back();
      heap_.pop_back();
      add_edge(top);
      if (pop_limit > 1) push_neighbours(candidates_[top.candidate]);
    }
    cubes_.clear(), lists_.clear();
  }

 private:
  struct Cube {
    double estimate, site_score;
    Range rules;
    uint32_t lists, saved_site;
    Site site;
  };
  struct Candidate {
    double edge_score;  // the score without those of the tails
    uint32_t cube;
    uint32_t places;  // in places_: how far down each list of items it is, and last the list of rules
    uint32_t dimension;  // Only this list and later ones are stepped down, so that no corner is reached twice.
  };
  struct Queued {
    double score;
    uint32_t candidate;
    bool operator<(const Queued& other) const {
      return score < other.score || (score == other.score && candidate > other.candidate);
    }
  };

  // Also sets tails_.
  uint32_t option_at(const Cube& cube, uint32_t places) {
    const uint32_t arity = options_[cube.rules.first].arity;
    tails_.resize(arity);
    for (uint32_t i = 0; i < arity; ++i) tails_[i] = forest_.ranked[lists_[cube.lists + i].first + places_[places + i]];
    return cube.rules.first + places_[places + arity];
  }

  void push(uint32_t cube, uint32_t places, uint32_t dimension) {
    const Option& option = options_[option_at(cubes_[cube], places)];
    double edge_score = option.score + cubes_[cube].site_score;
    for (size_t m = 0; m < options_.lm_weights.size(); ++m)
      edge_score += options_.lm_weights[m] *
             forest_.combine(model_, options_, option, tails_.data(), m, states_.emplace_back());
    double score = edge_score;
    for (uint32_t tail : tails_) score += forest_.items[tail].score;
    candidates_.push_back({edge_score, cube, places, dimension});
    if (score < threshold_) return;
    threshold_ = std::max(threshold_, score - beam_);
    heap_.push_back({score, end_of(candidates_) - 1});
    std::push_heap(heap_.begin(), heap_.end());
  }

  void push_neighbours(Candidate from) {
    const Cube& cube = cubes_[from.cube];
    const uint32_t arity = options_[cube.rules.first].arity;
    for (uint32_t list = from.dimension; list <= arity; ++list) {
      if (places_[from.places + list] + 1 >= (list == arity ? cube.rules : lists_[cube.lists + list]).size()) continue;
      const uint32_t places = end_of(places_);
      for (uint32_t i = 0; i <= arity; ++i) places_.push_back(uint32_t{places_[from.places + i]});
      ++places_[places + list];
      push(from.cube, places, list);
    }
  }

  void add_edge(Queued popped) {
    const Candidate& candidate = candidates_[popped.candidate];
    Cube& cube = cubes_[candidate.cube];
    const uint32_t option = option_at(cube, candidate.places);
    const uint32_t label = options_[option].label;
    const size_t count = options_.lm_weights.size();
    const ChartState* states = states_.data() + popped.candidate * count;
    uint64_t key = hash_of(label + 1);
    for (size_t m = 0; m < count; ++m) key = hash_combine(key, pair_key(states[m].left, states[m].right));

    const uint32_t edge = end_of(forest_.edges);
    const auto [number, is_new] = by_state_.try_emplace(key, end_of(forest_.items));
    if (is_new) {
      forest_.items.push_back({popped.score, label, edge, kNone});
      forest_.states.insert(forest_.states.end(), states, states + count);
    }
    if (cube.saved_site == kNone) {
      cube.saved_site = end_of(forest_.sites);
      forest_.sites.push_back(cube.site);
    }
    Item& item = forest_.items[number];
    forest_.edges.push_back({candidate.edge_score, option, cube.saved_site, end_of(forest_.tails), item.edges});
    forest_.tails.insert(forest_.tails.end(), tails_.begin(), tails_.end());
    item.edges = edge;
    if (popped.score > item.score) item.score = popped.score, item.best = edge;
  }

  Model& model_;
  const Options& options_;
  Forest& forest_;
  std::vector<Cube> cubes_;
  std::vector<Range> lists_;
  std::vector<Candidate> candidates_;
  std::vector<Queued> heap_;
  std::vector<uint32_t> places_, tails_;
  std::vector<ChartState> states_;  // for each candidate, one for each language model
  HashMap<uint32_t> by_state_;
  double beam_ = 0, threshold_ = 0;
};

}  // namespace combo::scfg
