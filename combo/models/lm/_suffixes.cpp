// See _suffixes.pyi. The equations are those of Zhang, Hildebrand and Vogel (2006).
#include <algorithm>
#include <cmath>

#include "combo/base/native/arrays.hpp"

using namespace combo;

namespace {

struct Range {
  size_t begin, end;
  size_t size() const { return end - begin; }
};

// Sorts by the first word, then each group of equals by the next, and so on to the end of the sentence.
Out<uint32_t> sort_suffixes(const In<uint32_t>& text) {
  require(text.size() > 0 && text.size() < UINT32_MAX && text(text.size() - 1) == 0, "the text must end in 0");
  std::vector<uint64_t> keys;  // the word to compare, above the place of the suffix
  keys.reserve(text.size());
  for (size_t place = 0; place < text.size(); ++place)
    if (text(place)) keys.push_back(place);
  std::vector<std::pair<Range, size_t>> groups{{{0, keys.size()}, 0}};
  while (!groups.empty()) {
    check_signals();
    const auto [group, depth] = groups.back();
    groups.pop_back();
    for (size_t i = group.begin; i < group.end; ++i) {
      check_signals_at(i);
      const auto place = static_cast<uint32_t>(keys[i]);
      keys[i] = uint64_t{text(place + depth)} << 32 | place;
    }
    interruptible_sort(keys.begin() + group.begin, keys.begin() + group.end);
    for (size_t i = group.begin, j = i; i < group.end; i = j) {
      while (j < group.end && keys[j] >> 32 == keys[i] >> 32) ++j;
      if (j - i > 1 && keys[i] >> 32) groups.push_back({{i, j}, depth + 1});
    }
  }
  return to_numpy(std::vector<uint32_t>(keys.begin(), keys.end()));
}

class SuffixArray {
 public:
  SuffixArray(In<uint32_t> text, In<uint32_t> suffixes, In<int64_t> starts)
      : text_(text), suffixes_(suffixes), starts_(starts) {
    require_offsets(starts, suffixes.size());
  }

  size_t words() const { return suffixes_.size(); }

  size_t count(const In<uint32_t>& ngram) const {
    Range range{0, 0};
    for (size_t n = 0; n < ngram.size(); ++n) range = narrow(range, n, ngram(n));
    return range.size();
  }

  size_t matches(const In<uint32_t>& symbols, const In<int64_t>& offsets, size_t longest) const {
    require_offsets(offsets, symbols.size());
    size_t found = 0;
    for (size_t s = 0; s + 1 < offsets.size(); ++s)
      each_match(symbols.data() + offsets(s), offsets(s + 1) - offsets(s), longest, [&](auto...) { ++found; });
    return found;
  }

  Out<uint32_t> found(const In<uint32_t>& symbols, const In<int64_t>& offsets, size_t longest) const {
    require_offsets(offsets, symbols.size());
    std::vector<uint32_t> rows;
    for (size_t s = 0; s + 1 < offsets.size(); ++s)
      each_match(symbols.data() + offsets(s), offsets(s + 1) - offsets(s), longest, [&](auto... match) {
        rows.insert(rows.end(), {static_cast<uint32_t>(s), static_cast<uint32_t>(match)...});
      });
    const size_t size = rows.size() / 4;
    return to_numpy(std::move(rows), {size, 4});
  }

  // visit(start, length, count) for the n-grams of a sentence that are in the text, each start's shortest first.
  template <class Visit>
  void each_match(const uint32_t* words, size_t size, size_t longest, Visit visit) const {
    size_t n = 0;
    for (size_t start = size; start--;) {
      check_signals();
      // A match without its first word is a match too, so this one is at most a word longer than the last.
      const size_t most = std::min(n + 1, longest);
      Range range{0, 0};
      for (n = 0; n < most && (range = narrow(range, n, words[start + n])).size(); ++n)
        visit(start, n + 1, range.size());
    }
  }

 private:
  // Of suffixes that agree in their first `depth` words, those that go on with `word`.
  Range narrow(Range range, size_t depth, uint32_t word) const {
    if (word == 0 || size_t{word} + 1 >= starts_.size()) return {0, 0};
    if (depth == 0) return {static_cast<size_t>(starts_(word)), static_cast<size_t>(starts_(word + 1))};
    auto next = [&](uint32_t place) {
      require(place + depth < text_.size(), "a suffix lies outside the text");
      return text_(place + depth);
    };
    const uint32_t *all = suffixes_.data(), *low = all + range.begin, *high = all + range.end;
    while (low < high) {
      const uint32_t* middle = low + (high - low) / 2;
      const uint32_t found = next(*middle);
      if (found == word) {
        low = std::partition_point(low, middle, [&](uint32_t place) { return next(place) < word; });
        high = std::partition_point(middle + 1, high, [&](uint32_t place) { return next(place) == word; });
        break;
      }
      if (found < word) low = middle + 1;
      else high = middle;
    }
    return {static_cast<size_t>(low - all), static_cast<size_t>(high - all)};
  }

