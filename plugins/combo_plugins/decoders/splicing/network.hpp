// A confusion network, built by aligning one sentence after another to those before (Rosti et al. 2008).
#pragma once

#include <algorithm>
#include <limits>
#include <numeric>

#include "plugins/combo_plugins/decoders/splicing/beam.hpp"

namespace combo::splicing {

class Network {
 public:
  enum Feature { dissent, nulls, skeleton_score };
  struct Arc {
    int32_t position;  // of the first sentence that put this spelling here
    double vote;
  };
  struct Slot {
    std::vector<Arc> arcs;
    double vote = 0;  // what is left of 1 is the vote for no word
    int32_t members = 0, place = 0;
  };

  // With `reorder`, each sentence first takes on the order of the network, as far as its links say.
  Network(const Sentences& sentences, int32_t skeleton, bool reorder)
      : sentences_(sentences), skeleton_(skeleton), slot_of_(sentences.tokens.size(), none) {
    add(skeleton, /*reorder=*/false);
    for (int32_t s = 0; s < sentences.size(); ++s)
      if (s != skeleton) add(s, reorder);
  }

  size_t size() const { return order_.size(); }
  const Slot& operator[](size_t place) const { return slots_[order_[place]]; }

  // Those of the path that spells one of the sentences, in the network's order.
  PathFeatures features_of(int32_t sentence) const {
    PathFeatures features{0, double(size()), skeleton_confidence()};
    for (const Slot& slot : slots_) features[dissent] += slot.vote;
    for (int32_t p = sentences_.begin(sentence); p < sentences_.end(sentence); ++p) {
      const Slot& slot = slots_[slot_of_[p]];
      features[dissent] += 1 - word_vote(slot, p) - slot.vote;
      features[nulls] -= 1;
    }
    return features;
  }

  struct State {  // the layer says it all
    void assign(const State&) {}
    uint64_t hash() const { return 0; }
  };
  State start() const { return {}; }
  double apply(State&, const Move&) const { return 0; }

  template <class Visit>
  void moves(size_t layer, const State&, Visit visit) const {
    if (layer == size()) return visit(Move{Move::finish, {0, 0, skeleton_confidence()}});
    const Slot& slot = (*this)[layer];
    for (const Arc& arc : slot.arcs) visit(Move{arc.position, {1 - word_vote(slot, arc.position), 0, 0}});
    if (slot.members < sentences_.size()) visit(Move{Move::skip, {slot.vote, 1, 0}});
  }

 private:
  static constexpr int32_t band = 24;          // slots to either side of where the links put a token
  static constexpr double linked_saving = 0.6; // of the cost of 1 for two different words in one slot
  static constexpr double mixing_cost = 0.9;   // more, for a word with a punctuation mark

  struct Placed {
    int32_t position, target;  // the place of the slot that most of its links lead to, or none
    double linked;             // the vote of the other words that it is linked to there
  };

  double skeleton_confidence() const { return sentences_.confidence[skeleton_] / sentences_.confidence[0]; }

  double word_vote(const Slot& slot, int32_t position) const {
    double vote = 0;
    for (const Arc& arc : slot.arcs)
      if (sentences_.tokens[arc.position].word == sentences_.tokens[position].word) vote += arc.vote;
    return vote;
  }

  Placed place(int32_t position) {
    Placed best{position, none, 0};
    double most = 0;
    votes_.clear();
    for (int32_t s : added_)
      if (const int32_t other = sentences_.link(position, s); other != none) {
        const int32_t target = slots_[slot_of_[other]].place;
        auto votes = std::find_if(votes_.begin(), votes_.end(), [&](const Votes& v) { return v.target == target; });
        if (votes == votes_.end()) votes = votes_.insert(votes, {target, 0, 0});
        const bool same = sentences_.tokens[other].word == sentences_.tokens[position].word;
        (same ? votes->same : votes->other) += sentences_.confidence[s];
        if (const double support = votes->same + linked_saving * votes->other; support > most)
          most = support, best = {position, target, votes->other};
      }
    return best;
  }

