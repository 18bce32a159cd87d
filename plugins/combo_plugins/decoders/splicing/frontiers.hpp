// The search space of Heafield et al. (2009): take any sentence's first unused word, and use up those linked to it.
#pragma once

#include <cstdlib>

#include "plugins/combo_plugins/decoders/splicing/beam.hpp"

namespace combo::splicing {

struct FlexibleSettings {
  bool alignment_phrases, punctuation_phrases, by_alignment, resume, every_move;
  int32_t radius;
  double threshold;
};

class Frontiers {
 public:
  enum Feature { alignment };

  // `token_scores` is what each token adds to the score in its own sentence.
  Frontiers(const Sentences& sentences, FlexibleSettings settings, const std::vector<double>& token_scores)
      : sentences_(sentences), settings_(settings), count_(sentences.size()) {
    const int32_t tokens = sentences.tokens.size();
    for (int32_t p = 0; p < tokens; ++p)
      future_costs_.push_back(token_scores[p] * sentences.confidence[sentences.owners[p]]);
    for (int32_t p = 0; p < tokens; ++p) {
      Move& move = moves_.emplace_back(Move{p});
      for (int32_t s = 0; s < count_; ++s)
        if (const int32_t other = sentences.link(p, s); other != none) {
          move.features[alignment] += sentences.confidence[s];
          move.future_cost -= future_costs_[other];
        }
    }
    if (settings.alignment_phrases) find_alignment_phrases();
    if (settings.by_alignment) project();
  }

  PathFeatures features_of(int32_t sentence) const {
    PathFeatures features{};
    for (int32_t p = sentences_.begin(sentence); p < sentences_.end(sentence); ++p)
      features[alignment] += moves_[p].features[alignment];
    return features;
  }

  struct State {
    int32_t last, phrase_end;        // the last position taken, and the end of its phrase
    std::vector<int32_t> frontiers;  // by sentence: its first unused position
    Used used;                       // positions

    void assign(const State& other) {
      last = other.last, phrase_end = other.phrase_end;
      frontiers = other.frontiers;
      used.assign(other.used);
    }
    uint64_t hash() const {
      uint64_t sum = hash_combine(used.hash(), pair_key(last + 1, phrase_end));
      for (int32_t frontier : frontiers) sum = hash_combine(sum, frontier);
      return sum;
    }
  };

  State start() const {
    return {none, 0, {sentences_.offsets.begin(), sentences_.offsets.end() - 1}, Used(sentences_.tokens.size())};
  }

  template <class Visit>
  void moves(size_t, const State& state, Visit visit) {
    const int32_t previous = state.last;
    if (previous + 1 < state.phrase_end) return visit(moves_[previous + 1]);
    bool finished = false;
    offered_.clear();
    auto offer = [&](int32_t sentence, int32_t position) {
      if (position == sentences_.end(sentence)) finished = true;
      if (position == sentences_.end(sentence) || state.used.has(position) || stands_in_for(position)) return;
      offered_.push_back(position);
      visit(moves_[position]);
    };
    for (int32_t s = 0; s < count_; ++s) {
      if (settings_.resume && previous != none && sentences_.link(previous, s) != none)
        offer(s, sentences_.link(previous, s) + 1);
      offer(s, state.frontiers[s]);
    }
    if (finished) visit(Move{Move::finish});
  }

  double apply(State& state, const Move& move) {
    const int32_t position = move.position, previous = state.last;
    state_ = &state;
    future_cost_ = 0;
    allowance_ += kStepsForMove * count_;
    const int32_t end = position < state.phrase_end ? state.phrase_end : end_of_phrase(position);
    state.last = position, state.phrase_end = end > position + 1 ? end : 0;
    for (int32_t s = 0; s < count_; ++s) {
      const int32_t other = sentences_.link(position, s);
      if (other == none) continue;
      use(other);
      if (settings_.punctuation_phrases && other != position) use_punctuation_phrase(other, s);
      // Two words in a row show where a sentence has got to, whatever lingers behind.
      if (settings_.resume && previous != none && other > 0 && sentences_.link(previous, s) == other - 1)
        advance(s, other - settings_.radius);
    }
    for (int32_t s = 0; s < count_; ++s) advance(s, 0);
    settings_.by_alignment ? synchronize_by_alignment() : synchronize_by_length();
    return future_cost_;
  }

 private:
  static constexpr int32_t kMostMarks = 64;  // how far a punctuation phrase reaches from a position
  static constexpr int32_t kStepsForMove = 4;  // for each sentence; see allowance_
  struct Projection {
    int32_t from_left, from_right;
  };

  // The same word from two sentences, linked to each other, leads to much the same state. One is enough.
  bool stands_in_for(int32_t position) const {
    const bool alike = !settings_.every_move && !settings_.alignment_phrases && !settings_.punctuation_phrases;
    return std::any_of(offered_.begin(), offered_.end(), [&](int32_t other) {
      return other == position || (alike && sentences_.interchangeable(other, position) &&
                                   sentences_.link(other, sentences_.owners[position]) == position);
    });
  }

