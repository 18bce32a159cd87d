// See _models.pyi.
#include "plugins/combo_plugins/aligners/fertility.hpp"
#include "plugins/combo_plugins/aligners/hmm.hpp"
#include "plugins/combo_plugins/aligners/positional.hpp"

using namespace combo;

namespace {

// The HMM, run again after fertility has reweighed the links. The score is that of the first run.
struct FertilityHmm {
  Hmm hmm;
  std::optional<Fertility> fertility;

  FertilityHmm(const In<float, 2>& jumps, float null, const std::optional<In<float, 3>>& factors) : hmm(jumps, null) {
    if (factors) fertility.emplace(*factors);
  }

  double infer(Direction& direction, PairTable* counts) {
    if (!fertility) return hmm.infer(direction, counts);
    const double score = hmm.infer(direction, nullptr);
    fertility->reweigh(direction);
    hmm.infer(direction, counts);
    return score;
  }
};

template <class Model>
nb::tuple count(Model& model, const PairTable& lexicon, int32_t known, const Pairs::Arrays& arrays, bool agree) {
  const Pairs pairs(arrays);
  Grid grid(lexicon, known);
  PairTable words, positions, fertilities;
  vectorised([&] {
    for (size_t pair = 0; pair < pairs.size(); ++pair) {
      check_signals();
      if (!grid.load(pairs.sentence(pair, 0), pairs.sentence(pair, 1))) continue;
      for (Direction& direction : grid.directions) {
        model.infer(direction, &positions);
        if constexpr (std::is_same_v<Model, FertilityHmm>) Fertility::count(direction, fertilities);
      }
      if (agree) grid.agree();
      grid.count(words);
    }
  });
  return nb::make_tuple(words.arrays(), positions.arrays(), fertilities.arrays());
}

// The given word with the highest posterior, the first of equals, or -1 if that is below `least`.
int32_t choose(const Direction& direction, size_t j, float least) {
  const float* row = &direction.posteriors[direction.at(0, j)];
  const float* best = std::max_element(row, row + direction.given.size);
  return *best < least ? -1 : static_cast<int32_t>(best - row);
}

template <class Model>
nb::tuple force(Model& model, const PairTable& lexicon, int32_t known, const Pairs::Arrays& arrays,
                std::optional<float> agreement) {
  const Pairs pairs(arrays);
  Grid grid(lexicon, known);
  std::array<std::vector<int32_t>, 2> choices;
  std::vector<double> scores(2 * pairs.size());
  vectorised([&] {
    for (size_t pair = 0; pair < pairs.size(); ++pair) {
      check_signals();
      const bool filled = grid.load(pairs.sentence(pair, 0), pairs.sentence(pair, 1));
      if (filled)
        for (Direction& each : grid.directions) scores[2 * pair + each.index] = model.infer(each, nullptr);
      if (agreement) grid.agree();
      for (const Direction& each : grid.directions)
        for (size_t j = 0; j < each.emitted.size; ++j)
          choices[each.index].push_back(filled ? choose(each, j, agreement ? *agreement : each.null_posterior(j)) : -1);
    }
  });
  return nb::make_tuple(to_numpy(std::move(choices[0])), to_numpy(std::move(choices[1])),
                        to_numpy(std::move(scores), {pairs.size(), 2}));
}

template <class Model>
nb::class_<Model> bind(nb::module_& m, const char* name) {
  return nb::class_<Model>(m, name)
      .def("count", &count<Model>, "lexicon"_a, "known"_a, "pairs"_a, "agree"_a)
      .def("force", &force<Model>, "lexicon"_a, "known"_a, "pairs"_a, "agreement"_a.none());
}

}  // namespace

NB_MODULE(_models, m) {
  m.attr("JUMPS") = kJumps;
  m.attr("FERTILITIES") = kFertilities;
  bind<Positional>(m, "Positional").def(nb::init<Both, std::optional<float>>(), "tensions"_a, "null"_a.none());
  bind<FertilityHmm>(m, "Chain")
      .def(nb::init<const In<float, 2>&, float, const std::optional<In<float, 3>>&>(), "jumps"_a, "null"_a,
           "factors"_a.none());
}