  In<uint32_t> text_, suffixes_;
  In<int64_t> starts_;
};

using Counts = std::vector<std::vector<double>>;  // [start][length - 1], as far as they are above 0

// Equation 6, as a log, with equal weights. Histories stop at the start of the sentence.
double mean_probability(const Counts& counts, double words, size_t order) {
  const double least = 1 / (order * (words + 1));
  double sum = 0;
  for (size_t i = 0; i < counts.size(); ++i) {
    double probability = 0;
    for (size_t k = 0; k < order; ++k) {
      const size_t history = std::min(k, i);
      const std::vector<double>& from = counts[i - history];
      if (history < from.size()) probability += from[history] / (history ? from[history - 1] : words);
    }
    sum += std::log10(std::max(probability / order, least));
  }
  return counts.empty() ? std::log10(least) : sum / counts.size();
}

// Equations 7 to 9. Single words cannot be cut, and add nothing.
double cohesion(const Counts& counts, double words) {
  double sum = 0;
  for (size_t i = 0; i < counts.size(); ++i) {
    check_signals_at(i);
    for (size_t n = 2; n <= counts[i].size(); ++n) {
      double likeliest = 0;
      for (size_t cut = 1; cut < n; ++cut) {
        require(n - cut <= counts[i + cut].size(), "the suffixes are not in order");
        likeliest = std::max(likeliest, counts[i][cut - 1] * counts[i + cut][n - cut - 1]);
      }
      sum += std::log(counts[i][n - 1] * words / likeliest);
    }
  }
  return sum;
}

// matches(s, add) calls add(start, length, count) for what each shard holds of sentence s.
template <class Matches>
Out<double> summed(const In<int64_t>& offsets, double words, size_t order, Matches matches) {
  require(order >= 1, "the order must be at least 1");
  std::vector<double> rows;
  Counts counts;
  for (size_t s = 0; s + 1 < offsets.size(); ++s) {
    check_signals();
    counts.resize(offsets(s + 1) - offsets(s));
    for (std::vector<double>& from : counts) from.clear();
    matches(s, [&](size_t i, size_t n, size_t count) {
      require(i < counts.size() && n >= 1 && n <= counts[i].size() + 1 && i + n <= counts.size(),
              "a match lies outside its sentence, or comes before a shorter one");
      if (n > counts[i].size()) counts[i].push_back(0);
      counts[i][n - 1] += count;
    });
    double matched = 0;
    for (const std::vector<double>& from : counts) matched += from.size();
    rows.insert(rows.end(), {matched, mean_probability(counts, words, order), cohesion(counts, words)});
  }
  return to_numpy(std::move(rows), {offsets.size() - 1, 3});
}

Out<double> likelihoods(const std::vector<const SuffixArray*>& shards, const In<uint32_t>& symbols,
                        const In<int64_t>& offsets, size_t order, size_t longest) {
  require_offsets(offsets, symbols.size());
  double words = 0;
  for (const SuffixArray* shard : shards) {
    require(shard != nullptr, "a shard is missing");
    words += shard->words();
  }
  return summed(offsets, words, order, [&](size_t s, auto add) {
    for (const SuffixArray* shard : shards)
      shard->each_match(symbols.data() + offsets(s), offsets(s + 1) - offsets(s), longest, add);
  });
}

Out<double> likelihoods_of(const std::vector<In<uint32_t, 2>>& found, double words, size_t first,
                           const In<int64_t>& offsets, size_t order) {
  require(offsets.size() > 0, "there must be at least one offset");
  require_offsets(offsets, offsets(offsets.size() - 1));
  for (const auto& rows : found) require(rows.shape(1) == 4, "a match is four numbers");
  std::vector<size_t> next(found.size());
  return summed(offsets, words, order, [&](size_t s, auto add) {
    for (size_t k = 0; k < found.size(); ++k)
      for (size_t& at = next[k]; at < found[k].shape(0) && found[k](at, 0) == first + s; ++at)
        add(found[k](at, 1), found[k](at, 2), found[k](at, 3));
  });
}

}  // namespace

NB_MODULE(_suffixes, m) {
  m.def("sort_suffixes", &sort_suffixes, "text"_a);
  nb::class_<SuffixArray>(m, "SuffixArray")
      .def(nb::init<In<uint32_t>, In<uint32_t>, In<int64_t>>(), "text"_a, "suffixes"_a, "starts"_a)
      .def("count", &SuffixArray::count, "ngram"_a)
      .def("words", &SuffixArray::words)
      .def("found", &SuffixArray::found, "symbols"_a, "offsets"_a, "longest"_a)
      .def("matches", &SuffixArray::matches, "symbols"_a, "offsets"_a, "longest"_a);
  m.def("likelihoods", &likelihoods, "shards"_a, "symbols"_a, "offsets"_a, "order"_a, "longest"_a);
  m.def("likelihoods_of", &likelihoods_of, "found"_a, "words"_a, "first"_a, "offsets"_a, "order"_a);
}
