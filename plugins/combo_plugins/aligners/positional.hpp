// IBM Model 1, and Model 2 as reparameterised by Dyer, Chahuneau and Smith (2013).
#pragma once

#include <optional>

#include "plugins/combo_plugins/aligners/grid.hpp"

namespace combo {

// A link's prior falls as exp(-tension * distance), the distance being between relative positions.
class Positional {
 public:
  // Without a probability of its own, NULL is as likely as any one word.
  Positional(Both tensions, std::optional<float> null) : tensions_(tensions), null_(null) {
    for (float tension : tensions) require(tension >= 0 && tension <= 50, "tensions must be from 0 to 50");
    require(!null || (*null > 0 && *null < 1), "the probability of NULL must be between 0 and 1");
  }

  // Sets the posteriors and returns the log-probability of the emitted words.
  double infer(Direction& direction, PairTable* moments) {
    const size_t n = direction.given.size, m = direction.emitted.size;
    const float tension = tensions_[direction.index];
    const float null = null_.value_or(1.0f / (n + 1));
    places_.resize(n), rising_.resize(n), falling_.resize(n);
    for (size_t i = 0; i < n; ++i) {
      places_[i] = (i + 1.0f) / n;
      rising_[i] = std::exp(tension * places_[i]), falling_[i] = 1 / rising_[i];
    }
    double score = 0, excess = 0, variance = 0;
    for (size_t j = 0; j < m; ++j) {
      const float place = (j + 1.0f) / m, rising = std::exp(tension * place), falling = 1 / rising;
      const float* weights = &direction.weights[direction.at(0, j)];
      float* posteriors = &direction.posteriors[direction.at(0, j)];
      float priors = 0, moment1 = 0, moment2 = 0, linked = 0, observed = 0;
      for (size_t i = 0; i < n; ++i) {
        const float prior = std::min(rising_[i] * falling, falling_[i] * rising);
        const float distance = std::abs(places_[i] - place);
        const float joint = posteriors[i] = prior * weights[i];
        priors += prior, moment1 += prior * distance, moment2 += prior * distance * distance;
        linked += joint, observed += joint * distance;
      }
      const float likelihood = (1 - null) * linked / priors + null * direction.null_weights[j];
      const float scale = (1 - null) / priors / likelihood;
      const float mean = moment1 / priors;
      for (size_t i = 0; i < n; ++i) posteriors[i] *= scale;
      score += std::log(likelihood);
      excess += scale * (observed - linked * mean);
      variance += scale * linked * (moment2 / priors - mean * mean);
    }
    if (moments) moments->add(0, 0, direction.index, excess), moments->add(0, 1, direction.index, variance);
    return score;
  }

 private:
  Both tensions_;
  std::optional<float> null_;
  std::vector<float> places_, rising_, falling_;
};

}  // namespace combo
