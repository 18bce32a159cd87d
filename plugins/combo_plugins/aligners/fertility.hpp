// Fertility: how many words a given word emits.
#pragma once

#include "plugins/combo_plugins/aligners/grid.hpp"

namespace combo {

constexpr size_t kFertilities = 5;  // the last stands for itself and all above

// A factor on each given word's fertility would make the HMM intractable, so the two exchange one round of
// belief propagation: the HMM's posteriors, taken as independent, tell how much each link is still wanted.
class Fertility {
 public:
  // factors[word, direction, fertility]. Unknown words take NULL's.
  explicit Fertility(const In<float, 3>& factors) : factors_(factors) {
    require(factors.shape(0) > 0 && factors.shape(1) == 2 && factors.shape(2) == kFertilities,
            "fertility factors must have the shape (words, 2, FERTILITIES)");
  }

  // Multiplies each link's weight by the expected factor with the link over that without it.
  void reweigh(Direction& direction) {
    prefixes_.resize(direction.emitted.size);
    for (size_t start = 0; start < direction.width; start += kLanes) {
      distribution(direction, start, prefixes_.data());
      Distribution ahead;  // the expected factor, for each fertility that the words up to j may have brought
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const size_t i = start + lane - 1, word = i < direction.given.size ? direction.given[i] : kNull;
        for (size_t k = 0; k < kFertilities; ++k)
          ahead[k][lane] = factors_(word < factors_.shape(0) ? word : kNull, direction.index, k);
      }
      for (size_t j = direction.emitted.size; j--;) {
        const Lanes linked = posteriors(direction, j, start);
        Lanes with{}, without{};
        for (size_t k = 0; k < kFertilities; ++k) {
          const Lanes more = ahead[std::min(k + 1, kFertilities - 1)], so_far = prefixes_[j][k];
#pragma GCC unroll 1  // or GCC unrolls the loop before it can be vectorised
          for (size_t lane = 0; lane < kLanes; ++lane) {
            with[lane] += so_far[lane] * more[lane], without[lane] += so_far[lane] * ahead[k][lane];
            ahead[k][lane] += linked[lane] * (more[lane] - ahead[k][lane]);
          }
        }
        float* weights = &direction.weights[j * direction.width + start];
        for (size_t lane = 0; lane < kLanes; ++lane) weights[lane] *= with[lane] / without[lane];
      }
    }
  }

  // Adds each given word's distribution of fertility to the cells (word, fertility).
  static void count(const Direction& direction, PairTable& counts) {
    for (size_t start = 0; start < direction.width; start += kLanes) {
      const Distribution all = distribution(direction, start, nullptr);
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const size_t i = start + lane - 1;
        for (size_t k = 0; k < kFertilities && i < direction.given.size; ++k)
          if (const float posterior = all[k][lane]; posterior > kNegligible)
            counts.add(direction.given[i], k, direction.index, posterior);
      }
    }
  }

 private:
  using Distribution = std::array<Lanes, kFertilities>;
  static constexpr float kNegligible = 1e-3f;

  // Kept off 0, where products turn subnormal and slow, and off 1, which rounding may have passed.
  static Lanes posteriors(const Direction& direction, size_t j, size_t start) {
    Lanes lanes;
    for (size_t lane = 0; lane < kLanes; ++lane)
      lanes[lane] = direction.posteriors[j * direction.width + start + lane] * 0.9999f + 1e-7f;
    return lanes;
  }

  // The distribution of fertility for a block of given words. prefixes[j] is that from the first j emitted words.
  static Distribution distribution(const Direction& direction, size_t start, Distribution* prefixes) {
    Distribution block{};
    block[0].fill(1);
    for (size_t j = 0; j < direction.emitted.size; ++j) {
      if (prefixes) prefixes[j] = block;
      const Lanes linked = posteriors(direction, j, start);
      for (size_t k = kFertilities - 1; k--;) {
#pragma GCC unroll 1
        for (size_t lane = 0; lane < kLanes; ++lane) {
          const float moved = block[k][lane] * linked[lane];
          block[k + 1][lane] += moved, block[k][lane] -= moved;
        }
      }
    }
    return block;
  }

  In<float, 3> factors_;
  std::vector<Distribution> prefixes_;
};

}  // namespace combo
