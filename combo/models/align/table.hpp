// What word alignment works on: numbered sentence pairs, as pairs.py makes them, and a table of word pairs.
#pragma once

#include <array>
#include <limits>
#include <tuple>

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/hash_table.hpp"

namespace combo {

constexpr int32_t kNull = 0;  // the word that explains what no other word does

struct Sentence {
  const int32_t* words;
  size_t size;

  int32_t operator[](size_t position) const { return words[position]; }
};

class Pairs {
 public:
  using Arrays = std::tuple<In<int32_t>, In<int64_t>, In<int32_t>, In<int64_t>>;

  explicit Pairs(const Arrays& arrays)
      : words_{std::get<0>(arrays), std::get<2>(arrays)}, offsets_{std::get<1>(arrays), std::get<3>(arrays)} {
    require(offsets_[0].size() == offsets_[1].size(), "both sides must have as many sentences");
    for (int side : {0, 1}) {
      require_offsets(offsets_[side], words_[side].size());
      require_below(words_[side], std::numeric_limits<int32_t>::max(), "words must not be negative");
    }
  }

  size_t size() const { return offsets_[0].size() - 1; }

  // The source is side 0 and the target side 1.
  Sentence sentence(size_t pair, int side) const {
    const int64_t* at = offsets_[side].data() + pair;
    return {words_[side].data() + at[0], static_cast<size_t>(at[1] - at[0])};
  }

 private:
  std::array<In<int32_t>, 2> words_;
  std::array<In<int64_t>, 2> offsets_;
};

using Both = std::array<float, 2>;

// Sparse, with two numbers in each cell: one for each direction of alignment.
class PairTable {
 public:
  // nullptr for a cell that was never added.
  const Both* find(int32_t row, int32_t column) const { return cells_.find(pair_key(row, column)); }
  void prefetch(int32_t row, int32_t column) const { cells_.prefetch(pair_key(row, column)); }

  // Additions wait in a queue while their slots are fetched from memory. Only `add_all` readies the table for `find`.
  void add(int32_t row, int32_t column, Both values) {
    prefetch(row, column);
    queue_[queued_++] = {pair_key(row, column), values};
    if (queued_ == queue_.size()) flush();
  }

  void add(int32_t row, int32_t column, int direction, float value) {
    add(row, column, direction ? Both{0, value} : Both{value, 0});
  }

  void add_all(const In<int32_t, 2>& cells, const In<float, 2>& values) {
    require(cells.shape(1) == 2 && values.shape(1) == 2 && cells.shape(0) == values.shape(0),
            "cells and values must both have the shape (n, 2)");
    // Cells from another table come in order of hash, and would pile up in a table that had yet to grow.
    cells_.reserve(cells_.size() + cells.shape(0));
    for (size_t k = 0; k < cells.shape(0); ++k) {
      check_signals_at(k);
      require(cells(k, 0) >= 0 && cells(k, 1) >= 0, "rows and columns must not be negative");
      add(cells(k, 0), cells(k, 1), {values(k, 0), values(k, 1)});
    }
    flush();
  }

  nb::tuple arrays() {
    flush();
    const size_t size = cells_.size();
    std::vector<int32_t> cells;
    std::vector<float> values;
    cells.reserve(2 * size), values.reserve(2 * size);
    for (const auto& slot : cells_.slots()) {
      if (slot.free()) continue;
      cells.push_back(static_cast<int32_t>(slot.key >> 32)), cells.push_back(static_cast<int32_t>(slot.key));
      values.push_back(slot.value[0]), values.push_back(slot.value[1]);
    }
    return nb::make_tuple(to_numpy(std::move(cells), {size, 2}), to_numpy(std::move(values), {size, 2}));
  }

 private:
  // Cells are summed and saved in the order of their slots, so another hash would round a trained model differently.
  static uint64_t hash(uint64_t key) { return hash_of(hash_of(key) ^ hash_of(key) >> 32); }

  void flush() {
    cells_.reserve(cells_.size() + queued_);
    for (size_t k = 0; k < queued_; ++k) {
      const auto [key, values] = queue_[k];
      Both& sums = cells_[key];
      sums = {sums[0] + values[0], sums[1] + values[1]};
    }
    queued_ = 0;
  }

  HashMap<Both, hash> cells_;
  std::array<MapSlot<Both>, 128> queue_;
  size_t queued_ = 0;
};

}  // namespace combo
