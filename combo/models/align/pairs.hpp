// Numbered sentence pairs, as pairs.py makes them.
#pragma once

#include <nanobind/stl/tuple.h>

#include <array>
#include <limits>
#include <tuple>

#include "combo/base/native/arrays.hpp"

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

}  // namespace combo
