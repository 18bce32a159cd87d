// The places in one translation where a sentence, a clause or a closed span starts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "combo/base/native/hash_table.hpp"

namespace combo::splicing {

// As in cuts.py.
enum Kind : uint32_t { word, unspaced, stop, pause, other };
enum Flag : uint32_t { lower = 1, capital = 2, abbreviation = 4, dot = 8, term = 16, numeric = 32, letter = 64 };
enum Level : int32_t { sentence, clause, span };
enum Gap : int32_t { tight, thin_space, line_break };  // and one more for each further line break

struct Traits {
  uint32_t word, stem;  // hashes; the stem is 0 for a word that carries little meaning
  uint32_t kind, flags;
  uint32_t family;  // the same for the marks that open and close a pair; 0 for other tokens
  uint32_t frame;   // the same for two words that could stand in each other's place
};

struct Boundary {
  int32_t position;  // of the token after it
  Level level;
  uint64_t key;  // two translations can be joined only at boundaries with one key
};

struct Translation {
  std::vector<Traits> tokens;
  const int32_t* gaps;  // before each token
  std::vector<Boundary> boundaries{};

  Translation(std::vector<Traits> tokens, const int32_t* gaps) : tokens(std::move(tokens)), gaps(gaps) {}

  int32_t size() const { return tokens.size(); }

  void find_boundaries(Level smallest) {
    follow_pairs();
    for (int32_t p = 1; p < size(); ++p) add_boundary(p);
    count_clauses();
    if (smallest == span) add_spans();
    boundaries.erase(std::remove_if(boundaries.begin(), boundaries.end(),
                                    [&](const Boundary& each) { return each.level > smallest; }),
                     boundaries.end());
  }

 private:
  // For each token, a hash of the quotes, brackets and tags that are open before it.
  void follow_pairs() {
    std::vector<const Traits*> open;
    uint64_t state = 0;
    for (const Traits& token : tokens) {
      open_.push_back(state);
      const auto found = std::find_if(open.begin(), open.end(), [&](auto* each) { return each->family == token.family; });
      closes_.push_back(found != open.end());
      if (!token.family) continue;
      state ^= hash_of(found == open.end() ? token.word : (*found)->word);
      if (found != open.end()) open.erase(found);
      else if (open.size() < 64) open.push_back(&token);
    }
  }

  void add_boundary(int32_t p) {
    const Traits& next = tokens[p];
    if (gaps[p] >= line_break) return add(p, sentence, gaps[p]);
    if (closes_[p] || (next.kind > unspaced && !next.family)) return;
    int32_t mark = p - 1;
    while (mark > 0 && p - mark < 8 && (closes_[mark] || (tokens[mark].kind == other && !tokens[mark].family))) --mark;
    const Traits& before = tokens[std::max(mark - 1, 0)];
    if (tokens[mark].kind == stop) {
      const bool is_dot = tokens[mark].flags & dot;
      if (is_dot && (before.flags & abbreviation || next.flags & numeric)) return;
      if (!(next.flags & lower)) return add(p, sentence, 0);
    } else if (tokens[mark].kind != pause && gaps[p] != thin_space) {
      return;
    }
    // The next word shows how the clause is joined on. The case of the last tells a German noun from a verb.
    uint64_t key = hash_combine(hash_combine(gaps[p] == thin_space ? 1 : tokens[mark].word, next.word), before.flags & capital);
    if (next.family && p + 1 < size()) key = hash_combine(key, tokens[p + 1].word);
    add(p, clause, key);
  }

  void add(int32_t p, Level level, uint64_t key) { boundaries.push_back({p, level, hash_combine(key, open_[p])}); }

  // A clause that one translation takes up again later must not be ended early by the other. And where a clause may
  // go on after an insertion or a list, both must end their sentence with the same kind of word: a particle, say.
  void count_clauses() {
    uint64_t left = 0;
    uint64_t ending = ending_before(size());
    for (auto each = boundaries.rbegin(); each != boundaries.rend(); ++each) {
      const Traits& next = tokens[each->position];
      if (each->level == sentence) {
        left = 0, ending = ending_before(each->position);
      } else if (next.kind != unspaced) {
        each->key = hash_combine(each->key, pair_key(left, left || next.stem ? ending : 0));
        ++left;
      }
    }
  }

  uint64_t ending_before(int32_t position) const {
    while (position > 1 && tokens[position - 1].kind > unspaced) --position;
    const Traits& last = tokens[position - 1];
    return last.flags & capital ? 1 : last.stem ? 2 : 3;
  }

  // Clauses with one frame differ only in words that nothing else in them depends on. They can be joined anywhere.
  void add_spans() {
    std::vector<Boundary> all;
    int32_t start = 0;
    for (size_t place = 0; place <= boundaries.size(); ++place) {
      const int32_t end = place < boundaries.size() ? boundaries[place].position : size();
      uint64_t frame = 0;
      for (int32_t p = start; p < end; ++p) frame = hash_combine(frame, tokens[p].frame);
      for (int32_t p = start + 2; p < end - 1; ++p)
        if (tokens[p - 1].frame != tokens[p - 1].word)
          all.push_back({p, span, hash_combine(hash_combine(frame, pair_key(p - start, tokens[p].word)), open_[p])});
      if (place < boundaries.size()) all.push_back(boundaries[place]);
      start = end;
    }
    boundaries = std::move(all);
  }

  std::vector<uint64_t> open_{};
  std::vector<char> closes_{};
};

}  // namespace combo::splicing