  void use(int32_t position) {
    if (state_->used.has(position)) return;
    state_->used.add(position);
    future_cost_ -= future_costs_[position];
  }

  // Expires the words before `least`, and moves the frontier on to the first unused one.
  void advance(int32_t sentence, int32_t least) {
    int32_t at = state_->frontiers[sentence];
    for (; allowance_ && at < sentences_.end(sentence) && (at < least || state_->used.has(at)); --allowance_) use(at++);
    state_->frontiers[sentence] = at;
  }

  // Section 2.2.
  void find_alignment_phrases() {
    longest_.assign(sentences_.tokens.size(), 1);
    for (int32_t sentence = 0; sentence < count_; ++sentence)
      for (int32_t s = 0; s < count_; ++s)
        for (int32_t p = sentences_.end(sentence) - 2, run = 1; s != sentence && p >= sentences_.begin(sentence); --p) {
          const int32_t other = sentences_.link(p, s);
          run = other != none && sentences_.link(p + 1, s) == other + 1 ? run + 1 : 1;
          longest_[p] = std::max(longest_[p], run);
        }
  }

  int32_t end_of_phrase(int32_t position) const {
    const int32_t limit = sentences_.end(sentences_.owners[position]);
    const int32_t aligned = position + (settings_.alignment_phrases ? longest_[position] : 1);
    int32_t end = position + 1;
    const int32_t marks_end = settings_.punctuation_phrases ? aligned + kMostMarks : 0;
    while (end < limit && !state_->used.has(end) &&
           (end < aligned || (end < marks_end && sentences_.tokens[end].punctuation)))
      ++end;
    return end;
  }

  void use_punctuation_phrase(int32_t position, int32_t sentence) {
    const int32_t begin = std::max(sentences_.begin(sentence), position - kMostMarks);
    const int32_t end = std::min(sentences_.end(sentence), position + 1 + kMostMarks);
    for (int32_t p = position + 1; p < end && sentences_.tokens[p].punctuation; ++p) use(p);
    for (int32_t p = position; p > begin && sentences_.tokens[p].punctuation;) use(--p);
  }

  // Section 2.3.
  void synchronize_by_length() {
    int32_t furthest = 0;
    for (int32_t s = 0; s < count_; ++s)
      furthest = std::max(furthest, state_->frontiers[s] - sentences_.begin(s));
    for (int32_t s = 0; s < count_; ++s) advance(s, sentences_.begin(s) + furthest - settings_.radius);
  }

  // Where each position, and each sentence's end, falls in every sentence by the nearest link on either side.
  void project() {
    projections_.resize((sentences_.tokens.size() + count_) * count_);
    for (int32_t sentence = 0; sentence < count_; ++sentence)
      for (int32_t s = 0; s < count_; ++s) {
        const int32_t begin = sentences_.begin(sentence), end = sentences_.end(sentence);
        for (int32_t p = begin, shift = sentences_.begin(s) - begin; p <= end; ++p) {
          if (p < end && sentences_.link(p, s) != none) shift = sentences_.link(p, s) - p;
          projections_[size_t(p + sentence) * count_ + s].from_left = p + shift;
        }
        for (int32_t p = end, shift = sentences_.end(s) - end; p >= begin; --p) {
          if (p < end && sentences_.link(p, s) != none) shift = sentences_.link(p, s) - p;
          projections_[size_t(p + sentence) * count_ + s].from_right = p + shift;
        }
      }
  }

  void synchronize_by_alignment() {
    while (allowance_) {
      int32_t weakest = none;
      double least = settings_.threshold;
      for (int32_t sentence = 0; sentence < count_; ++sentence) {
        const int32_t at = state_->frontiers[sentence];
        if (at == sentences_.end(sentence)) continue;
        const Projection* projections = &projections_[size_t(at + sentence) * count_];
        double confidence = 0, lag = 0;
        for (int32_t s = 0; s < count_; ++s) {
          const int32_t left = state_->frontiers[s] - projections[s].from_left;
          const int32_t right = state_->frontiers[s] - projections[s].from_right;
          if (std::min(std::abs(left), std::abs(right)) <= settings_.radius) confidence += sentences_.confidence[s];
          else lag += left + right > 0 ? sentences_.confidence[s] : -sentences_.confidence[s];
        }
        if (lag > 0 && confidence < least) weakest = sentence, least = confidence;
      }
      if (weakest == none) return;
      advance(weakest, state_->frontiers[weakest] + 1);
    }
  }

  const Sentences& sentences_;
  const FlexibleSettings settings_;
  const int32_t count_;
  std::vector<Move> moves_;           // by position
  std::vector<double> future_costs_;  // by position: its part of the score that is still to be expected
  std::vector<int32_t> longest_, offered_;
  std::vector<Projection> projections_;
  State* state_ = nullptr;  // while a move is applied
  double future_cost_ = 0;
  // The steps that frontiers may still take. In a long run of one token, a sentence can lag by thousands of words,
  // and every layer would try catching up. Prose takes about one step for each move and sentence.
  size_t allowance_ = 1 << 22;
};

}  // namespace combo::splicing
