// The pairs of spans that are consistent with a word alignment (Och and others 1999).
#pragma once

#include "combo/smt/rules/key.hpp"

namespace combo {

struct SpanPair {
  int source_start, source_end, target_start, target_end;  // the ends lie past the last word
};

class AlignedPair {
 public:
  AlignedPair(size_t source_size, size_t target_size, const TokenLinks& links)
      : of_source_(source_size), of_target_(target_size) {
    for (auto [source, target] : links) {
      require(size_t(source) < source_size && size_t(target) < target_size, "a link points outside its sentence");
      of_source_[source].push_back(target), of_target_[target].push_back(source);
    }
    for (auto* side : {&of_source_, &of_target_})
      for (auto& linked : *side) std::sort(linked.begin(), linked.end());
  }

  int source_size() const { return of_source_.size(); }
  int target_size() const { return of_target_.size(); }
  // The words of the other side that a word is linked to, in order.
  const std::vector<int>& of_source(int place) const { return of_source_[place]; }
  const std::vector<int>& of_target(int place) const { return of_target_[place]; }

  // The links inside a pair of spans, counted from their starts.
  void links_of(const SpanPair& pair, TokenLinks& links) const {
    links.clear();
    for (int source = pair.source_start; source < pair.source_end; ++source)
      for (int target : of_source_[source]) links.push_back({source - pair.source_start, target - pair.target_start});
  }

  // Those with a link, and at most `longest` words on a side. If `tight`, the words at all four edges are linked.
  std::vector<SpanPair> spans(int longest, bool tight = false) const {
    std::vector<SpanPair> found;
    for (int start = 0; start < target_size(); ++start) {
      if (tight && of_target_[start].empty()) continue;
      int low = source_size(), high = 0;
      for (int end = start + 1; end <= target_size() && end - start <= longest; ++end) {
        if (const auto& linked = of_target_[end - 1]; !linked.empty())
          low = std::min(low, linked.front()), high = std::max(high, linked.back() + 1);
        else if (tight)
          continue;
        if (high - low > longest) break;
        if (high <= low || !is_consistent(low, high, start, end)) continue;
        // The source span may also take in unaligned words on either side.
        const int limit = tight ? high - low : longest;
        for (int from = low; from == low || (high - from <= limit && is_unaligned(from)); --from)
          for (int to = high; to == high || (to - from <= limit && is_unaligned(to - 1)); ++to)
            found.push_back({from, to, start, end});
      }
    }
    return found;
  }

 private:
  bool is_unaligned(int source) const { return source >= 0 && source < source_size() && of_source_[source].empty(); }

  bool is_consistent(int low, int high, int start, int end) const {
    return std::all_of(of_source_.begin() + low, of_source_.begin() + high, [&](const std::vector<int>& linked) {
      return linked.empty() || (linked.front() >= start && linked.back() < end);
    });
  }

  std::vector<std::vector<int>> of_source_, of_target_;
};

}  // namespace combo
