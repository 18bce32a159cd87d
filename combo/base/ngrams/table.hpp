// The n-grams of a list of sequences, each numbered once.
//
// What is numbered is an occurrence: "the second 'of the' in a sequence" has a number of its own, shared by
// all sequences that have 'of the' at least twice. A sequence is then a set, and the clipped match count of
// BLEU and chrF is the size of an intersection.
#pragma once

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/hash_table.hpp"

namespace combo {

class NgramTable {
 public:
  NgramTable(const std::vector<uint32_t>& symbols, std::vector<int64_t> bounds, int longest)
      : order(longest), offsets(std::move(bounds)), width(symbols.size()) {
    require(order >= 1 && order <= 16, "the order must be from 1 to 16");
    require(width * order < (1u << 31), "too many n-grams for one table");
    ids.assign(width * order, -1);
    for (auto* by_id : {&first, &positions, &holders}) by_id->reserve(width * order);
    starts.push_back(0);
    std::vector<Occurrence> occurrences(width);
    HashIndex index;
    for (int n = 0; n < order; ++n) {
      index.reset(width);
      resize(starts[n] + width);
      starts.push_back(starts[n] + number(symbols, n, occurrences.data(), index));
      resize(starts.back());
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
  struct Occurrence {
    uint64_t key;      // the n-gram without its last symbol, and that symbol
    int32_t sequence;  // where it was last seen
    int32_t latest;    // the occurrence given out there
    int32_t again;     // the occurrence that follows this one, or -1
  };

  void resize(size_t size) { first.resize(size), positions.resize(size), holders.resize(size); }

  // Returns how many ids this order has. Here they count from 0, and an n-gram's first occurrence is its head.
  int32_t number(const std::vector<uint32_t>& symbols, int n, Occurrence* occurrences, HashIndex& index) {
    const int32_t base = starts[n];
    int32_t count = 0;
    auto add = [&](uint64_t key, int32_t sequence, int32_t head, int64_t position) {
      occurrences[count] = {key, sequence, count, -1};
      first[base + count] = base + head;
      positions[base + count] = static_cast<int32_t>(position);
      return count++;
    };
    for (int32_t s = 0; s < static_cast<int32_t>(sequences()); ++s) {
      check_signals();
      for (int64_t p = offsets[s]; p < offsets[s + 1] - n; ++p) {
        const uint64_t key = pair_key(n ? first[ids[(n - 1) * width + p]] : 0, symbols[p + n]);
        const int32_t head = index.insert(key, count, [occurrences](uint32_t id) { return occurrences[id].key; });
        Occurrence& ngram = occurrences[head];
        if (head == count) {
          add(key, s, head, p);
        } else if (ngram.sequence != s) {
          ngram.sequence = s;
          ngram.latest = head;
        } else {
          Occurrence& previous = occurrences[ngram.latest];
          if (previous.again < 0) previous.again = add(key, s, head, p);
          ngram.latest = previous.again;
        }
        const int32_t id = base + ngram.latest;
        ids[n * width + p] = id;
        ++holders[id];
      }
    }
    return count;
  }
};

}  // namespace combo
