// What a hypothesis has used up, as a set that is cheap to copy however long the sentences are.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace combo::splicing {

// Bits in blocks, and blocks in groups. Each block and group has a hash of its members (Zobrist 1970).
// The hypotheses of a beam differ in few blocks, and `assign` copies only those.
class Used {
 public:
  explicit Used(size_t size = 0)
      : blocks_((size + kBlock - 1) / kBlock), groups_((blocks_.size() + kGroup - 1) / kGroup) {}

  bool has(size_t place) const { return blocks_[place / kBlock].words[place % kBlock / 64] >> place % 64 & 1; }

  // Of a place that is not yet in the set.
  void add(size_t place) {
    Block& block = blocks_[place / kBlock];
    block.words[place % kBlock / 64] |= uint64_t{1} << place % 64;
    const uint64_t hash = hash_of_place(place);
    block.hash ^= hash, groups_[place / kBlock / kGroup] ^= hash, hash_ ^= hash;
  }

  uint64_t hash() const { return hash_; }

  // From a set of the same size.
  void assign(const Used& other) {
    hash_ = other.hash_;
    for (size_t g = 0; g < groups_.size(); ++g) {
      if (groups_[g] == other.groups_[g]) continue;
      groups_[g] = other.groups_[g];
      for (size_t b = g * kGroup; b < std::min((g + 1) * kGroup, blocks_.size()); ++b)
        if (blocks_[b].hash != other.blocks_[b].hash) blocks_[b] = other.blocks_[b];
    }
  }

 private:
  static constexpr size_t kBlock = 1024, kGroup = 32;
  struct Block {
    uint64_t hash, words[kBlock / 64];
  };

  // SplitMix64. With a weaker mix, the hashes of a few places could cancel out.
  static uint64_t hash_of_place(uint64_t place) {
    uint64_t mixed = (place + 1) * 0x9e3779b97f4a7c15ULL;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9ULL;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111ebULL;
    return mixed ^ mixed >> 31;
  }

  std::vector<Block> blocks_;
  std::vector<uint64_t> groups_;
  uint64_t hash_ = 0;
};

}  // namespace combo::splicing
