// A sparse table with two numbers in each cell, one for each direction of alignment.
#pragma once

#include <array>

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/hash_table.hpp"

namespace combo {

using Both = std::array<float, 2>;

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
