// The sentences that are spliced, the most trusted first. See `Sentences` in _search.pyi.
#pragma once

#include <cstdint>
#include <vector>

namespace combo::splicing {

enum Role : int32_t { opens = 1, closes = 2, may_stray = 4 };

struct Token {
  int32_t symbol;       // its spelling
  int32_t word;         // the same for all spellings of a word
  int32_t punctuation;  // 0 or 1
  int32_t gives, takes; // two tokens that are nowhere neighbours may meet if these share a bit
  int32_t mark, role;   // for a quote, bracket or tag: its number, or -1, and what it can do here
  int32_t styles;       // a bit for each sentence that has its kind of quote or apostrophe; all bits if it has none
};

struct Sentences {
  std::vector<Token> tokens;  // all sentences joined; a position is a place here
  std::vector<int32_t> offsets, owners;
  std::vector<double> confidence;  // adds up to 1
  std::vector<int32_t> links;      // [position][sentence]: the position linked there, or -1

  int32_t size() const { return static_cast<int32_t>(confidence.size()); }
  int32_t begin(int32_t sentence) const { return offsets[sentence]; }
  int32_t end(int32_t sentence) const { return offsets[sentence + 1]; }
  int32_t link(int32_t position, int32_t sentence) const { return links[size_t(position) * size() + sentence]; }
  bool interchangeable(int32_t a, int32_t b) const {
    return tokens[a].symbol == tokens[b].symbol && tokens[a].role == tokens[b].role;
  }
};

}  // namespace combo::splicing
