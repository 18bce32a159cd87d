// One sentence pair under a word alignment model, in both directions.
#pragma once

#include <algorithm>
#include <cmath>

#include "combo/models/align/table.hpp"

namespace combo {

// Loops go over whole blocks of this many floats, which compilers turn into vector instructions.
constexpr size_t kLanes = 8;
using Lanes = std::array<float, kLanes>;

#if defined(__GNUC__) && defined(__x86_64__)
template <class Work>
__attribute__((target("avx2"), flatten)) void with_avx2(Work& work) {
  work();
}
#endif

// Runs `work` with the widest instructions at hand. Sums are taken lane by lane, so the results are the same.
template <class Work>
void vectorised(Work work) {
#if defined(__GNUC__) && defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) return with_avx2(work);
#endif
  work();
}

inline void zero(std::vector<float>& values, size_t size) { values.clear(), values.resize(size); }

inline float total(const Lanes& lanes) {
  return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}

inline float sum(const float* row, size_t size) {
  Lanes lanes{};
  for (size_t i = 0; i < size; i += kLanes)
    for (size_t lane = 0; lane < kLanes; ++lane) lanes[lane] += row[i + lane];
  return total(lanes);
}

// Each `emitted` word comes from one of the `given` words, or from NULL.
//
// The matrices have a row for each emitted word. Given word i is in column i + 1; the other columns are 0.
struct Direction {
  int index;  // 0: the source is given. 1: the target is.
  Sentence given, emitted;
  size_t width;
  std::vector<float> weights, null_weights;
  std::vector<float> posteriors;  // set by a model; what a row lacks of 1 is NULL's

  void reset(int direction, Sentence given_words, Sentence emitted_words) {
    index = direction;
    given = given_words, emitted = emitted_words;
    width = (given.size + 2 + kLanes - 1) / kLanes * kLanes;
    zero(weights, emitted.size * width), zero(posteriors, emitted.size * width);
    null_weights.resize(emitted.size);
  }

  size_t at(size_t given_position, size_t emitted_position) const {
    return emitted_position * width + given_position + 1;
  }

  float null_posterior(size_t j) const { return std::max(1 - sum(&posteriors[j * width], width), 0.0f); }
};

class Grid {
 public:
  std::array<Direction, 2> directions;

  // Words numbered `known` or higher were not in the training text.
  Grid(const PairTable& lexicon, int32_t known) : lexicon_(lexicon), known_(known) {}

  // False if a side is empty.
  bool load(Sentence source, Sentence target) {
    auto& [forward, backward] = directions;
    forward.reset(0, source, target), backward.reset(1, target, source);
    for (size_t j = 0; j < target.size; ++j) lexicon_.prefetch(kNull, target[j]);
    for (size_t i = 0; i < source.size; ++i) {
      for (size_t j = 0; j < target.size; ++j) lexicon_.prefetch(source[i], target[j]);
      lexicon_.prefetch(source[i], kNull);
    }
    for (size_t i = 0; i < source.size; ++i) {
      for (size_t j = 0; j < target.size; ++j) {
        const Both both = weights(source[i], target[j]);
        forward.weights[forward.at(i, j)] = both[0], backward.weights[backward.at(j, i)] = both[1];
      }
      backward.null_weights[i] = weights(source[i], kNull)[1];
    }
    for (size_t j = 0; j < target.size; ++j) forward.null_weights[j] = weights(kNull, target[j])[0];
    return source.size && target.size;
  }

  // Both directions take the product of their posteriors (Liang, Taskar and Klein 2006).
  void agree() {
    auto& [forward, backward] = directions;
    for (size_t i = 0; i < forward.given.size; ++i) {
      for (size_t j = 0; j < forward.emitted.size; ++j) {
        float &one = forward.posteriors[forward.at(i, j)], &other = backward.posteriors[backward.at(j, i)];
        one = other = std::min(one, other) < kFloor ? 0 : one * other;
      }
    }
  }

  // Leaving out links far less likely than chance keeps the counts sparse.
  void count(PairTable& counts) const {
    const auto& [forward, backward] = directions;
    const Sentence source = forward.given, target = forward.emitted;
    const float least = kNegligible / (source.size + target.size);
    for (size_t i = 0; i < source.size; ++i) {
      for (size_t j = 0; j < target.size; ++j) {
        const Both both{forward.posteriors[forward.at(i, j)], backward.posteriors[backward.at(j, i)]};
        if (std::max(both[0], both[1]) >= least) counts.add(source[i], target[j], both);
      }
      counts.add(source[i], kNull, 1, backward.null_posterior(i));
    }
    for (size_t j = 0; j < target.size; ++j) counts.add(kNull, target[j], 0, forward.null_posterior(j));
  }

 private:
  static constexpr float kFloor = 1e-9f;
  static constexpr float kNegligible = 0.01f;
  // An unknown word may translate as anything, and most likely as itself.
  static constexpr float kUnknown = 1e-4f, kCopied = 1e-2f;

  Both weights(int32_t source, int32_t target) const {
    if (source >= known_ && source == target) return {kCopied, kCopied};
    if (source >= known_ || target >= known_)
      return {source >= known_ ? kUnknown : kFloor, target >= known_ ? kUnknown : kFloor};
    const Both* found = lexicon_.find(source, target);
    return found ? Both{std::max((*found)[0], kFloor), std::max((*found)[1], kFloor)} : Both{kFloor, kFloor};
  }

  const PairTable& lexicon_;
  int32_t known_;
};

}  // namespace combo
