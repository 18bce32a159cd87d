// Word translation probabilities by counting links, and a rule's lexical weights (Koehn and others 2003).
#pragma once

#include <array>
#include <unordered_map>

#include "combo/base/native/interner.hpp"
#include "combo/smt/rules/key.hpp"

namespace combo {

class LinkLexicon {
 public:
  LinkLexicon() { words_.add(""); }  // stands for the partner of a word with no link

  void count(const Tokens& source, const Tokens& target, const TokenLinks& links) {
    std::vector<char> linked(source.size() + target.size());
    for (auto [from, to] : links) {
      require(size_t(from) < source.size() && size_t(to) < target.size(), "a link points outside its sentence");
      linked[from] = linked[source.size() + to] = true;
      count_pair(source[from], target[to]);
    }
    for (size_t i = 0; i < source.size(); ++i)
      if (!linked[i]) count_pair(source[i], "");
    for (size_t i = 0; i < target.size(); ++i)
      if (!linked[source.size() + i]) count_pair("", target[i]);
  }

  // In place of counting: p(target | source), or with `backward` p(source | target).
  void state(std::string_view source, std::string_view target, double probability, bool backward) {
    const std::array<uint32_t, 2> ids = add(source, target);
    pairs_[pair_key(ids[0], ids[1])][backward] = probability;
    totals_[ids[backward]][backward] = 1;
  }

  // 1 for a pair that was never seen, as a pair of gaps is.
  double probability(uint32_t source, uint32_t target, bool backward) const {
    const auto found = pairs_.find(pair_key(source, target));
    if (found == pairs_.end() || !found->second[backward]) return 1;
    return found->second[backward] / totals_[backward ? target : source][backward];
  }

  uint32_t word(std::string_view spelling) const { return words_.find(spelling); }

  void number(std::string_view side, std::vector<uint32_t>& ids) {
    split_tokens(side, tokens_);
    ids.clear();
    for (std::string_view token : tokens_) ids.push_back(word(token));
  }

  // For each word that is produced, the mean probability given the words that it is linked to.
  double weight(const std::vector<uint32_t>& source, const std::vector<uint32_t>& target, const RuleKey& rule,
                bool backward) {
    const std::vector<uint32_t>& produced = backward ? source : target;
    sums_.assign(produced.size(), {0, 0});
    for (size_t i = 0; i < rule.link_count(); ++i) {
      const RuleLink link = rule.link(i);
      auto& [sum, count] = sums_.at(backward ? link.source : link.target);
      sum += probability(source.at(link.source), target.at(link.target), backward);
      ++count;
    }
    double product = 1;
    for (size_t i = 0; i < produced.size(); ++i)
      product *= sums_[i][1] ? sums_[i][0] / sums_[i][1]
                             : probability(backward ? produced[i] : 0, backward ? 0 : produced[i], backward);
    return product;
  }

 private:
  std::array<uint32_t, 2> add(std::string_view source, std::string_view target) {
    const std::array<uint32_t, 2> ids{words_.add(source), words_.add(target)};
    totals_.resize(words_.size());
    return ids;
  }

  void count_pair(std::string_view source, std::string_view target) {
    const std::array<uint32_t, 2> ids = add(source, target);
    auto& counts = pairs_[pair_key(ids[0], ids[1])];
    for (int side : {0, 1}) ++counts[side], ++totals_[ids[side]][side];
  }

  Interner words_;
  std::unordered_map<uint64_t, std::array<double, 2>> pairs_;  // with values this wide, smaller than a HashMap
  std::vector<std::array<double, 2>> totals_, sums_;
  Tokens tokens_;
};

}  // namespace combo
