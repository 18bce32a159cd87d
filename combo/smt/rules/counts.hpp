// What an extractor fills with the rules of one shard.
#pragma once

#include "combo/smt/rules/key.hpp"
#include "combo/smt/rules/records.hpp"

namespace combo {

class RuleCounts {
 public:
  // Each instance has a count, and `extras` further numbers that are summed as it is.
  explicit RuleCounts(size_t extras = 0) : records_(1 + extras), values_(1 + extras) {}
  size_t extras() const { return values_.size() - 1; }

  // Sides are ranges of string_view. `lhs` is a plain label, and empty for a phrase.
  template <class Source, class Target>
  void add(std::string_view lhs, const Source& source, const Target& target, const TokenLinks& links,
           float count = 1, const float* extras = nullptr) {
    speller_(lhs, source, target, links).by_target(key_);
    values_[0] = count;
    for (size_t k = 1; k < values_.size(); ++k) values_[k] = extras ? extras[k - 1] : 0;
    records_.add(key_, values_.data());
  }

  // What build_table takes. The counts start again from nothing.
  nb::bytes run() { return to_bytes(records_.run()); }

 private:
  Records records_;
  RuleSpeller speller_;
  std::string key_;
  std::vector<float> values_;
};

}  // namespace combo
