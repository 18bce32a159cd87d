// The in-memory hash table: linear probing, at most half full. Entries are never removed singly.
//
// HashMap holds its keys, and HashIndex finds keys that its owner holds. Both are a ProbingTable.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

namespace combo {

constexpr uint32_t kNone = UINT32_MAX;  // in place of an id

inline uint64_t pair_key(uint32_t first, uint32_t second) { return uint64_t{first} << 32 | second; }

// Fibonacci hashing (Knuth, section 6.4). A table uses the highest bits.
inline uint64_t hash_of(uint64_t key) { return key * 0x9e3779b97f4a7c15; }
inline uint64_t hash_of(std::string_view key) { return hash_of(std::hash<std::string_view>()(key)); }

// For a key of many numbers. The phrase-based search sorts by such keys, so its ties depend on these constants.
inline uint64_t hash_combine(uint64_t hash, uint64_t value) {
  hash = hash_of(hash ^ value) + 0x2545f4914f6cdd1d;
  hash = (hash ^ hash >> 32) * 0xbf58476d1ce4e5b9;
  return hash ^ hash >> 29;
}

// A Slot starts out free(). The order of the slots depends only on what was added and reserved, and in what order.
template <class Slot>
class ProbingTable {
 public:
  size_t size() const { return size_; }
  const std::vector<Slot>& slots() const { return slots_; }

  // Leaves as many slots as there were.
  void clear() {
    if (size_) std::fill(slots_.begin(), slots_.end(), Slot{});
    size_ = 0;
  }

  // Clears, and leaves just enough slots for this many entries.
  void reset(size_t entries = 0) {
    size_t bits = kLeastBits;
    while (size_t{1} << bits < 2 * entries) ++bits;
    slots_.assign(size_t{1} << bits, Slot{});
    mask_ = slots_.size() - 1;
    shift_ = 64 - bits;
    size_ = 0;
  }

 protected:
  size_t home(uint64_t hash) const { return hash >> shift_; }

  // The slot that matches, or else the free one where it belongs.
  template <class Matches>
  size_t probe(uint64_t hash, Matches matches) const {
    size_t at = home(hash);
    while (!slots_[at].free() && !matches(slots_[at])) at = (at + 1) & mask_;
    return at;
  }

  bool has_room(size_t entries) const { return 2 * entries <= mask_ + 1; }

  template <class HashOfSlot>
  [[gnu::noinline]] void grow(size_t entries, HashOfSlot hash) {
    std::vector<Slot> old = std::exchange(slots_, {});
    const size_t size = size_;
    reset(entries);
    size_ = size;
    for (Slot& slot : old)
      if (!slot.free()) slots_[probe(hash(slot), [](const Slot&) { return false; })] = std::move(slot);
  }

  static constexpr size_t kLeastBits = 4;
  std::vector<Slot> slots_ = std::vector<Slot>(1 << kLeastBits);
  size_t size_ = 0, mask_ = (1 << kLeastBits) - 1, shift_ = 64 - kLeastBits;
};

template <class Value>
struct MapSlot {
  uint64_t key = UINT64_MAX;
  Value value{};
  bool free() const { return key == UINT64_MAX; }
};

// From any key but UINT64_MAX, which is never found. References hold until the next insertion.
template <class Value, uint64_t (*hash)(uint64_t) = hash_of>
class HashMap : public ProbingTable<MapSlot<Value>> {
 public:
  using Slot = MapSlot<Value>;

  const Value* find(uint64_t key) const {
    const Slot& slot = this->slots_[place(key)];
    return slot.free() ? nullptr : &slot.value;
  }

  // The key's value, which is `value` if the key is new; and whether it is.
  std::pair<Value&, bool> try_emplace(uint64_t key, Value value = {}) {
    reserve(this->size_ + 1);
    Slot& slot = this->slots_[place(key)];
    if (!slot.free()) return {slot.value, false};
    slot = {key, std::move(value)};
    ++this->size_;
    return {slot.value, true};
  }

  Value& operator[](uint64_t key) { return try_emplace(key).first; }

  void reserve(size_t entries) {
    if (!this->has_room(entries)) this->grow(entries, [](const Slot& slot) { return hash(slot.key); });
  }

  void prefetch([[maybe_unused]] uint64_t key) const {
#ifdef __GNUC__
    __builtin_prefetch(&this->slots_[this->home(hash(key))]);
#endif
  }

 private:
  size_t place(uint64_t key) const {
    return this->probe(hash(key), [key](const Slot& slot) { return slot.key == key; });
  }
};

struct IndexSlot {
  uint32_t id = kNone;
  bool free() const { return id == kNone; }
};

// From a key to its id, in four bytes a slot. key_of(id) gives the key of an id that was inserted before.
class HashIndex : public ProbingTable<IndexSlot> {
 public:
  // kNone for a key that was never inserted.
  template <class Key, class KeyOf>
  uint32_t find(Key key, KeyOf key_of) const {
    return slots_[place(key, key_of)].id;
  }

  // The key's id, which is `id` if the key is new.
  template <class Key, class KeyOf>
  uint32_t insert(Key key, uint32_t id, KeyOf key_of) {
    if (!has_room(size_ + 1)) grow(size_ + 1, [key_of](IndexSlot slot) { return hash_of(key_of(slot.id)); });
    IndexSlot& slot = slots_[place(key, key_of)];
    if (!slot.free()) return slot.id;
    ++size_;
    return slot.id = id;
  }

 private:
  template <class Key, class KeyOf>
  size_t place(Key key, KeyOf key_of) const {
    return probe(hash_of(key), [&](IndexSlot slot) { return key_of(slot.id) == key; });
  }
};

}  // namespace combo
