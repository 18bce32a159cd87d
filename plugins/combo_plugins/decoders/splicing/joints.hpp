// Which boundaries of two translations lie at the same point of the meaning, so that one can go on with the other.
#pragma once

#include <bitset>
#include <cstdlib>
#include <memory>

#include "plugins/combo_plugins/decoders/splicing/boundaries.hpp"

namespace combo::splicing {

constexpr int32_t nowhere = -1;

// The stems on each side of a boundary.
struct Surroundings {
  using Stems = std::bitset<2048>;
  static constexpr int32_t near = 20, wide = 50, far = 200;  // tokens
  Stems near_before, near_after, wide_before, wide_after, terms_before, terms_after;
};

// A translation, with what comparing it takes.
class Indexed {
 public:
  const Translation& text;

  // `numbers` numbers the stems of all the translations.
  Indexed(const Translation& text, HashMap<int32_t>& numbers) : text(text), around_(text.boundaries.size()) {
    for (int32_t p = 0; p < text.size(); ++p) {
      const Traits& token = text.tokens[p];
      const bool has_next = p + 1 < text.size();
      const uint64_t pair = has_next ? hash_combine(token.word, text.tokens[p + 1].word) | uint64_t{1} << 32 : 0;
      const uint64_t stem = token.kind == unspaced ? run_at(p) : token.stem;
      stems_.push_back(stem ? numbers.try_emplace(stem >> 1, numbers.size()).first : nowhere);
      for (const uint64_t key : {pair >> 1, uint64_t{token.stem}}) {
        if (!key) continue;
        const auto [place, is_new] = places_.try_emplace(key, p);
        if (!is_new) place = nowhere;
        keys_.push_back({key, p});
      }
    }
  }

  // The longest chain, in the order of both, of the words and word pairs that each has just once.
  std::vector<std::pair<int32_t, int32_t>> anchors(const Indexed& other) const {
    std::vector<std::pair<int32_t, int32_t>> shared, chain;
    for (const auto& [key, p] : keys_) {
      const int32_t* theirs = other.places_.find(key);
      if (theirs && *theirs != nowhere && *places_.find(key) != nowhere && (shared.empty() || shared.back().first != p))
        shared.push_back({p, *theirs});
    }
    std::vector<int32_t> ends, previous;
    for (const auto& anchor : shared) {
      const auto end = std::partition_point(ends.begin(), ends.end(), [&](int32_t each) { return shared[each].second < anchor.second; });
      const int32_t place = previous.size();
      previous.push_back(end == ends.begin() ? nowhere : end[-1]);
      if (end == ends.end()) ends.push_back(place);
      else *end = place;
    }
    for (int32_t place = ends.empty() ? nowhere : ends.back(); place != nowhere; place = previous[place])
      chain.push_back(shared[place]);
    std::reverse(chain.begin(), chain.end());
    return chain;
  }

  const Surroundings& around(int32_t boundary) const {
    if (around_[boundary]) return *around_[boundary];
    Surroundings& found = *(around_[boundary] = std::make_unique<Surroundings>());
    const int32_t cut = text.boundaries[boundary].position;
    for (int32_t p = std::max(cut - found.far, 0); p < std::min(cut + found.far, text.size()); ++p) {
      if (stems_[p] == nowhere) continue;
      const size_t bit = stems_[p] % found.near_before.size();
      const bool is_before = p < cut;
      const int32_t distance = is_before ? cut - p : p - cut + 1;
      if (distance <= found.near) (is_before ? found.near_before : found.near_after).set(bit);
      if (distance <= found.wide) (is_before ? found.wide_before : found.wide_after).set(bit);
      if (text.tokens[p].flags & term) (is_before ? found.terms_before : found.terms_after).set(bit);
    }
    return found;
  }

 private:
  // In a script without spaces, two characters stand in for a word, or four if they are only letters.
  uint64_t run_at(int32_t start) const {
    const int32_t end = start + (text.tokens[start].flags & letter ? 4 : 2);
    uint64_t hash = 0;
    for (int32_t p = start; p < end; ++p) {
      if (p == text.size() || text.tokens[p].kind != unspaced) return 0;
      hash = hash_combine(hash, text.tokens[p].word);
    }
    return hash | uint64_t{1} << 32;
  }

  std::vector<int32_t> stems_;  // by position
  std::vector<std::pair<uint64_t, int32_t>> keys_;
  HashMap<int32_t> places_;  // of each key that is there once
  mutable std::vector<std::unique_ptr<Surroundings>> around_;
};

// Whether something that `a` says before its boundary, `b` says only after its own.
inline bool crosses(const Surroundings& a, const Surroundings& b) {
  return (a.near_before & b.near_after & ~b.wide_before & ~a.wide_after).any();
}

// Whether `a` keeps to a term across its boundary that `b` does not use.
inline bool has_own_term(const Surroundings& a, const Surroundings& b) {
  return (a.terms_before & a.terms_after & ~(b.terms_before | b.terms_after)).any();
}

// For each boundary of `a`, the one of `b` at which the two can be joined, or nowhere.
inline std::vector<int32_t> joints(const Indexed& a, const Indexed& b) {
  constexpr int32_t moved = 3;  // so many more tokens on one side, and so many fewer on the other, have moved across
  const std::vector<Boundary>&ours = a.text.boundaries, &theirs = b.text.boundaries;
  std::vector<int32_t> result(ours.size(), nowhere);
  if (ours.empty() || theirs.empty()) return result;
  auto anchors = a.anchors(b);
  anchors.push_back({a.text.size(), b.text.size()});
  std::pair<int32_t, int32_t> last{0, 0};
  std::vector<std::pair<uint64_t, int32_t>> own, other;
  auto between = [](const std::vector<Boundary>& all, size_t& next, int32_t end, auto& found) {
    for (found.clear(); next < all.size() && all[next].position <= end; ++next) found.push_back({all[next].key, next});
    std::sort(found.begin(), found.end());
  };
  size_t i = 0, j = 0;
  for (const auto& anchor : anchors) {
    between(ours, i, anchor.first, own), between(theirs, j, anchor.second, other);
    // Between two anchors, the boundaries of one key pair up in order, if both have equally many.
    for (auto run = own.begin(); run != own.end();) {
      auto by_key = [](const auto& x, const auto& y) { return x.first < y.first; };
      const auto end = std::upper_bound(run, own.end(), *run, by_key);
      auto [match, match_end] = std::equal_range(other.begin(), other.end(), *run, by_key);
      for (const bool is_even = end - run == match_end - match; is_even && run != end; ++run, ++match) {
        const int32_t p = ours[run->second].position, q = theirs[match->second].position;
        const int32_t before = (p - last.first) - (q - last.second), after = (anchor.first - p) - (anchor.second - q);
        if ((before >= moved && after <= -moved) || (before <= -moved && after >= moved)) continue;
        const Surroundings &x = a.around(run->second), &y = b.around(match->second);
        if (crosses(x, y) || crosses(y, x) || (has_own_term(x, y) && has_own_term(y, x))) continue;
        result[run->second] = match->second;
      }
      run = end;
    }
    last = anchor;
  }
  return result;
}

}  // namespace combo::splicing
