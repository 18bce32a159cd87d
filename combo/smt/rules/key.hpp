// A rule as a key of bytes, so that workers need no shared vocabulary. Sorting keys groups rules by one side.
#pragma once

#include <string>

#include "combo/smt/rules/table.hpp"

namespace combo {

using Tokens = std::vector<std::string_view>;
using TokenLinks = std::vector<std::pair<int, int>>;  // (source place, target place)

// Fields end with a byte 0 and tokens with a byte 1, so a phrase sorts right before those that extend it.
inline void split_tokens(std::string_view field, Tokens& tokens) {
  tokens.clear();
  for (size_t start = 0, at = 0; at < field.size(); ++at)
    if (field[at] == '\1') {
      tokens.push_back(field.substr(start, at - start));
      start = at + 1;
    }
}

struct RuleKey {
  std::string_view source, target;  // with bare gaps
  std::string_view labels;          // of the gaps, in source order
  std::string_view order;           // for each gap of the target, 1 + its partner's place among the source's gaps
  std::string_view lhs;
  std::string_view links;  // pairs of 1 + a place

  void by_target(std::string& key) const { join(key, {target, source, labels, order, lhs, links}); }
  // The rules of one source are sorted by `rank` first, which has no byte 0.
  void by_source(std::string& key, std::string_view rank = {}) const {
    join(key, {source, labels, rank, target, order, lhs, links});
  }

  static RuleKey of_target(std::string_view key) {
    RuleKey rule;
    for (auto* field : {&rule.target, &rule.source, &rule.labels, &rule.order, &rule.lhs, &rule.links}) *field = take(key);
    return rule;
  }
  static RuleKey of_source(std::string_view key) {
    RuleKey rule;
    std::string_view rank;
    for (auto* field : {&rule.source, &rule.labels, &rank, &rule.target, &rule.order, &rule.lhs, &rule.links})
      *field = take(key);
    return rule;
  }

  size_t link_count() const { return links.size() / 2; }
  RuleLink link(size_t i) const { return {uint8_t(links[2 * i] - 1), uint8_t(links[2 * i + 1] - 1)}; }

 private:
  static void join(std::string& key, std::initializer_list<std::string_view> fields) {
    key.clear();
    for (std::string_view field : fields) key.append(field).push_back('\0');
  }
  static std::string_view take(std::string_view& key) {
    const size_t end = key.find('\0');
    require(end != key.npos, "a record is not a rule");
    const std::string_view field = key.substr(0, end);
    key.remove_prefix(end + 1);
    return field;
  }
};

// Checks rules, and holds the text of the last one's key.
class RuleSpeller {
 public:
  // `lhs` is a plain label. A gap's label is taken from the source side.
  template <class Source, class Target>
  RuleKey operator()(std::string_view lhs, const Source& source, const Target& target, const TokenLinks& links) {
    require(source.size() && source.size() <= kMostRuleSymbols && target.size() <= kMostRuleSymbols,
          "a rule must have a source, and at most 250 symbols on a side");
    for (auto* field : {&source_, &target_, &labels_, &order_, &lhs_, &links_}) field->clear();
    const size_t paired = spell_links(source, target, links);
    size_t gaps = 0;
    for (std::string_view token : source) {
      add(source_, bare(token));
      if (!is_gap(token)) continue;
      add(labels_, token);
      ++gaps;
    }
    for (size_t i = 0; i < target.size(); ++i) {
      require(!is_gap(target[i]) || partners_[i], kUnpaired);
      if (partners_[i]) order_ += char(partners_[i]);
      add(target_, bare(target[i]));
    }
    require(paired == gaps, kUnpaired);
    add(lhs_ += kGap, lhs);
    lhs_.pop_back();
    return {source_, target_, labels_, order_, lhs_, links_};
  }

 private:
  static constexpr char kUnpaired[] =
      "each gap of a rule must be linked to one gap of the other side, and to nothing else";

  // Also sets partners_. Returns the number of links between gaps.
  template <class Source, class Target>
  size_t spell_links(const Source& source, const Target& target, const TokenLinks& links) {
    sorted_.assign(links.begin(), links.end());
    if (!std::is_sorted(sorted_.begin(), sorted_.end())) std::sort(sorted_.begin(), sorted_.end());
    sorted_.erase(std::unique(sorted_.begin(), sorted_.end()), sorted_.end());
    partners_.assign(target.size(), 0);
    size_t paired = 0;
    int last_gap = -1;
    for (auto [from, to] : sorted_) {
      require(size_t(from) < source.size() && size_t(to) < target.size(), "a link points outside its rule");
      require(is_gap(source[from]) == is_gap(target[to]), kUnpaired);
      links_ += char(from + 1), links_ += char(to + 1);
      if (!is_gap(source[from])) continue;
      require(std::exchange(last_gap, from) != from && !partners_[to], kUnpaired);
      partners_[to] = ++paired;
    }
    return paired;
  }

  static std::string_view bare(std::string_view token) { return is_gap(token) ? token.substr(0, 1) : token; }
  static void add(std::string& field, std::string_view token) {
    for (unsigned char byte : token) require(byte > 1, "a token holds a control character");
    field.append(token).push_back('\1');
  }

  std::string source_, target_, labels_, order_, lhs_, links_;
  TokenLinks sorted_;
  std::vector<uint8_t> partners_;
};

}  // namespace combo
