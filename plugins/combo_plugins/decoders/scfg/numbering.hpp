// A flat hash table from 64-bit keys to small numbers.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace combo::scfg {

constexpr uint32_t kAbsent = UINT32_MAX;

inline uint64_t pair_key(uint32_t a, uint32_t b) { return uint64_t{a} << 32 | b; }
inline uint64_t scrambled(uint64_t key) { return (key ^ key >> 29) * 0x9E3779B97F4A7C15ull; }

class Numbering {
 public:
  // The number under `key`. If it is kAbsent, the caller sets it before asking for another.
  uint32_t& operator[](uint64_t key) {
    if (2 * used_ >= slots_.size()) grow();
    Slot& slot = find(key);
    if (slot.value == kAbsent) slot.key = key, ++used_;
    return slot.value;
  }

  void clear() {
    if (used_) std::fill(slots_.begin(), slots_.end(), Slot{});
    used_ = 0;
  }

 private:
  struct Slot {
    uint64_t key = 0;
    uint32_t value = kAbsent;
  };

  Slot& find(uint64_t key) {
    size_t at = scrambled(key) >> (64 - bits_);
    while (slots_[at].value != kAbsent && slots_[at].key != key) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  void grow() {
    std::vector<Slot> old(size_t{1} << ++bits_);
    old.swap(slots_);
    for (const Slot& slot : old)
      if (slot.value != kAbsent) find(slot.key) = slot;
  }

  int bits_ = 6;
  size_t used_ = 0;
  std::vector<Slot> slots_ = std::vector<Slot>(size_t{1} << bits_);
};

// A stretch of some pool.
struct Range {
  uint32_t first = 0, last = 0;
  uint32_t size() const { return last - first; }
  bool empty() const { return first == last; }
};

template <class Pool>
uint32_t end_of(const Pool& pool) {
  return static_cast<uint32_t>(pool.size());
}

}  // namespace combo::scfg
