// Derivations in order of score, found as they are asked for (Huang and Chiang 2005, algorithm 3).
#pragma once

#include <memory>
#include <tuple>
#include <unordered_set>

#include "combo/core/graph/inside.hpp"

namespace combo {

// Stands for a string of words: two polynomial hashes, so that joining two strings takes constant time.
class Fingerprint {
 public:
  Fingerprint() = default;
  explicit Fingerprint(int32_t word) {
    uint64_t mixed = (word + 1) * 0x9e3779b97f4a7c15ULL;
    mixed = (mixed ^ mixed >> 31) * 0xbf58476d1ce4e5b9ULL;
    sum_[0] = (word + 1) % primes[0], sum_[1] = (mixed ^ mixed >> 29) % primes[1];
    power_[0] = 2654435761, power_[1] = 2246822519;
  }
  void append(const Fingerprint& next) {
    for (int i = 0; i < 2; ++i) {
      sum_[i] = (uint64_t{sum_[i]} * next.power_[i] + next.sum_[i]) % primes[i];
      power_[i] = uint64_t{power_[i]} * next.power_[i] % primes[i];
    }
  }
  uint64_t key() const { return uint64_t{sum_[0]} << 32 | sum_[1]; }

 private:
  static constexpr uint64_t primes[2] = {4294967291, 4294967279};
  uint32_t sum_[2] = {0, 0}, power_[2] = {1, 1};
};

// With `distinct`, only the best derivation of each string. Every node drops its own duplicates, so the
// work does not grow with the number of derivations that a string has. The graph must outlive this.
class KBest {
 public:
  KBest(const Hypergraph& graph, Scores scores, bool distinct = true)
      : graph_(graph),
        scores_(std::move(scores)),
        inner_(inside(graph, Viterbi{scores_})),
        first_(graph.first_edges()),
        lists_(graph.nodes),
        distinct_(distinct) {
    size_t widest = 0;
    for (int32_t edge = 0; edge < graph.edges(); ++edge) widest = std::max(widest, graph.tails[edge].size());
    ranks_.resize(widest);  // shared by every edge's first candidate
    list(0).found.push_back({});
  }

  std::optional<Derivation> next() {
    check_signals();
    if (!reach(graph_.goal(), given_)) return std::nullopt;
    return unfold(graph_, scores_, given_++, [&](int32_t node, uint32_t rank, std::vector<uint32_t>& below) {
      const Candidate& taken = lists_[node]->found[rank].candidate;
      below.assign(ranks_.begin() + taken.ranks, ranks_.begin() + taken.ranks + graph_.tails[taken.edge].size());
      return taken.edge;
    });
  }

 private:
  struct Candidate {
    double score = 0;
    int32_t edge = -1;
    size_t ranks = 0;  // where, in ranks_, the rank of each tail's derivation stands
    bool operator<(const Candidate& other) const {
      return std::tie(score, other.edge, other.ranks) < std::tie(other.score, edge, ranks);
    }
  };
  struct Found {
    Candidate candidate;
    Fingerprint words;
  };
  struct List {
    std::vector<Found> found;
    std::vector<Candidate> heap;
    std::optional<Candidate> popped;  // its successors are not yet in the heap
    std::unordered_set<uint64_t> seen;
    // Most nodes are asked for only a few derivations, and need no table.
    bool is_new(uint64_t key) {
      if (found.size() < 16)
        return std::none_of(found.begin(), found.end(), [&](const Found& each) { return each.words.key() == key; });
      if (seen.empty())
        for (const Found& each : found) seen.insert(each.words.key());
      return seen.insert(key).second;
    }
    bool settled(uint32_t rank) const { return rank < found.size() || (heap.empty() && !popped); }
  };

  List& list(int32_t node) {
    if (!lists_[node]) {
      auto& heap = (lists_[node] = std::make_unique<List>())->heap;
      for (int32_t edge = first_[node]; edge < first_[node + 1]; ++edge)
        if (const double score = through(graph_, Viterbi{scores_}, inner_, edge); score > impossible)
          heap.push_back({score, edge, 0});
      std::make_heap(heap.begin(), heap.end());
    }
    return *lists_[node];
  }

  // Whether a node has a derivation of this rank.
  bool reach(int32_t top, uint32_t top_rank) {
    for (wanted_.push_back({top, top_rank}); !wanted_.empty();) {
      check_signals_at(steps_++);
      const auto [node, rank] = wanted_.back();
      List& own = list(node);
      if (own.settled(rank))
        wanted_.pop_back();
      else if (own.popped)
        push_successors(own);
      else
        pop(own);
    }
    return top_rank < lists_[top]->found.size();
  }

  // Asks for the derivations, `step` ranks further down, of a candidate's tails from place `from` on.
  bool must_wait(const Candidate& candidate, size_t from, uint32_t step) {
    const size_t before = wanted_.size();
    const Span<int32_t> tails = graph_.tails[candidate.edge];
    for (size_t i = from; i < tails.size(); ++i)
      if (const uint32_t rank = ranks_[candidate.ranks + i] + step; !list(tails[i]).settled(rank))
        wanted_.push_back({tails[i], rank});
    return wanted_.size() > before;
  }

  void pop(List& own) {
    const Candidate top = own.heap.front();
    if (must_wait(top, 0, 0)) return;
    std::pop_heap(own.heap.begin(), own.heap.end());
    own.heap.pop_back();
    own.popped = top;
    Fingerprint words;
    for (int32_t symbol : graph_.targets[top.edge])
      words.append(symbol >= 0 ? Fingerprint(symbol) : below(top, ~symbol).words);
    if (!distinct_ || own.is_new(words.key())) own.found.push_back({top, words});
  }

  // Only the last raised rank and those after it are raised, so no candidate is made twice.
  void push_successors(List& own) {
    const Candidate last = *own.popped;
    const Span<int32_t> tails = graph_.tails[last.edge];
    size_t from = 0;
    for (size_t i = 0; i < tails.size(); ++i)
      if (ranks_[last.ranks + i]) from = i;
    if (must_wait(last, from, 1)) return;
    own.popped.reset();
    for (size_t raised = from; raised < tails.size(); ++raised) {
      if (ranks_[last.ranks + raised] + 1 >= lists_[tails[raised]]->found.size()) continue;
      Candidate next{scores_[last.edge], last.edge, ranks_.size()};
      for (size_t i = 0; i < tails.size(); ++i) {
        ranks_.push_back(ranks_[last.ranks + i] + (i == raised));
        next.score += below(next, i).candidate.score;
      }
      own.heap.push_back(next);
      std::push_heap(own.heap.begin(), own.heap.end());
    }
  }

  const Found& below(const Candidate& candidate, size_t tail) const {
    return lists_[graph_.tails[candidate.edge][tail]]->found[ranks_[candidate.ranks + tail]];
  }

  const Hypergraph& graph_;
  const Scores scores_;
  const std::vector<double> inner_;
  const std::vector<int32_t> first_;
  std::vector<std::unique_ptr<List>> lists_;
  std::vector<uint32_t> ranks_;
  std::vector<std::pair<int32_t, uint32_t>> wanted_;  // (node, rank), in place of recursion
  const bool distinct_;
  uint32_t given_ = 0;
  size_t steps_ = 0;
};

inline std::vector<Derivation> kbest(const Hypergraph& graph, Scores scores, size_t k, bool distinct = true) {
  std::vector<Derivation> found;
  KBest search(graph, std::move(scores), distinct);
  while (found.size() < k) {
    std::optional<Derivation> next = search.next();
    if (!next) break;
    found.push_back(std::move(*next));
  }
  return found;
}

}  // namespace combo
