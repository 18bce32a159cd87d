// A backoff language model as an automaton in one block of memory, which a file can hold as it is.
// A state is a context that some n-gram extends or that has a backoff. State 0 is no context at all.
#pragma once

#include <cstring>

#include "combo/base/native/arrays.hpp"

namespace combo {

class Automaton {
 public:
  static constexpr char kMagic[9] = "COMBOLM1";
  static constexpr uint32_t kUnknown = 0, kBegin = 1, kEnd = 2;
  static constexpr uint32_t kLengthShift = 29;

  // After it come a unigram for each word, the hash table's slots, the states, and the words, a line each.
  struct Header {
    char magic[8];
    uint32_t order, words, slots, states, letters, unused;
  };
  struct Slot {
    uint32_t context, word;  // a free slot has the context 0
    float score;
    uint32_t next;  // the state after it, under the n-gram's length
    uint32_t state() const { return next & ((1u << kLengthShift) - 1); }
    int32_t length() const { return next >> kLengthShift; }
  };
  struct Context {
    float backoff;
    uint32_t shorter;
  };

  static size_t place(uint32_t context, uint32_t word, size_t slots) {
    const uint64_t mixed = (uint64_t{context} << 32 | word) * 0x9E3779B97F4A7C15ull;
    return ((mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ull >> 32) * slots >> 32;
  }

  Automaton(const uint8_t* data, size_t size) {
    check(size >= sizeof(Header));
    std::memcpy(&header_, data, sizeof(Header));
    const size_t slots = size_t{header_.words} + header_.slots;
    check(!std::memcmp(header_.magic, kMagic, 8) && header_.words > kEnd && header_.slots && header_.states &&
          header_.order >= 1 && header_.order <= 7 &&
          size == sizeof(Header) + slots * sizeof(Slot) + header_.states * sizeof(Context) + header_.letters);
    unigrams_ = reinterpret_cast<const Slot*>(data + sizeof(Header));
    slots_ = unigrams_ + header_.words;
    states_ = reinterpret_cast<const Context*>(unigrams_ + slots);
  }

  int order() const { return header_.order; }
  size_t words() const { return header_.words; }
  std::string_view vocabulary() const {
    return {reinterpret_cast<const char*>(states_ + header_.states), header_.letters};
  }

  // The longest n-gram of the state and the word. Adds the backoffs that it takes to get there to `score`.
  const Slot& find(uint32_t state, uint32_t word, float& score) const {
    check(state < header_.states && word < header_.words);
    while (state) {
      size_t at = place(state, word, header_.slots);
      for (size_t left = header_.slots; slots_[at].context && left; --left) {
        if (slots_[at].context == state && slots_[at].word == word) return slots_[at];
        if (++at == header_.slots) at = 0;
      }
      check(states_[state].shorter < state);
      score += states_[state].backoff;
      state = states_[state].shorter;
    }
    return unigrams_[word];
  }

  // Starts to load what `find` will read.
  void prefetch([[maybe_unused]] uint32_t state, [[maybe_unused]] uint32_t word) const {
#ifdef __GNUC__
    for (uint32_t above = header_.states; state && state < above; above = state, state = states_[state].shorter) {
      __builtin_prefetch(slots_ + place(state, word, header_.slots));
      asm volatile("");  // or GCC finds that the loop has no effect, and drops it
    }
#endif
  }

 private:
  static void check(bool condition) { require(condition, "a language model's table is damaged"); }

  Header header_;
  const Slot *unigrams_, *slots_;
  const Context* states_;
};

}  // namespace combo