  // A token with no link moves with the one before it.
  static void follow_links(std::vector<Placed>& tokens) {
    std::vector<std::pair<int32_t, Placed>> keyed;
    int32_t key = 0;
    for (const Placed& token : tokens) {
      if (token.target != none) key = token.target;
      keyed.push_back({key, token});
    }
    std::stable_sort(keyed.begin(), keyed.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (size_t i = 0; i < tokens.size(); ++i) tokens[i] = keyed[i].second;
  }

  // For each number of tokens from 0 to all, about how many slots they take: a rising line through the links.
  std::vector<int32_t> guide(const std::vector<Placed>& tokens) const {
    std::vector<int32_t> targets, line(tokens.size() + 1);
    for (const Placed& token : tokens)
      if (token.target != none) targets.push_back(token.target + 1);
    std::sort(targets.begin(), targets.end());
    for (size_t i = 1, last = 0, next = 0; i <= tokens.size(); ++i) {
      if (i < tokens.size() && tokens[i - 1].target == none) continue;
      line[i] = i < tokens.size() ? targets[next++] : size();
      for (size_t k = last + 1; k < i; ++k)
        line[k] = line[last] + int64_t(line[i] - line[last]) * (k - last) / (i - last);
      last = i;
    }
    return line;
  }

  double cost(const Placed& token, const Slot& slot) const {
    const Token& placed = sentences_.tokens[token.position];
    double sum = slot.place == token.target ? total_ - linked_saving * token.linked : total_;
    for (const Arc& arc : slot.arcs) {
      const Token& other = sentences_.tokens[arc.position];
      if (other.word == placed.word) sum -= arc.vote;
      else if (other.punctuation != placed.punctuation) sum += arc.vote * mixing_cost;
    }
    return sum;
  }

  // The alignment with the least vote-weighted edits to the sentences that are in already.
  void add(int32_t sentence, bool reorder) {
    check_signals();
    std::vector<Placed> tokens;
    for (int32_t p = sentences_.begin(sentence); p < sentences_.end(sentence); ++p) tokens.push_back(place(p));
    if (reorder) follow_links(tokens);
    const std::vector<int32_t> line = guide(tokens);
    const int32_t count = tokens.size(), slots = size();
    enum : char { join, insert, pass };
    constexpr double never = std::numeric_limits<double>::infinity();
    std::vector<char> choices;
    std::vector<int64_t> rows;  // where a row's choices would begin, if it had every column
    std::vector<double> above(slots + 1, never), row(slots + 1, never);
    for (int32_t i = 0, low_above = 0; i <= count; ++i) {
      const int32_t low = std::max(line[std::max(i - 1, 0)] - band, 0), high = std::min(line[i] + band, slots);
      rows.push_back(int64_t(choices.size()) - low);
      for (int32_t j = low; j <= high; ++j) {
        const double joined = i && j > low_above ? above[j - 1] + cost(tokens[i - 1], (*this)[j - 1]) : never;
        const double inserted = i ? above[j] + total_ : j ? never : 0;
        const double passed = j > low ? row[j - 1] + (*this)[j - 1].vote : never;
        row[j] = std::min({joined, inserted, passed});
        choices.push_back(row[j] == passed ? pass : row[j] == joined ? join : insert);
      }
      std::swap(above, row);
      low_above = low;
    }
    std::vector<int32_t> merged;
    for (int32_t i = count, j = slots; i || j;) {
      const char choice = choices[rows[i] + j];
      if (choice == insert) slots_.emplace_back();
      merged.push_back(choice == insert ? slots_.size() - 1 : order_[--j]);
      if (choice != pass) enter(merged.back(), tokens[--i].position, sentences_.confidence[sentence]);
    }
    order_.assign(merged.rbegin(), merged.rend());
    for (size_t place = 0; place < size(); ++place) slots_[order_[place]].place = place;
    added_.push_back(sentence);
    total_ += sentences_.confidence[sentence];
  }

  void enter(int32_t id, int32_t position, double vote) {
    slot_of_[position] = id;
    Slot& slot = slots_[id];
    slot.vote += vote, slot.members += 1;
    const auto same = std::find_if(slot.arcs.begin(), slot.arcs.end(),
                                   [&](const Arc& arc) { return sentences_.interchangeable(arc.position, position); });
    if (same == slot.arcs.end()) slot.arcs.push_back({position, vote});
    else same->vote += vote;
  }

  struct Votes {
    int32_t target;
    double same, other;
  };

  const Sentences& sentences_;
  const int32_t skeleton_;
  std::vector<Slot> slots_;
  std::vector<int32_t> order_, slot_of_, added_;
  std::vector<Votes> votes_;
  double total_ = 0;
};

}  // namespace combo::splicing
