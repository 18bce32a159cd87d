// The engines' n-grams as a trie over an NgramTable's ids, each of which stands for one occurrence.
#pragma once

#include "combo/base/native/hash_table.hpp"
#include "plugins/combo_plugins/decoders/splicing/sentences.hpp"

namespace combo::splicing {

constexpr int order = 4;
constexpr int32_t none = -1;

// Whether the engines let an occurrence appear.
enum Quota : int32_t { forbidden = -1, allowed = 0, required = 1 };

class Grams {
 public:
  explicit Grams(size_t ids) : again_(ids, none) { first_.reserve(ids); }

  // `prefix` is the first occurrence of the n-gram without its last symbol; none for a unigram.
  void add(int32_t prefix, int32_t symbol, int32_t id) { first_[pair_key(prefix + 1, symbol)] = id; }
  void chain(int32_t earlier, int32_t later) { again_[earlier] = later; }

  int32_t find(int32_t prefix, int32_t symbol) const {
    const int32_t* id = first_.find(pair_key(prefix + 1, symbol));
    return id ? *id : none;
  }

  // An n-gram's first occurrence that is not among the `used`; none if no engine has it that often.
  int32_t unused(int32_t id, const uint64_t* used) const {
    while (id != none && has(used, id)) id = again_[id];
    return id;
  }

 private:
  HashMap<int32_t> first_;
  std::vector<int32_t> again_;
};

}  // namespace combo::splicing
