// A tile is a stretch of each of two sentences, short enough for a set of its positions to be one integer.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace combo {

using Bits = uint64_t;
constexpr int kTile = 64;

inline Bits bit(int position) { return Bits{1} << position; }
inline Bits below(int position) { return position == kTile ? ~Bits{0} : bit(position) - 1; }

inline int count(Bits set) {
  set -= set >> 1 & 0x5555555555555555;
  set = (set & 0x3333333333333333) + (set >> 2 & 0x3333333333333333);
  return static_cast<int>(((set + (set >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

inline int lowest(Bits set) {
#if defined(__GNUC__)
  return __builtin_ctzll(set);
#else
  return count(~set & (set - 1));
#endif
}

// for (int position : Each{set}), in rising order.
struct Each {
  Bits set;
  Each begin() const { return *this; }
  Each end() const { return {0}; }
  int operator*() const { return lowest(set); }
  void operator++() { set &= set - 1; }
  bool operator!=(Each other) const { return set != other.set; }
};

struct Tile {
  const int32_t *left, *right;  // the words
  int rows, columns;
  Bits free_left, free_right;
  std::array<int, kTile> partner;  // [left position]: -1 if it is free, or linked outside the tile

  void link(int i, int j) {
    partner[i] = j;
    free_left &= ~bit(i);
    free_right &= ~bit(j);
  }
};

}  // namespace combo
