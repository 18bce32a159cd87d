// See _table.pyi.
#include <algorithm>
#include <cmath>

#include "combo/models/align/table.hpp"

using namespace combo;

namespace {

Out<double> lexical_scores(const PairTable& table, const Pairs::Arrays& arrays, double floor, double deleted) {
  const Pairs pairs(arrays);
  std::vector<double> scores;
  for (size_t pair = 0; pair < pairs.size(); ++pair) {
    for (int direction : {0, 1}) {
      const Sentence given = pairs.sentence(pair, direction), emitted = pairs.sentence(pair, 1 - direction);
      const auto probability = [&](int32_t word, int32_t translation) -> double {
        const Both* found = direction ? table.find(translation, word) : table.find(word, translation);
        return found ? (*found)[direction] : 0;
      };
      double means = 0, bests = 0, deletions = 0;
      for (size_t j = 0; j < emitted.size; ++j) {
        check_signals();
        double sum = probability(kNull, emitted[j]), best = 0;
        for (size_t i = 0; i < given.size; ++i) {
          const double linked = probability(given[i], emitted[j]);
          sum += linked;
          best = std::max(best, linked);
        }
        means += std::log(std::max(sum / (given.size + 1), floor));
        bests += std::log(std::max(best, floor));
        if (best < deleted) ++deletions;
      }
      scores.insert(scores.end(), {means, bests, deletions});
    }
  }
  return to_numpy(std::move(scores), {pairs.size(), 2, 3});
}

}  // namespace

NB_MODULE(_table, m) {
  nb::class_<PairTable>(m, "PairTable")
      .def(nb::init<>())
      .def("add", &PairTable::add_all, "cells"_a, "values"_a)
      .def("arrays", &PairTable::arrays)
      .def("lexical_scores", &lexical_scores, "pairs"_a, "floor"_a, "deleted"_a);
}
