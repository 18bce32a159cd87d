// Clipped n-gram matches between all pairs, by AND and popcount over bit sets.
#pragma once

#include <bitset>

#include "combo/base/ngrams/table.hpp"

#if defined(__GNUC__) && (defined(__x86_64__) || defined(__i386__))
#define COMBO_CHOOSES_POPCOUNT
#define COMBO_INLINE inline __attribute__((always_inline))
#else
#define COMBO_INLINE inline
#endif

namespace combo {

namespace overlap {

// counts[column][n] = the bits that `row` and each column share within words [bounds[n], bounds[n + 1]).
COMBO_INLINE void portable(const uint64_t* row, const uint64_t* columns, size_t count, const size_t* bounds,
                           int order, int32_t* counts) {
  for (size_t c = 0; c < count; ++c, columns += bounds[order]) {
    for (int n = 0; n < order; ++n) {
      size_t shared = 0;
      for (size_t w = bounds[n]; w < bounds[n + 1]; ++w) shared += std::bitset<64>(row[w] & columns[w]).count();
      *counts++ = static_cast<int32_t>(shared);
    }
  }
}

#ifdef COMBO_CHOOSES_POPCOUNT
__attribute__((target("popcnt"))) inline void with_popcnt(const uint64_t* row, const uint64_t* columns,
                                                          size_t count, const size_t* bounds, int order,
                                                          int32_t* counts) {
  portable(row, columns, count, bounds, order, counts);
}
#endif

template <class... Arguments>
void count(Arguments... arguments) {
#ifdef COMBO_CHOOSES_POPCOUNT
  static const bool has_popcnt = __builtin_cpu_supports("popcnt");
  if (has_popcnt) return with_popcnt(arguments...);
#endif
  portable(arguments...);
}

}  // namespace overlap

// Matches any sequence of a table against a fixed choice of its sequences, the columns.
class Matcher {
 public:
  Matcher(const NgramTable& table, std::vector<int64_t> chosen, int longest)
      : table_(table), columns_(std::move(chosen)), order_(longest), bit_(table.size(), -1), bounds_{0} {
    // Only what a column has, and some other sequence too, can match, so only that gets a bit.
    for (int n = 0; n < order_; ++n) {
      int32_t next = static_cast<int32_t>(bounds_.back() * 64);
      for (int64_t column : columns_) {
        table.each(column, n, [&](int32_t id) {
          const bool fresh = (bit_[id] < 0) & (table.holders[id] > 1);
          bit_[id] = fresh ? next : bit_[id];
          next += fresh;
        });
      }
      bounds_.push_back((next + 63) / 64);
    }
    const size_t words = bounds_.back();
    sets_.resize(columns_.size() * words);
    for (size_t c = 0; c < columns_.size(); ++c) fill(columns_[c], sets_.data() + c * words);
    column_of_.assign(table.sequences(), -1);
    for (size_t c = 0; c < columns_.size(); ++c) column_of_[columns_[c]] = static_cast<int32_t>(c);
    row_.resize(words);
    counts_.resize(columns_.size() * order_);
  }

  // [column][n], valid until the next call.
  const int32_t* matches(int64_t row) {
    check_signals();
    const uint64_t* set = row_.data();
    if (column_of_[row] >= 0) {
      set = sets_.data() + column_of_[row] * row_.size();
    } else {
      std::fill(row_.begin(), row_.end(), 0);
      fill(row, row_.data());
    }
    overlap::count(set, sets_.data(), columns_.size(), bounds_.data(), order_, counts_.data());
    for (size_t c = 0; c < columns_.size(); ++c)
      if (columns_[c] == row)
        for (int n = 0; n < order_; ++n) counts_[c * order_ + n] = static_cast<int32_t>(table_.total(row, n));
    return counts_.data();
  }

 private:
  void fill(int64_t sequence, uint64_t* set) const {
    check_signals();
    for (int n = 0; n < order_; ++n)
      table_.each(sequence, n, [&](int32_t id) {
        if (bit_[id] >= 0) set[bit_[id] / 64] |= uint64_t{1} << (bit_[id] % 64);
      });
  }

  const NgramTable& table_;
  std::vector<int64_t> columns_;
  int order_;
  std::vector<int32_t> bit_, column_of_, counts_;
  std::vector<size_t> bounds_;
  std::vector<uint64_t> sets_, row_;
};

}  // namespace combo
