// A sentence or lattice to translate.
#pragma once

#include "model.hpp"

namespace combo::scfg {

struct Arc {
  uint32_t start, end;
  std::string word;
  int32_t position;  // of its word in the source; -1 for <s> and </s>
  std::vector<double> scores;
};

struct Constituent {
  uint32_t start, end;
  int32_t match, cross;  // features
};

struct Input {
  uint32_t last = 0;      // Nodes run from 0 to this.
  std::vector<Arc> arcs;  // sorted by end
  std::vector<Constituent> constituents;

  // Soft syntactic constraints (Marton et al. 2012): each feature is 1 if any constituent calls for it.
  void add_span_features(uint32_t start, uint32_t end, Features& to) const {
    const size_t first = to.size();
    for (const Constituent& each : constituents) {
      const bool matches = each.start == start && each.end == end;
      const bool crosses = (each.start < start && start < each.end && each.end < end) ||
                           (start < each.start && each.start < end && end < each.end);
      const int32_t id = matches ? each.match : each.cross;
      if ((matches || crosses) && std::none_of(to.begin() + first, to.end(), [&](auto& had) { return had.id == id; }))
        to.push_back({id, 1});
    }
  }
};

}  // namespace combo::scfg
