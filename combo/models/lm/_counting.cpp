// See _counting.pyi.
#include <algorithm>
#include <array>
#include <utility>

#include "combo/base/native/arrays.hpp"

using namespace combo;

namespace {

constexpr size_t kMaxOrder = 6;
constexpr uint32_t kBegin = 1, kEnd = 2;

void require_order(size_t order) { require(order >= 2 && order <= kMaxOrder, "the order must be from 2 to 6"); }

// Six words of 21 bits, which sort much faster than an array of them.
struct Packed {
  static constexpr int kBits = 21;
  static constexpr uint64_t kMask = (uint64_t{1} << kBits) - 1;
  uint64_t high = 0, low = 0;

  void push_front(uint64_t word) {
    low = low >> kBits | (high & kMask) << 2 * kBits;
    high = high >> kBits | word << 2 * kBits;
  }
  // The first `place` words, and then `word`.
  Packed cut(size_t place, uint64_t word) const {
    const int shift = kBits * (2 - place % 3);
    auto ending = [&](uint64_t half) { return ((half >> shift & ~kMask) | word) << shift; };
    return place < 3 ? Packed{ending(high), 0} : Packed{high, ending(low)};
  }
  uint32_t operator[](size_t place) const { return (place < 3 ? high : low) >> kBits * (2 - place % 3) & kMask; }
  bool operator<(const Packed& other) const { return high != other.high ? high < other.high : low < other.low; }
};

Out<uint32_t> count_ngrams(const In<uint32_t>& symbols, const In<int64_t>& offsets, size_t order) {
  require_order(order);
  require_offsets(offsets, symbols.size());
  // The n-grams are dealt out by their nearest context word, which leaves only short stretches to sort.
  std::vector<size_t> next(kEnd + 1);
  next[kBegin] = offsets.size() - 1;
  for (size_t p = 0; p < symbols.size(); ++p) {
    require(symbols(p) > kEnd && symbols(p) <= Packed::kMask, "symbols must be at least 3 and below 2**21");
    if (symbols(p) >= next.size()) next.resize(symbols(p) + 1);
    ++next[symbols(p)];
  }
  size_t total = 0;
  for (size_t& start : next) total += std::exchange(start, total);
  std::vector<Packed> ngrams(total);
  for (size_t s = 0; s + 1 < offsets.size(); ++s) {
    check_signals_at(s);
    Packed context;
    for (size_t i = 0; i < kMaxOrder; ++i) context.push_front(kBegin);
    for (int64_t p = offsets(s); p <= offsets(s + 1); ++p) {
      const uint32_t word = p < offsets(s + 1) ? symbols(p) : kEnd;
      ngrams[next[context[0]]++] = context.cut(order - 1, word);
      context.push_front(word);
    }
  }
  for (size_t word = 1; word < next.size(); ++word) {
    check_signals();
    interruptible_sort(ngrams.begin() + next[word - 1], ngrams.begin() + next[word]);
  }
  std::vector<uint32_t> rows;
  rows.reserve(total * (order + 1));
  for (size_t i = 0; i < total; ++i) {
    check_signals_at(i);
    if (i == 0 || ngrams[i - 1] < ngrams[i])
      for (size_t place = 0; place <= order; ++place) rows.push_back(place < order ? ngrams[i][place] : 0);
    ++rows.back();
  }
  const size_t size = rows.size() / (order + 1);
  return to_numpy(std::move(rows), {size, order + 1});
}

// The rows arrive as a depth-first walk over the tree of reversed contexts. So only one context of each length
// is open at a time, and closing it adds its words to the context that is one word shorter.
class Merger {
 public:
  Merger(const std::vector<nb::object>& runs, size_t order, size_t words) : order_(order), words_(words) {
    require_order(order);
    require(words > kEnd && words < kAbsent, "the vocabulary must hold the three special words");
    levels_.resize(order);
    for (Level& level : levels_) level.words.resize(words);
    for (uint32_t word = 0; word < words; ++word) levels_[0].slot(word);
    for (const nb::object& blocks : runs) runs_.push_back({nb::iter(blocks), {}});
    for (Run& run : runs_)
      if (Head head{0, nullptr, nullptr, &run}; refill(head)) heap_.push_back(head);
    for (size_t i = heap_.size(); i--;) sink(i);
  }

  std::vector<Out<uint32_t>> advance(size_t rows) {
    for (; rows && !heap_.empty(); --rows) {
      check_signals_at(rows);
      add(heap_[0].row);
      pop();
      if (heap_.empty()) close(0);
    }
    std::vector<Out<uint32_t>> done;
    for (size_t depth = 0; depth < order_; ++depth) {
      const size_t width = depth + 6, size = levels_[depth].out.size() / width;
      done.push_back(to_numpy(std::exchange(levels_[depth].out, {}), {size, width}));
    }
    return done;
  }

