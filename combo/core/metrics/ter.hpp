// Translation edit rate (Snover et al. 2006): edit distance where moving a block of words is one edit.
//
// The search for shifts is greedy, so its limits and the way it breaks ties are part of the metric. They are
// sacrebleu's, which makes the counts equal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <tuple>
#include <vector>

#include "combo/base/native/signals.hpp"

namespace combo {

class TerSearch {
 public:
  int edits(const int32_t* hypothesis, int length, const int32_t* reference, int reference_length) {
    linked_.assign(reference_length, false);
    if (!length || !reference_length) return length + reference_length;
    words_.assign(hypothesis, hypothesis + length);
    origins_.resize(length);
    std::iota(origins_.begin(), origins_.end(), 0);
    reference_ = reference;
    rows_ = length;
    columns_ = reference_length;
    lay_out_band();
    tried_ = 0;
    for (int shifts = 0;; ++shifts) {
      check_signals();
      fill_forward();
      const int distance = forward(rows_, columns_);
      trace_back();
      const Shift best = best_shift(distance);
      if (tried_ >= kMaxShiftCandidates || best.gain <= 0) return shifts + distance;
      apply(best, words_);
      apply(best, origins_);
    }
  }

  // After edits(): the position in the hypothesis of the word that matches or replaces reference word j, or -1.
  int partner(int j) const { return linked_[j] ? origins_[beside_[j]] : -1; }

 private:
  static constexpr int kMaxShiftSize = 10, kMaxShiftDistance = 50, kBeam = 25, kMaxShiftCandidates = 1000;
  static constexpr int kNever = 1 << 28;

  struct Shift {
    int gain, start, length, target;
    auto merit() const { return std::make_tuple(gain, length, -start, -target); }
  };

  // Row i of the edit table covers reference positions [low, high), and is stored from `at`.
  struct Band {
    int low, high;
    size_t at;
  };

  void lay_out_band() {
    const double slope = static_cast<double>(columns_) / rows_;
    const int beam = slope / 2 > kBeam ? static_cast<int>(std::ceil(slope / 2 + kBeam)) : kBeam;
    bands_.clear();
    size_t cells = 0;
    for (int i = 0; i <= rows_; ++i) {
      const int centre = static_cast<int>(std::floor(i * slope));
      const int high = i == 0 || i == rows_ ? columns_ + 1 : std::min(columns_ + 1, centre + beam);
      bands_.push_back({std::max(0, centre - beam), high, cells});
      cells += high - bands_.back().low;
    }
    forward_.resize(cells);
    backward_.resize(cells);
    above_.resize(columns_ + 1);
    below_.resize(columns_ + 1);
  }

  int cell(const int* row, int i, int j) const {
    return j < bands_[i].low || j >= bands_[i].high ? kNever : row[j - bands_[i].low];
  }
  int forward(int i, int j) const { return cell(&forward_[bands_[i].at], i, j); }
  int backward(int i, int j) const { return cell(&backward_[bands_[i].at], i, j); }

  int substitution_cost(int32_t word, int j) const { return word == reference_[j] ? 0 : 1; }

  // Row i, whose word is `word`, from row i - 1.
  void advance(const int* above, int* row, int i, int32_t word) const {
    int left = kNever, diagonal = cell(above, i - 1, bands_[i].low - 1);
    for (int j = bands_[i].low; j < bands_[i].high; ++j) {
      const int up = cell(above, i - 1, j);
      left = std::min(std::min(up, left) + 1, diagonal + (j == 0 ? 1 : substitution_cost(word, j - 1)));
      *row++ = left;
      diagonal = up;
    }
  }

  void fill_forward() {
    for (int j = 0; j <= columns_; ++j) forward_[j] = j;
    for (int i = 1; i <= rows_; ++i)
      advance(&forward_[bands_[i - 1].at], &forward_[bands_[i].at], i, words_[i - 1]);
    has_backward_ = false;
  }

