// See _ter.pyi.
#include "combo/core/metrics/ter.hpp"
#include "combo/base/native/arrays.hpp"

using namespace combo;

namespace {

void require_sentences(const In<int32_t>& symbols, const In<int64_t>& offsets) {
  require_offsets(offsets, symbols.size());
  require(symbols.size() < (1u << 27), "too many words");
}

Out<int32_t> edits(const In<int32_t>& symbols, const In<int64_t>& offsets, const In<int64_t>& rows,
                   const In<int64_t>& columns) {
  require_sentences(symbols, offsets);
  require_below(rows, offsets.size() - 1, "a row is not a sentence");
  require_below(columns, offsets.size() - 1, "a column is not a sentence");
  auto start = [&](int64_t s) { return symbols.data() + offsets(s); };
  auto length = [&](int64_t s) { return static_cast<int>(offsets(s + 1) - offsets(s)); };
  TerSearch search;
  std::vector<int32_t> counts;
  for (size_t r = 0; r < rows.size(); ++r) {
    check_signals();
    for (size_t c = 0; c < columns.size(); ++c)
      counts.push_back(search.edits(start(rows(r)), length(rows(r)), start(columns(c)), length(columns(c))));
  }
  return to_numpy(std::move(counts), {rows.size(), columns.size()});
}

using Tokens = std::vector<nb::list>;

// One call from tokens to statistics: on short sentences, each step in numpy costs as much as the search.
Out<double> statistics(const Tokens& texts, const Tokens& references) {
  require(!references.empty(), "there must be a reference");
  nb::dict numbers;
  auto numbered = [&](const nb::list& tokens) {
    require(tokens.size() < (1u << 27), "too many words");
    std::vector<int32_t> words;
    words.reserve(tokens.size());
    for (nb::handle token : tokens) words.push_back(intern(numbers, token));
    return words;
  };
  std::vector<std::vector<int32_t>> numbered_references;
  double length = 0;
  for (const nb::list& reference : references)
    length += numbered_references.emplace_back(numbered(reference)).size();
  TerSearch search;
  std::vector<double> rows;
  for (const nb::list& text : texts) {
    check_signals();
    const std::vector<int32_t> words = numbered(text);
    int least = INT32_MAX;
    for (const auto& reference : numbered_references)
      least = std::min(least, search.edits(words.data(), static_cast<int>(words.size()), reference.data(),
                                           static_cast<int>(reference.size())));
    rows.insert(rows.end(), {static_cast<double>(least), length / numbered_references.size()});
  }
  return to_numpy(std::move(rows), {texts.size(), 2});
}

Out<int32_t> links(const In<int32_t>& symbols, const In<int64_t>& offsets) {
  require_sentences(symbols, offsets);
  const size_t size = offsets.size() - 1, width = symbols.size();
  auto length = [&](size_t s) { return static_cast<int>(offsets(s + 1) - offsets(s)); };
  TerSearch search;
  std::vector<int32_t> partners(size * width, -1);
  for (size_t reference = 0; reference < size; ++reference) {
    check_signals();
    for (size_t s = 0; s < size; ++s) {
      if (s != reference)
        search.edits(symbols.data() + offsets(s), length(s), symbols.data() + offsets(reference), length(reference));
      for (int j = 0; j < length(reference); ++j)
        if (const int i = s == reference ? j : search.partner(j); i >= 0)
          partners[reference * width + offsets(s) + i] = static_cast<int32_t>(offsets(reference) + j);
    }
  }
  return to_numpy(std::move(partners), {size, width});
}

}  // namespace

NB_MODULE(_ter, m) {
  m.def("edits", &edits, "symbols"_a, "offsets"_a, "rows"_a, "columns"_a);
  m.def("statistics", &statistics, "texts"_a, "references"_a);
  m.def("links", &links, "symbols"_a, "offsets"_a);
}
