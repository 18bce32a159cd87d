// Python's view of the n-gram table, and the pairwise scores computed on it. See _ngrams.pyi.
#include <cmath>

#include "combo/base/native/arrays.hpp"
#include "combo/base/ngrams/matcher.hpp"

using namespace combo;

namespace {

NgramTable of_symbols(const In<int32_t>& symbols, const In<int64_t>& offsets, int order) {
  require_offsets(offsets, symbols.size());
  return NgramTable({symbols.data(), symbols.data() + symbols.size()}, to_vector(offsets), order);
}

NgramTable of_characters(const nb::sequence& texts, int order) {
  std::vector<uint32_t> symbols;
  std::vector<int64_t> offsets{0};
  for (nb::handle text : texts) {
    if (!PyUnicode_Check(text.ptr())) throw nb::type_error("texts must be strings");
    const size_t start = symbols.size();
    const Py_ssize_t length = PyUnicode_GetLength(text.ptr());
    symbols.resize(start + length);
    if (length && !PyUnicode_AsUCS4(text.ptr(), symbols.data() + start, length, 0)) throw nb::python_error();
    const auto is_space = [](uint32_t character) { return Py_UNICODE_ISSPACE(character); };
    symbols.erase(std::remove_if(symbols.begin() + start, symbols.end(), is_space), symbols.end());
    offsets.push_back(static_cast<int64_t>(symbols.size()));
  }
  return NgramTable(symbols, std::move(offsets), order);
}

Matcher matcher_for(const NgramTable& table, const In<int64_t>& rows, const In<int64_t>& columns, int order) {
  require_below(rows, table.sequences(), "a row is not a sequence of the table");
  require_below(columns, table.sequences(), "a column is not a sequence of the table");
  require(order <= table.order, "the table's order is too low for this score");
  return Matcher(table, to_vector(columns), order);
}

template <class Score>
Out<double> pairwise(const NgramTable& table, const In<int64_t>& rows, const In<int64_t>& columns, int order,
                     Score score) {
  Matcher matcher = matcher_for(table, rows, columns, order);
  std::vector<double> scores(rows.size() * columns.size());
  double* out = scores.data();
  for (size_t r = 0; r < rows.size(); ++r) {
    const int32_t* matches = matcher.matches(rows(r));
    for (size_t c = 0; c < columns.size(); ++c) *out++ = score(rows(r), columns(c), matches + c * order);
  }
  return to_numpy(std::move(scores), {rows.size(), columns.size()});
}

Out<int32_t> matches(const NgramTable& table, const In<int64_t>& rows, const In<int64_t>& columns) {
  Matcher matcher = matcher_for(table, rows, columns, table.order);
  std::vector<int32_t> counts;
  for (size_t r = 0; r < rows.size(); ++r) {
    const int32_t* row = matcher.matches(rows(r));
    counts.insert(counts.end(), row, row + columns.size() * table.order);
  }
  return to_numpy(std::move(counts), {rows.size(), columns.size(), static_cast<size_t>(table.order)});
}

// Popovic 2015, with precision and recall averaged over the orders that both sides have.
Out<double> chrf(const NgramTable& table, const In<int64_t>& rows, const In<int64_t>& columns, double beta) {
  const int order = table.order;
  std::vector<double> inverse(table.sequences() * order);
  for (size_t s = 0; s < table.sequences(); ++s)
    for (int n = 0; n < order; ++n) inverse[s * order + n] = 1.0 / std::max<int64_t>(table.total(s, n), 1);
  const double factor = beta * beta;
  return pairwise(table, rows, columns, order, [&](int64_t row, int64_t column, const int32_t* matched) {
    if (!matched[0]) return 0.0;
    double precision = 0, recall = 0;
    for (int n = 0; n < order; ++n) {
      precision += matched[n] * inverse[row * order + n];
      recall += matched[n] * inverse[column * order + n];
    }
    const int64_t orders = std::min({int64_t{order}, table.length(row), table.length(column)});
    return (1 + factor) * precision * recall / ((factor * precision + recall) * orders);
  });
}

// Sentence BLEU with smoothing 3 of Chen and Cherry 2014, over the orders that the row has.
Out<double> bleu(const NgramTable& table, const In<int64_t>& rows, const In<int64_t>& columns) {
  return pairwise(table, rows, columns, 4, [&](int64_t row, int64_t column, const int32_t* matched) {
    if (!matched[0]) return 0.0;
    const int orders = static_cast<int>(std::min<int64_t>(4, table.length(row)));
    double product = 1, smoothed = 1;
    for (int n = 0; n < orders; ++n) {
      if (!matched[n]) smoothed /= 2;
      product *= (matched[n] ? matched[n] : smoothed) / table.total(row, n);
    }
    const double brevity = std::min(0.0, 1 - static_cast<double>(table.length(column)) / table.length(row));
    return std::exp(brevity + std::log(product) / orders);
  });
}

Out<double> support(const NgramTable& table, const In<double>& weights) {
  require(weights.size() == table.sequences(), "one weight is needed for each sequence");
  std::vector<double> sums(table.size());
  for (size_t s = 0; s < table.sequences(); ++s)
    if (const double weight = weights(s); weight != 0)
      for (int n = 0; n < table.order; ++n) table.each(s, n, [&](int32_t id) { sums[id] += weight; });
  return to_numpy(std::move(sums));
}

Out<double> sums(const NgramTable& table, const In<double>& values) {
  require(values.size() == table.size(), "one value is needed for each occurrence");
  std::vector<double> totals(table.sequences() * table.order);
  for (size_t s = 0; s < table.sequences(); ++s)
    for (int n = 0; n < table.order; ++n) {
      double total = 0;
      table.each(s, n, [&](int32_t id) { total += values(id); });
      totals[s * table.order + n] = total;
    }
  return to_numpy(std::move(totals), {table.sequences(), static_cast<size_t>(table.order)});
}

Out<int64_t> totals(const NgramTable& table) {
  std::vector<int64_t> counts;
  for (size_t s = 0; s < table.sequences(); ++s)
    for (int n = 0; n < table.order; ++n) counts.push_back(table.total(s, n));
  return to_numpy(std::move(counts), {table.sequences(), static_cast<size_t>(table.order)});
}

}  // namespace

NB_MODULE(_ngrams, m) {
  using Table = const NgramTable&;
  constexpr auto owned = nb::rv_policy::automatic;
  nb::class_<NgramTable>(m, "NgramTable")
      .def_static("of_symbols", &of_symbols, "symbols"_a, "offsets"_a, "order"_a)
      .def_static("of_characters", &of_characters, "texts"_a, "order"_a)
      .def_ro("order", &NgramTable::order)
      .def_prop_ro("size", &NgramTable::size)
      .def_prop_ro("ids", [](Table t) { return to_numpy(t.ids, {static_cast<size_t>(t.order), t.width}); }, owned)
      .def_prop_ro("starts", [](Table t) { return to_numpy(t.starts); }, owned)
      .def_prop_ro("first", [](Table t) { return to_numpy(t.first); }, owned)
      .def_prop_ro("positions", [](Table t) { return to_numpy(t.positions); }, owned)
      .def_prop_ro("totals", &totals, owned)
      .def("support", &support, "weights"_a)
      .def("sums", &sums, "values"_a)
      .def("matches", &matches, "rows"_a, "columns"_a)
      .def("chrf", &chrf, "rows"_a, "columns"_a, "beta"_a = 2.0)
      .def("bleu", &bleu, "rows"_a, "columns"_a);
}