  void fill_backward() {
    for (int i = rows_; i >= 0; --i) {
      int right = kNever;
      for (int j = bands_[i].high - 1; j >= bands_[i].low; --j) {
        if (i == rows_) {
          right = columns_ - j;
        } else {
          const int diagonal = j == columns_ ? kNever : backward(i + 1, j + 1) + substitution_cost(words_[i], j);
          right = std::min(std::min(right, backward(i + 1, j)) + 1, diagonal);
        }
        backward_[bands_[i].at + j - bands_[i].low] = right;
      }
    }
    has_backward_ = true;
  }

  void trace_back() {
    wrong_word_.assign(rows_, true);
    wrong_reference_.assign(columns_, true);
    beside_.assign(columns_, -1);
    linked_.assign(columns_, false);
    for (int i = rows_, j = columns_; i > 0 && j > 0;) {
      const int cost = substitution_cost(words_[i - 1], j - 1);
      if (forward(i - 1, j - 1) + cost == forward(i, j)) {
        --i, --j;
        beside_[j] = i;
        linked_[j] = true;
        wrong_word_[i] = wrong_reference_[j] = cost > 0;
      } else if (forward(i - 1, j) + 1 == forward(i, j)) {
        --i;
      } else {
        beside_[--j] = i - 1;
      }
    }
  }

  // The span of words that a shift rearranges, and the word in it that comes to its front.
  std::tuple<int, int, int> rotation(const Shift& shift) const {
    const int end = shift.start + shift.length;
    if (shift.target < shift.start) return {shift.target, shift.start, end};
    return {shift.start, end, shift.target > end ? shift.target : std::min(shift.target + shift.length, rows_)};
  }

  template <class T>
  void apply(const Shift& shift, std::vector<T>& items) const {
    const auto [from, pivot, to] = rotation(shift);
    std::rotate(items.begin() + from, items.begin() + pivot, items.begin() + to);
  }

  // Only the rearranged rows are computed again; the rest comes from the forward and backward tables.
  int distance_after(const Shift& shift) {
    if (!has_backward_) fill_backward();
    const auto [from, pivot, to] = rotation(shift);
    const int* row = &forward_[bands_[from].at];
    for (int i = from, word = pivot; i < to; ++i, ++word) {
      if (word == to) word = from;
      advance(row, below_.data(), i + 1, words_[word]);
      above_.swap(below_);
      row = above_.data();
    }
    int best = kNever;
    const int* rest = &backward_[bands_[to].at];
    for (int k = 0; k < bands_[to].high - bands_[to].low; ++k) best = std::min(best, row[k] + rest[k]);
    return best;
  }

  // Tries each block that has an error and matches a part of the reference that has one too.
  Shift best_shift(int distance) {
    Shift best{0, 0, 0, 0};
    for (int start = 0; start < rows_; ++start) {
      for (int at = std::max(0, start - kMaxShiftDistance); at < std::min(columns_, start + kMaxShiftDistance + 1); ++at) {
        const int longest = std::min({kMaxShiftSize, rows_ - start, columns_ - at});
        bool word_error = false, reference_error = false;
        for (int length = 1; length <= longest && words_[start + length - 1] == reference_[at + length - 1];
             ++length) {
          word_error |= wrong_word_[start + length - 1];
          reference_error |= wrong_reference_[at + length - 1];
          if (!word_error || !reference_error || (start <= beside_[at] && beside_[at] < start + length)) continue;
          for (int j = at - 1, previous = -1; j < at + length; ++j) {
            Shift shift{0, start, length, j < 0 ? 0 : beside_[j] + 1};
            if (shift.target == previous) continue;
            previous = shift.target;
            shift.gain = distance - distance_after(shift);
            ++tried_;
            if (shift.merit() > best.merit()) best = shift;
          }
          if (tried_ >= kMaxShiftCandidates) return best;
        }
      }
    }
    return best;
  }

  std::vector<int32_t> words_;
  const int32_t* reference_ = nullptr;
  int rows_ = 0, columns_ = 0;
  int tried_ = 0;
  bool has_backward_ = false;
  std::vector<Band> bands_;
  std::vector<int> forward_, backward_, above_, below_;
  std::vector<int> beside_;  // [reference position]: the word aligned to it, or else the word before it
  std::vector<int> origins_;  // [position]: where the word stood before the shifts
  std::vector<char> linked_, wrong_word_, wrong_reference_;
};

}  // namespace combo
