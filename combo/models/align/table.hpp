// A sparse table with two numbers in each cell, one for each direction of alignment.
#pragma once

#include <array>

#include "combo/base/native/arrays.hpp"

namespace combo {

using Both = std::array<float, 2>;

// Open addressing, at most half full. The order of the slots depends only on what was added, and in what order.
class PairTable {
 public:
  // nullptr for a cell that was never added.
  const Both* find(int32_t row, int32_t column) const {
    const Slot& slot = slots_[place(key_of(row, column))];
    return slot.key == kEmpty ? nullptr : &slot.values;
  }

  void prefetch([[maybe_unused]] int32_t row, [[maybe_unused]] int32_t column) const {
#ifdef __GNUC__
    __builtin_prefetch(&slots_[home(key_of(row, column))]);
#endif
  }

  // Additions wait in a queue while their slots are fetched from memory. Only `add_all` readies the table for `find`.
  void add(int32_t row, int32_t column, Both values) {
    prefetch(row, column);
    queue_[queued_++] = {key_of(row, column), values};
    if (queued_ == queue_.size()) flush();
  }

  void add(int32_t row, int32_t column, int direction, float value) {
    add(row, column, direction ? Both{0, value} : Both{value, 0});
  }

  void add_all(const In<int32_t, 2>& cells, const In<float, 2>& values) {
    require(cells.shape(1) == 2 && values.shape(1) == 2 && cells.shape(0) == values.shape(0),
            "cells and values must both have the shape (n, 2)");
    // Cells from another table come in order of hash, and would pile up in a table that had yet to grow.
    reserve(size_ + cells.shape(0));
    for (size_t k = 0; k < cells.shape(0); ++k) {
      require(cells(k, 0) >= 0 && cells(k, 1) >= 0, "rows and columns must not be negative");
      add(cells(k, 0), cells(k, 1), {values(k, 0), values(k, 1)});
    }
    flush();
  }

  nb::tuple arrays() {
    flush();
    std::vector<int32_t> cells;
    std::vector<float> values;
    cells.reserve(2 * size_), values.reserve(2 * size_);
    for (const Slot& slot : slots_) {
      if (slot.key == kEmpty) continue;
      cells.push_back(static_cast<int32_t>(slot.key >> 32)), cells.push_back(static_cast<int32_t>(slot.key));
      values.push_back(slot.values[0]), values.push_back(slot.values[1]);
    }
    return nb::make_tuple(to_numpy(std::move(cells), {size_, 2}), to_numpy(std::move(values), {size_, 2}));
  }

 private:
  static constexpr uint64_t kEmpty = ~uint64_t{0};

  struct Slot {
    uint64_t key = kEmpty;
    Both values{};
  };

  static uint64_t key_of(int32_t row, int32_t column) { return uint64_t(row) << 32 | uint32_t(column); }

  size_t home(uint64_t key) const {
    key *= 0x9e3779b97f4a7c15;
    return (key ^ key >> 32) * 0x9e3779b97f4a7c15 >> shift_;
  }

  size_t place(uint64_t key) const {
    size_t at = home(key);
    while (slots_[at].key != key && slots_[at].key != kEmpty) at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  void flush() {
    reserve(size_ + queued_);
    for (size_t k = 0; k < queued_; ++k) {
      const auto& [key, values] = queue_[k];
      Slot& slot = slots_[place(key)];
      size_ += slot.key == kEmpty;
      slot = {key, {slot.values[0] + values[0], slot.values[1] + values[1]}};
    }
    queued_ = 0;
  }

  void reserve(size_t size) {
    size_t capacity = slots_.size();
    if (capacity >= 2 * size) return;
    int shift = shift_;
    while (capacity < 2 * size) capacity *= 2, --shift;
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(capacity));
    shift_ = shift;
    for (const Slot& slot : old)
      if (slot.key != kEmpty) slots_[place(slot.key)] = slot;
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  int shift_ = 60;
  size_t size_ = 0, queued_ = 0;
  std::array<Slot, 128> queue_;
};

}  // namespace combo
