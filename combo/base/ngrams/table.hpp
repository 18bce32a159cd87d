// The n-grams of a list of sequences, each numbered once.
//
// What is numbered is an occurrence: "the second 'of the' in a sequence" has a number of its own, shared by
// all sequences that have 'of the' at least twice. A sequence is then a set, and the clipped match count of
// BLEU and chrF is the size of an intersection.
#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace combo {

class NgramTable {
 public:
  NgramTable(const std::vector<uint32_t>& symbols, std::vector<int64_t> bounds, int longest)
      : order(longest), offsets(std::move(bounds)), width(symbols.size()) {
    if (order < 1 || order > 16) throw std::invalid_argument("the order must be from 1 to 16");
    if (width * order >= (1u << 31)) throw std::invalid_argument("too many n-grams for one table");
    ids.assign(width * order, -1);
    first.reserve(width * order);
    positions.reserve(width * order);
    holders.reserve(width * order);
    starts.push_back(0);
    Scratch scratch(width);
    for (int n = 0; n < order; ++n) {
      number(symbols, n, scratch);
      starts.push_back(static_cast<int32_t>(first.size()));
    }
  }

  size_t sequences() const { return offsets.size() - 1; }
  size_t size() const { return first.size(); }
  int64_t length(size_t sequence) const { return offsets[sequence + 1] - offsets[sequence]; }
  // Here and below, n counts from 0: unigrams are n = 0.
  int64_t total(size_t sequence, int n) const { return std::max<int64_t>(length(sequence) - n, 0); }

  template <class Visit>
  void each(size_t sequence, int n, Visit visit) const {
    const int32_t* id = ids.data() + n * width + offsets[sequence];
    for (const int32_t* end = id + total(sequence, n); id < end; ++id) visit(*id);
  }

  int order;
  std::vector<int64_t> offsets;
  size_t width;                    // symbols in all sequences together
  std::vector<int32_t> ids;        // [n][position]: the occurrence that starts there, or -1
  std::vector<int32_t> starts;     // [n]: the lowest id of that order
  std::vector<int32_t> first;      // [id]: the id of the same n-gram's first occurrence
  std::vector<int32_t> positions;  // [id]: one place where it starts
  std::vector<int32_t> holders;    // [id]: how many sequences have it

 private:
  struct Gram {
    uint64_t key;      // the n-gram without its last symbol, and that symbol
    int32_t sequence;  // where it was last seen
    int32_t latest;    // the occurrence given out there
    int32_t again;     // the occurrence that follows this one, or -1
  };

  struct Scratch {
    explicit Scratch(size_t width) : grams(width) {
      while ((size_t{1} << bits) < 2 * width) ++bits;
      slots.resize(size_t{1} << bits);
    }
    int bits = 4;
    std::vector<int32_t> slots;
    std::vector<Gram> grams;  // by id, less the lowest id of the order
  };

  void number(const std::vector<uint32_t>& symbols, int n, Scratch& scratch) {
    std::fill(scratch.slots.begin(), scratch.slots.end(), -1);
    const int32_t base = starts[n];
    const size_t mask = scratch.slots.size() - 1;
    Gram* grams = scratch.grams.data();
    int32_t made = 0;
    auto make = [&](uint64_t key, int32_t sequence, int32_t head, int64_t position) {
      grams[made] = {key, sequence, made, -1};
      first.push_back(base + head);
      positions.push_back(static_cast<int32_t>(position));
      holders.push_back(0);
      return made++;
    };
    for (int32_t s = 0; s < static_cast<int32_t>(sequences()); ++s) {
      for (int64_t p = offsets[s]; p < offsets[s + 1] - n; ++p) {
        const uint64_t prefix = n ? first[ids[(n - 1) * width + p]] : 0;
        const uint64_t key = prefix << 32 | symbols[p + n];
        size_t slot = (key * 0x9E3779B97F4A7C15ull) >> (64 - scratch.bits);
        while (scratch.slots[slot] >= 0 && grams[scratch.slots[slot]].key != key) slot = (slot + 1) & mask;
        int32_t head = scratch.slots[slot];
        if (head < 0) {
          head = scratch.slots[slot] = make(key, s, made, p);
        } else if (grams[head].sequence != s) {
          grams[head].sequence = s;
          grams[head].latest = head;
        } else {
          Gram& previous = grams[grams[head].latest];
          if (previous.again < 0) previous.again = make(key, s, head, p);
          grams[head].latest = previous.again;
        }
        const int32_t id = base + grams[head].latest;
        ids[n * width + p] = id;
        ++holders[id];
      }
    }
  }
};

}  // namespace combo
