// Artificial links (Heafield et al. 2009, section 2.1) between words that no stage matched. The links around
// two words are the clue; spelling and word shape stand in for parts of speech.
#pragma once

#include <tuple>

#include "combo/core/matching/tile.hpp"

namespace combo {

// A row of the array that shapes.py makes.
struct Shape {
  enum : uint64_t { kVerbatim, kMark, kNumber, kShort, kLong };
  uint64_t kind;
  Bits bigrams[2];  // a hashed set
};

class GapFiller {
 public:
  void link(Tile& tile, const Shape* shapes) {
    if (!tile.free_left || !tile.free_right) return;
    describe(tile.left, tile.rows, tile.free_left, shapes, lefts_);
    describe(tile.right, tile.columns, tile.free_right, shapes, rights_);
    candidates_.clear();
    for (int i : Each{tile.free_left}) {
      const Word& left = lefts_[i];
      const int start = left.start ? tile.partner[left.start - 1] + 1 : 0;
      const int end = left.end < tile.rows ? tile.partner[left.end] : tile.columns;
      for (int j : Each{tile.free_right}) {
        const Word& right = rights_[j];
        if (!may_link(left.shape->kind, right.shape->kind)) continue;
        const bool opens = start == right.start && (start || !left.start), closes = end == right.end;
        const int log_odds = score(left, right, opens, closes, i, j);
        if (log_odds > 0) candidates_.emplace_back(-log_odds, i, j);
      }
    }
    std::sort(candidates_.begin(), candidates_.end());
    for (const auto& [log_odds, i, j] : candidates_)
      if (tile.free_left & bit(i) && tile.free_right & bit(j)) tile.link(i, j);
  }

 private:
  struct Word {
    const Shape* shape;
    int bigrams, start, end;  // its gap is [start, end)
  };
  using Words = std::array<Word, kTile>;

  static void describe(const int32_t* words, int length, Bits free, const Shape* shapes, Words& described) {
    for (int i : Each{free}) {
      const Shape* shape = shapes + words[i];
      const Bits linked_after = ~free & below(length) & ~below(i);
      described[i] = {shape, count(shape->bigrams[0]) + count(shape->bigrams[1]),
                      i && free & bit(i - 1) ? described[i - 1].start : i,
                      linked_after ? lowest(linked_after) : length};
    }
  }

  static bool may_link(uint64_t a, uint64_t b) {
    return a != Shape::kVerbatim && b != Shape::kVerbatim && (a == Shape::kMark) == (b == Shape::kMark);
  }

  // Log odds of a link, in tenths, as fitted on the development part of MTRef; 0 is about three in ten.
  // `opens` and `closes`: the two gaps start, or end, at the same link.
  static int score(const Word& left, const Word& right, bool opens, bool closes, int i, int j) {
    const Shape &a = *left.shape, &b = *right.shape;
    const int shared = count(a.bigrams[0] & b.bigrams[0]) + count(a.bigrams[1] & b.bigrams[1]);
    const int spelling = 84 * shared / std::max(left.bigrams + right.bigrams, 1);
    int log_odds = spelling - 37;
    if (opens || closes) log_odds += opens && closes ? 24 : 18;
    if (opens && i == left.start && j == right.start) log_odds += 15;
    if (closes && i + 1 == left.end && j + 1 == right.end) log_odds += 15;
    const bool long_words = a.kind == Shape::kLong && b.kind == Shape::kLong;
    if (long_words || a.kind == Shape::kNumber || b.kind == Shape::kNumber) log_odds += 7;
    if (a.kind == Shape::kMark) log_odds += 11;
    return log_odds;
  }

  Words lefts_, rights_;
  std::vector<std::tuple<int, int, int>> candidates_;
};

}  // namespace combo
