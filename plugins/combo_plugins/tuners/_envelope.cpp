// See _envelope.pyi.
#include <cmath>

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/envelope.hpp"

using namespace combo;

namespace {

nb::tuple envelopes(const In<double>& intercepts, const In<double>& slopes, const In<int64_t>& offsets) {
  require(intercepts.size() == slopes.size(), "each line needs an intercept and a slope");
  require_offsets(offsets, slopes.size());
  std::vector<int64_t> rows;
  std::vector<double> starts;
  std::vector<Line> lines;
  for (size_t s = 0; s + 1 < offsets.size(); ++s) {
    check_signals();
    lines.clear();
    for (int64_t row = offsets(s); row < offsets(s + 1); ++row) {
      require(std::isfinite(slopes(row)) && std::isfinite(intercepts(row)), "lines must be finite");
      lines.push_back({slopes(row), intercepts(row), row});
    }
    keep_upper_envelope(lines);
    for (const Line& line : lines) rows.push_back(line.id), starts.push_back(line.from);
  }
  return nb::make_tuple(to_numpy(std::move(rows)), to_numpy(std::move(starts)));
}

}  // namespace

NB_MODULE(_envelope, m) { m.def("envelopes", &envelopes, "intercepts"_a, "slopes"_a, "offsets"_a); }
