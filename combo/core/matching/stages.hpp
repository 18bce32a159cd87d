// Links two sentences stage by stage. Texts too long for one tile are covered by tiles that overlap by half.
#pragma once

#include "combo/base/native/signals.hpp"
#include "combo/core/matching/crossings.hpp"
#include "combo/core/matching/cuts.hpp"
#include "combo/core/matching/gaps.hpp"

namespace combo {

// Two words match if they share a key. Those of word w are keys[offsets[w]] up to keys[offsets[w + 1]].
struct Stage {
  std::vector<int32_t> keys;
  std::vector<int64_t> offsets;
};

struct Sentence {
  const int32_t* words;
  int length;
  Landmarks landmarks = {};  // found when first needed
};

class StagedMatcher {
 public:
  // The first stage is that of equal words. With no shapes there are no artificial links.
  StagedMatcher(std::vector<Stage> stages, std::vector<Shape> shapes)
      : stages_(std::move(stages)), shapes_(std::move(shapes)) {
    for (const Stage& stage : stages_) places_.resize(std::max(places_.size(), stage.keys.size()));
  }

  // [left position]: its right position, or -1.
  const std::vector<int>& align(Sentence& left, Sentence& right) {
    left_ = left.words, right_ = right.words;
    partner_.assign(left.length, -1);
    taken_.assign(right.length, false);
    if (std::max(left.length, right.length) <= kTile) cuts_ = {{0, 0}, {left.length, right.length}};
    else cut(left, right);
    for (const Stage& stage : stages_) each_tile([&](Tile& tile) { match(tile, stage); });
    if (!shapes_.empty()) each_tile([&](Tile& tile) { gaps_.link(tile, shapes_.data()); });
    return partner_;
  }

 private:
  static constexpr int kPassage = 5;  // words in a row that are linked however far they have moved

  void cut(Sentence& left, Sentence& right) {
    for (Sentence* text : {&left, &right})
      if (text->landmarks.empty()) text->landmarks = landmarks_of(text->words, text->length);
    const std::vector<Point> points = shared_landmarks(left.landmarks, right.landmarks);
    cuts_ = cuts_along(longest_chain(points), {left.length, right.length}, kTile / 2);
    auto linkable = [&](int i, int j) {
      return std::min(i, j) >= 0 && i < left.length && j < right.length && left_[i] == right_[j] &&
             partner_[i] < 0 && !taken_[j];
    };
    for (const auto [i, j] : points) {
      int start = 0, end = 0;
      while (linkable(i + end, j + end)) ++end;
      while (end && linkable(i + start - 1, j + start - 1)) --start;
      if (end - start < kPassage) continue;
      for (int k = start; k < end; ++k) link(i + k, j + k);
    }
  }

  // First tiles that lie side by side, then those across their seams.
  template <class Work>
  void each_tile(Work work) {
    const size_t last = cuts_.size() - 1;
    for (size_t k = 0; k < last; k += 2) on_tile(cuts_[k], cuts_[std::min(k + 2, last)], work);
    for (size_t k = 1; k + 2 <= last; k += 2) on_tile(cuts_[k], cuts_[k + 2], work);
  }

  template <class Work>
  void on_tile(Point from, Point to, Work work) {
    check_signals_at(tiles_++);
    Tile tile{left_ + from.i, right_ + from.j, to.i - from.i, to.j - from.j, 0, 0, {}};
    for (int i = 0; i < tile.rows; ++i) {
      const int j = partner_[from.i + i];
      if (j < 0) tile.free_left |= bit(i);
      tile.partner[i] = from.j <= j && j < to.j ? j - from.j : -1;
    }
    for (int j = 0; j < tile.columns; ++j)
      if (!taken_[from.j + j]) tile.free_right |= bit(j);
    const Bits was_free = tile.free_left;
    work(tile);
    for (int i : Each{was_free & ~tile.free_left}) link(from.i + i, from.j + tile.partner[i]);
  }

  void link(int i, int j) { partner_[i] = j, taken_[j] = true; }

  void match(Tile& tile, const Stage& stage) {
    auto each_place = [&](int32_t word, auto work) {
      for (int64_t k = stage.offsets[word], end = stage.offsets[word + 1]; k < end; ++k) work(places_[stage.keys[k]]);
    };
    FewestCrossings::Choices choices;
    for (int j : Each{tile.free_right}) each_place(tile.right[j], [&](Bits& places) { places |= bit(j); });
    for (int i : Each{tile.free_left}) {
      choices[i] = 0;
      each_place(tile.left[i], [&](Bits& places) { choices[i] |= places; });
    }
    for (int j : Each{tile.free_right}) each_place(tile.right[j], [](Bits& places) { places = 0; });
    crossings_.link(tile, choices);
  }

  std::vector<Stage> stages_;
  std::vector<Shape> shapes_;
  std::vector<Bits> places_;  // [key]: the free right positions that have it
  const int32_t *left_ = nullptr, *right_ = nullptr;
  std::vector<int> partner_;
  std::vector<char> taken_;
  std::vector<Point> cuts_;
  FewestCrossings crossings_;
  GapFiller gaps_;
  size_t tiles_ = 0;
};

}  // namespace combo
