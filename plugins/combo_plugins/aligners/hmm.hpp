// The HMM of Vogel, Ney and Tillmann (1996), with NULL states that remember their position (Och and Ney 2003).
#pragma once

#include "plugins/combo_plugins/aligners/grid.hpp"

namespace combo {

// A step is a jump of at most kReach positions or, with the last of the probabilities, to any position at all.
// That makes the work for a sentence pair proportional to the product of its lengths.
constexpr size_t kReach = 7, kTaps = 2 * kReach + 1, kJumps = kTaps + 1;

// The chain starts in column 0, before the first given word, and ends with a step to the column after the last.
class Hmm {
 public:
  Hmm(const In<float, 2>& jumps, float null) : null_(null) {
    require(jumps.shape(0) == kJumps && jumps.shape(1) == 2, "jumps must have the shape (JUMPS, 2)");
    require(null > 0 && null < 1, "the probability of NULL must be between 0 and 1");
    for (size_t k = 0; k < kJumps; ++k) {
      for (int direction : {0, 1}) {
        require(jumps(k, direction) > 0 && jumps(k, direction) <= 1, "jumps must be positive probabilities");
        jumps_[direction][k] = jumps(k, direction);
      }
    }
  }

  // Forward-backward. Sets the posteriors and returns the log-probability of the emitted words.
  double infer(Direction& direction, PairTable* counts) {
    const size_t n = direction.given.size, m = direction.emitted.size;
    const size_t width = direction.width, stride = width + kLanes;
    const auto& jumps = jumps_[direction.index];
    const float anywhere = jumps[kTaps] / (n + 1);
    // Zeros between the rows stand for the positions outside the sentence.
    zero(alpha_, kLanes + (m + 1) * stride), zero(arrivals_, kLanes + (m + 1) * stride);
    float *const alpha = &alpha_[kLanes], *const arrivals = &arrivals_[kLanes];
    scales_.resize(m), beta_.resize(width), jumped_.resize(width);
    std::array<float, kTaps> mirrored;
    std::reverse_copy(jumps.begin(), jumps.begin() + kTaps, mirrored.begin());

    double score = 0;
    alpha[0] = 1;
    for (size_t j = 0; j < m; ++j) {
      const float *before = alpha + j * stride, *weights = &direction.weights[j * width];
      float *after = alpha + (j + 1) * stride, *entering = &direction.posteriors[j * width];
      const float stay = null_ * direction.null_weights[j], move = 1 - null_;
      convolve(before, mirrored.data(), anywhere, width, entering);
      for (size_t i = 0; i < width; ++i) after[i] = move * entering[i] * weights[i] + stay * before[i];
      const float likelihood = sum(after, width), scale = 1 / likelihood;
      scales_[j] = scale;
      for (size_t i = 0; i < width; ++i) after[i] *= scale;
      for (size_t i = 0; i <= n; ++i) after[i] += kTiny;
      score += std::log(likelihood);
    }
    convolve(alpha + m * stride, mirrored.data(), anywhere, width, jumped_.data());
    score += std::log(jumped_[n + 1]);

    // Row j of `arrivals`: the probability of all that follows, for each position that step j may jump to.
    float arrived = 1 / jumped_[n + 1];
    float far = arrivals[m * stride + n + 1] = arrived;
    convolve(arrivals + m * stride, jumps.data(), anywhere * arrived, width, beta_.data());
    for (size_t j = m; j--;) {
      const float* weights = &direction.weights[j * width];
      float *arriving = arrivals + j * stride, *posteriors = &direction.posteriors[j * width];
      const float stay = null_ * direction.null_weights[j] * scales_[j], move = (1 - null_) * scales_[j];
      for (size_t i = 0; i < width; ++i) arriving[i] = move * weights[i] * beta_[i];
      for (size_t i = 0; i < width; ++i) posteriors[i] *= arriving[i];
      arrived = sum(arriving, width);
      far += arrived;
      convolve(arriving, jumps.data(), anywhere * arrived, width, jumped_.data());
      for (size_t i = 0; i < width; ++i) beta_[i] = jumped_[i] + stay * beta_[i];
    }

    if (counts) {
      for (size_t k = 0; k < kTaps; ++k)
        counts->add(0, k, direction.index, jumps[k] * dot(alpha, arrivals + k - kReach, m * stride + width));
      counts->add(0, kTaps, direction.index, anywhere * far);
    }
    return score;
  }

 private:
  static_assert(kReach <= kLanes);
  static constexpr float kTiny = 1e-20f;  // keeps a long run of NULLs out of the slow subnormal range

  static void convolve(const float* row, const float* taps, float base, size_t width, float* out) {
    for (size_t i = 0; i < width; i += kLanes) {
      const float* window = row + i - kReach;
      Lanes lanes;
      for (size_t lane = 0; lane < kLanes; ++lane) {
        float value = base;
        for (size_t k = 0; k < kTaps; ++k) value += taps[k] * window[lane + k];
        lanes[lane] = value;
      }
      std::copy(lanes.begin(), lanes.end(), out + i);
    }
  }

  static float dot(const float* left, const float* right, size_t size) {
    Lanes lanes{};
    for (size_t i = 0; i < size; i += kLanes)
      for (size_t lane = 0; lane < kLanes; ++lane) lanes[lane] += left[i + lane] * right[i + lane];
    return total(lanes);
  }

  std::array<std::array<float, kJumps>, 2> jumps_;
  float null_;
  std::vector<float> alpha_, arrivals_, scales_, beta_, jumped_;
};

}  // namespace combo
