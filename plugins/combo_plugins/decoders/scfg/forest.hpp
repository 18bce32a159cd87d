// What the search of one sentence builds: items, and every way to make them that it found.
#pragma once

#include "options.hpp"

namespace combo::scfg {

// Where a rule was applied.
struct Site {
  uint32_t start = 0, end = 0;
  uint32_t dot = kNone;  // how its source side was matched
  Range features{};        // of the span, in Forest::span_features
};

// Part of a rule's source side, matched against the input. Labels are left until the whole side is matched.
struct Dot {
  uint32_t grammar, node, previous;
  int32_t over;  // an arc, or ~cell for a gap
};

struct Edge {
  double score;  // without those of its tails
  uint32_t option, site, tails;
  uint32_t next;  // another edge into the same item
};

// The translations of one span that have the same label and the same language model states.
struct Item {
  double score;
  uint32_t label, best, edges;
};

struct Forest {
  std::vector<Item> items;
  std::vector<ChartState> states;  // for each item, one for each language model
  std::vector<Edge> edges;
  std::vector<uint32_t> tails;
  std::vector<uint32_t> ranked;  // lists of items, each best first
  std::vector<Site> sites;
  std::vector<Dot> dots;
  Features span_features;
  Range complete;  // the list of items that translate the whole input

  void clear() {
    items.clear(), states.clear(), edges.clear(), tails.clear(), ranked.clear();
    sites.clear(), dots.clear(), span_features.clear();
    complete = {};
  }

  // Sets the state of a rule's target with these tails in its gaps. Returns what that adds to the log10 score.
  double combine(Model& model, const Options& options, const Option& option, const uint32_t* below, size_t m,
                 ChartState& result) const {
    ChartLm& lm = model.lms[m];
    const size_t count = model.per_log10.size();
    auto state_at = [&](uint32_t place) {
      const int32_t chunk = options.chunks[place];
      return chunk >= 0 ? options.states[chunk + m] : states[below[~chunk] * count + m];
    };
    result = option.chunks.empty() ? lm.empty() : state_at(option.chunks.first);
    double change = 0;
    for (uint32_t place = option.chunks.first + 1; place < option.chunks.last; ++place)
      change += lm.join(result, state_at(place));
    return change;
  }
};

}  // namespace combo::scfg