 private:
  static constexpr uint32_t kAbsent = UINT32_MAX;

  struct Run {
    nb::object blocks;
    In<uint32_t, 2> block;
  };
  struct Head {
    uint64_t key;  // the row's first two words, which settle most comparisons
    const uint32_t *row, *end;
    Run* run;
    void move_to(const uint32_t* at) { *this = {uint64_t{at[0]} << 32 | at[1], at, end, run}; }
  };
  struct Entry {
    uint32_t word, adjusted, raw;
  };
  // The open context of one length.
  struct Level {
    struct Word {
      uint32_t slot = kAbsent, rank = 0;
    };
    std::vector<Word> words;
    std::vector<Entry> entries;
    std::vector<uint32_t> out;
    uint32_t written = 0;

    uint32_t slot(uint32_t word) {
      if (words[word].slot == kAbsent) {
        words[word].slot = static_cast<uint32_t>(entries.size());
        entries.push_back({word, 0, 0});
      }
      return words[word].slot;
    }
    // Returns the row that the word will have.
    uint32_t add(uint32_t word, uint32_t adjusted, uint32_t raw) {
      const uint32_t at = slot(word);
      entries[at].adjusted += adjusted;
      entries[at].raw += raw;
      return written + at;
    }
  };

  bool refill(Head& head) {
    const nb::object next = nb::steal(PyIter_Next(head.run->blocks.ptr()));
    if (PyErr_Occurred()) throw nb::python_error();
    if (!next.is_valid()) return false;
    In<uint32_t, 2>& block = head.run->block;
    require(nb::try_cast(next, block) && block.shape(0) > 0 && block.shape(1) == order_ + 1,
            "a block must have rows of the words and a count");
    head.move_to(block.data());
    head.end = block.data() + block.size();
    return true;
  }

  bool before(const Head& a, const Head& b) const {
    if (a.key != b.key) return a.key < b.key;
    return std::lexicographical_compare(a.row + 2, a.row + order_, b.row + 2, b.row + order_);
  }

  void sink(size_t at) {
    const Head moved = heap_[at];
    for (size_t child; (child = 2 * at + 1) < heap_.size(); at = child) {
      if (child + 1 < heap_.size()) child = before(heap_[child + 1], heap_[child]) ? child + 1 : child;
      if (!before(heap_[child], moved)) break;
      heap_[at] = heap_[child];
    }
    heap_[at] = moved;
  }

  void pop() {
    Head& top = heap_[0];
    if (const uint32_t* next = top.row + order_ + 1; next < top.end) {
      top.move_to(next);
    } else if (!refill(top)) {
      top = heap_.back();
      heap_.pop_back();
    }
    if (!heap_.empty()) sink(0);
  }

  void add(const uint32_t* row) {
    for (size_t i = 0; i < order_; ++i) require(row[i] < words_, "a word is not in the vocabulary");
    size_t same = 0;
    while (same < depth_ && row[same] == context_[same]) ++same;
    close(same + 1);
    std::copy_n(row, order_, context_.begin());
    for (depth_ = 1; depth_ < order_ - 1 && row[depth_ - 1] != kBegin;) ++depth_;
    levels_[depth_].add(row[order_ - 1], row[order_], row[order_]);
  }

  // Writes out the open contexts of this length and longer.
  void close(size_t shortest) {
    for (size_t depth = depth_ + 1; depth-- > shortest;) {
      Level& level = levels_[depth];
      size_t at = level.out.size();
      level.out.resize(at + level.entries.size() * (depth + 6));
      uint32_t first = 1;
      for (const Entry& entry : level.entries) {
        const uint32_t suffix = depth ? levels_[depth - 1].add(entry.word, 1, entry.raw) : 0;
        Level::Word& word = level.words[entry.word];
        word.slot = kAbsent;
        for (size_t i = depth; i--;) level.out[at++] = context_[i];
        for (uint32_t value : {entry.word, entry.adjusted, entry.raw, first, suffix, word.rank++})
          level.out[at++] = value;
        first = 0;
      }
      level.written += static_cast<uint32_t>(level.entries.size());
      level.entries.clear();
    }
  }

  size_t order_, words_;
  size_t depth_ = 0;  // of the open context
  std::array<uint32_t, kMaxOrder> context_{};
  std::vector<Level> levels_;
  std::vector<Run> runs_;
  std::vector<Head> heap_;
};

}  // namespace

NB_MODULE(_counting, m) {
  m.def("count_ngrams", &count_ngrams, "symbols"_a, "offsets"_a, "order"_a);
  nb::class_<Merger>(m, "Merger")
      .def(nb::init<const std::vector<nb::object>&, size_t, size_t>(), "runs"_a, "order"_a, "words"_a)
      .def("advance", &Merger::advance, "rows"_a);
}
