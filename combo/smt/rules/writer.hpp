// Writes what table.hpp reads, from rules that come sorted by source. Only the open path of the trie is held.
#pragma once

#include <numeric>

#include "combo/base/native/interner.hpp"
#include "combo/smt/rules/key.hpp"

namespace combo {

class TableWriter {
 public:
  explicit TableWriter(const std::vector<std::string>& columns) : columns_(columns.size()), open_(1) {
    for (const std::string& name : columns) names_ += name + '\n';
    symbols_.add({&kGap, 1});
    out_.resize(sizeof(RuleTable::Header) / 4);
  }

  size_t columns() const { return columns_; }

  void add(const RuleKey& rule, const float* values) {
    if (rule.source != source_ || rule.labels != labels_) descend(rule);
    Open& node = open_[depth_];
    if (!node.rules++) node.first_rule = place();
    split_tokens(rule.target, tokens_), split_tokens(labels_, label_tokens_);
    out_.push_back(symbols_.add(rule.lhs));
    out_.push_back(tokens_.size() << 16 | rule.link_count());
    put(values, 4 * columns_);
    size_t gaps = 0;
    for (std::string_view token : tokens_)
      out_.push_back(symbols_.add(is_gap(token) ? label_tokens_.at(uint8_t(rule.order.at(gaps++)) - 1) : token));
    links_.clear();
    for (size_t i = 0; i < rule.link_count(); ++i) links_.push_back(rule.link(i));
    put(links_.data(), 2 * links_.size());
    ++rules_;
  }

  // The part of the file that is new since the last call.
  std::vector<uint32_t> take() {
    taken_ += out_.size();
    return std::exchange(out_, {});
  }

  // After this, take() gives the rest of the file, and the header belongs at its start.
  RuleTable::Header finish() {
    close_below(0);
    RuleTable::Header header{{}, uint32_t(columns_), uint32_t(symbols_.size()), write(open_[0]), place(), 0, 0, rules_};
    std::memcpy(header.magic, RuleTable::kMagic, 8);
    std::vector<uint32_t> sorted(symbols_.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::sort(sorted.begin(), sorted.end(), [&](uint32_t a, uint32_t b) { return symbols_[a] < symbols_[b]; });
    put(symbols_.offsets().data(), 4 * symbols_.offsets().size());
    put(sorted.data(), 4 * sorted.size());
    put(symbols_.text().data(), symbols_.text().size());
    header.names = place();
    out_.push_back(names_.size());
    put(names_.data(), names_.size());
    header.words = place();
    return header;
  }

 private:
  struct Open {
    uint32_t symbol = 0, rules = 0, first_rule = 0;
    std::vector<RuleTable::Child> children;
  };

  uint32_t place() const {
    if (taken_ + out_.size() >= UINT32_MAX) throw TooLarge("a rule table passes the limit of 16 GB");
    return taken_ + out_.size();
  }

  void put(const void* data, size_t bytes) {
    const size_t at = out_.size();
    out_.resize(at + (bytes + 3) / 4);
    if (bytes) std::memcpy(&out_[at], data, bytes);
  }

  void descend(const RuleKey& rule) {
    source_ = rule.source, labels_ = rule.labels;
    split_tokens(source_, tokens_), split_tokens(labels_, label_tokens_);
    tokens_.insert(tokens_.end(), label_tokens_.begin(), label_tokens_.end());
    size_t shared = 0;
    while (shared < std::min(depth_, tokens_.size()) && symbols_[open_[shared + 1].symbol] == tokens_[shared]) ++shared;
    close_below(shared);
    if (open_.size() <= tokens_.size()) open_.resize(tokens_.size() + 1);
    for (; depth_ < tokens_.size(); ++depth_) open_[depth_ + 1].symbol = symbols_.add(tokens_[depth_]);
  }

  void close_below(size_t depth) {
    for (; depth_ > depth; --depth_)
      open_[depth_ - 1].children.push_back({open_[depth_].symbol, write(open_[depth_])});
  }

  uint32_t write(Open& node) {
    const uint32_t at = place();
    std::sort(node.children.begin(), node.children.end(), [](auto a, auto b) { return a.symbol < b.symbol; });
    out_.insert(out_.end(), {uint32_t(node.children.size()), node.rules, node.first_rule});
    put(node.children.data(), 8 * node.children.size());
    node.children.clear();
    node.rules = node.first_rule = 0;
    return at;
  }

  size_t columns_;
  size_t depth_ = 0;  // of the open path
  size_t taken_ = 0;  // 32-bit words that take() has handed out
  uint64_t rules_ = 0;
  std::vector<Open> open_;
  std::vector<uint32_t> out_;
  Interner symbols_;
  std::string names_, source_, labels_;
  Tokens tokens_, label_tokens_;
  std::vector<RuleLink> links_;
};

}  // namespace combo
