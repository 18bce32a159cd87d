// See _matching.pyi.
#include <numeric>

#include "combo/core/matching/stages.hpp"
#include "combo/base/native/arrays.hpp"

using namespace combo;

namespace {

using Keys = std::vector<std::pair<In<int32_t>, In<int64_t>>>;

std::vector<Stage> stages_of(const Keys& given, size_t vocabulary) {
  Stage exact{std::vector<int32_t>(vocabulary), std::vector<int64_t>(vocabulary + 1)};
  std::iota(exact.keys.begin(), exact.keys.end(), 0);
  std::iota(exact.offsets.begin(), exact.offsets.end(), 0);
  std::vector<Stage> stages{std::move(exact)};
  for (const auto& [keys, offsets] : given) {
    require_offsets(offsets, keys.size());
    require(offsets.size() == vocabulary + 1, "a stage must have keys for each word");
    require_below(keys, keys.size(), "keys must be numbered from 0, without gaps");
    stages.push_back({to_vector(keys), to_vector(offsets)});
  }
  return stages;
}

std::vector<Shape> shapes_of(const In<uint64_t, 2>& rows, size_t vocabulary) {
  require(!rows.size() || (rows.shape(0) == vocabulary && rows.shape(1) == 3), "each word needs a shape of 3 numbers");
  std::vector<Shape> shapes;
  for (size_t w = 0; w < rows.size() / 3; ++w) shapes.push_back({rows(w, 0), {rows(w, 1), rows(w, 2)}});
  return shapes;
}

class Sentences {
 public:
  Sentences(const In<int32_t>& symbols, const In<int64_t>& offsets, const In<int64_t>& ranks, const Keys& stages,
            const In<uint64_t, 2>& shapes)
      : symbols_(to_vector(symbols)),
        offsets_(to_vector(offsets)),
        ranks_(to_vector(ranks)),
        matcher_(stages_of(stages, ranks.size()), shapes_of(shapes, ranks.size())) {
    require_offsets(offsets, symbols.size());
    require(symbols.size() < (1u << 27), "too many words");
    require_below(symbols, ranks.size(), "a symbol is not in the vocabulary");
    for (size_t s = 0; s + 1 < offsets.size(); ++s)
      sentences_.push_back({symbols_.data() + offsets(s), static_cast<int>(offsets(s + 1) - offsets(s))});
  }

  Out<int32_t> all_pairs() {
    const size_t size = sentences_.size(), width = symbols_.size();
    std::vector<int32_t> links(size * width, -1);
    for (size_t a = 0; a < size; ++a) {
      check_signals();
      for (int64_t p = offsets_[a]; p < offsets_[a + 1]; ++p) links[a * width + p] = static_cast<int32_t>(p);
      for (size_t b = 0; b < a; ++b)
        each_link(a, b, [&](int32_t p, int32_t q) { links[b * width + p] = q, links[a * width + q] = p; });
    }
    return to_numpy(std::move(links), {size, width});
  }

  Out<int32_t> counts(const In<int64_t>& rows, const In<int64_t>& columns) {
    require_below(rows, sentences_.size(), "a row is not a sentence");
    require_below(columns, sentences_.size(), "a column is not a sentence");
    std::vector<int32_t> counts;
    for (size_t r = 0; r < rows.size(); ++r) {
      check_signals();
      for (size_t c = 0; c < columns.size(); ++c) {
        int32_t links = 0, exact = 0, chunks = 0;
        std::pair continuation(-1, -1);
        each_link(rows(r), columns(c), [&](int32_t p, int32_t q) {
          ++links;
          if (symbols_[p] == symbols_[q]) ++exact;
          if (std::pair(p, q) != continuation) ++chunks;
          continuation = {p + 1, q + 1};
        });
        counts.insert(counts.end(), {links, exact, chunks});
      }
    }
    return to_numpy(std::move(counts), {rows.size(), columns.size(), 3});
  }

 private:
  // The sentence that comes first in the alphabet goes on the left, so ties never depend on the order given.
  template <class Work>
  void each_link(size_t a, size_t b, Work work) {
    const Sentence &first = sentences_[a], &second = sentences_[b];
    const bool swapped = std::lexicographical_compare(
        second.words, second.words + second.length, first.words, first.words + first.length,
        [&](int32_t v, int32_t w) { return ranks_[v] < ranks_[w]; });
    if (swapped) std::swap(a, b);
    int32_t p = static_cast<int32_t>(offsets_[a]);
    for (int j : matcher_.align(sentences_[a], sentences_[b])) {
      const int32_t q = static_cast<int32_t>(offsets_[b] + j);
      if (j >= 0) swapped ? work(q, p) : work(p, q);
      ++p;
    }
  }

  std::vector<int32_t> symbols_;
  std::vector<int64_t> offsets_, ranks_;
  std::vector<Sentence> sentences_;
  StagedMatcher matcher_;
};

}  // namespace

NB_MODULE(_matching, m) {
  nb::class_<Sentences>(m, "Sentences")
      .def(nb::init<const In<int32_t>&, const In<int64_t>&, const In<int64_t>&, const Keys&, const In<uint64_t, 2>&>(),
           "symbols"_a, "offsets"_a, "ranks"_a, "stages"_a, "shapes"_a)
      .def("all_pairs", &Sentences::all_pairs)
      .def("counts", &Sentences::counts, "rows"_a, "columns"_a);
}
