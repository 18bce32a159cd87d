// A view of a rule table's file, which is all 32-bit words. docs/reference/models.md describes the format.
//
// The trie runs over the source side, with every gap as the one bare symbol gap(). After that pattern come the
// labels of its gaps, in source order, as further edges; then the rules. Every access is checked, so a damaged
// file raises Damaged.
#pragma once

#include <cstring>

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/hash_table.hpp"
#include "combo/core/graph/hypergraph.hpp"

namespace combo {

constexpr char kGap = '\x1f';  // a gap, or a left-hand side, is spelled as this and its label
constexpr size_t kMostRuleSymbols = 250;

inline bool is_gap(std::string_view token) { return !token.empty() && token[0] == kGap; }

struct RuleLink {
  uint8_t source, target;
};

struct Damaged : std::invalid_argument {
  Damaged() : std::invalid_argument("a rule table is damaged") {}
};

class RuleTable {
 public:
  using Symbol = uint32_t;
  using Node = uint32_t;
  static constexpr char kMagic[9] = "COMBORT1";

  struct Header {
    char magic[8];
    uint32_t columns, symbols, root, vocabulary, names, words;  // the last is the size of the file
    uint64_t rules;
  };
  struct Child {
    Symbol symbol;
    Node node;
  };
  struct Rule {
    Symbol lhs;  // gap() for a plain phrase
    const float* values;
    Span<Symbol> target;
    Span<RuleLink> links;  // sorted; each gap has one, to its partner
  };

  // A node's rules, which are read as a loop reaches them. It is its own iterator.
  class Rules {
   public:
    Rules(const RuleTable* table, size_t at, uint32_t count) : table_(table), next_(at), left_(count) {}
    size_t size() const { return left_; }
    Rules begin() const { return *this; }
    Rules end() const { return {table_, 0, 0}; }
    bool operator!=(const Rules& other) const { return left_ != other.left_; }
    Rule operator*() { return table_->read(next_); }  // once for each ++, as in a range-based loop
    void operator++() { --left_; }

   private:
    const RuleTable* table_;
    size_t next_;
    uint32_t left_;
  };

  // From anything with data() and size() in bytes, which must outlive the view.
  template <class Bytes>
  explicit RuleTable(const Bytes& bytes)
      : data_(reinterpret_cast<const uint32_t*>(bytes.data())), size_(bytes.size() / 4) {
    std::memcpy(&header_, words(0, sizeof(Header) / 4), sizeof(Header));
    if (std::memcmp(header_.magic, kMagic, 8) || header_.words != size_ || !header_.symbols || header_.rules > size_)
      throw Damaged();
    if (header_.root >= size_) throw Damaged();
    offsets_ = words(header_.vocabulary, 2 * size_t{header_.symbols} + 1);
    sorted_ = offsets_ + header_.symbols + 1;
    letters_ = offsets_[header_.symbols];
    text_ = reinterpret_cast<const char*>(words(sorted_ + header_.symbols - data_, (letters_ + 3) / 4));
  }

  size_t columns() const { return header_.columns; }
  size_t symbols() const { return header_.symbols; }
  uint64_t size() const { return header_.rules; }
  Node root() const { return header_.root; }
  static constexpr Symbol gap() { return 0; }
  bool is_gap(Symbol symbol) const { return combo::is_gap(spelling(symbol)); }

  // The columns' names, each followed by a line break.
  std::string_view names() const {
    const size_t length = *words(header_.names, 1);
    return {reinterpret_cast<const char*>(words(header_.names + size_t{1}, (length + 3) / 4)), length};
  }

  std::string_view spelling(Symbol symbol) const {
    if (symbol >= header_.symbols || offsets_[symbol] > offsets_[symbol + 1] || offsets_[symbol + 1] > letters_)
      throw Damaged();
    return {text_ + offsets_[symbol], offsets_[symbol + 1] - offsets_[symbol]};
  }

  Symbol symbol(std::string_view wanted) const {
    const Symbol* end = sorted_ + header_.symbols;
    const Symbol* found =
        std::partition_point(sorted_, end, [&](Symbol symbol) { return spelling(symbol) < wanted; });
    return found != end && spelling(*found) == wanted ? *found : kNone;
  }

  // Sorted by symbol. A child always lies before its parent in the file, so no walk can loop.
  Span<Child> children(Node node) const {
    const size_t count = *words(node, 3);
    const auto* first = reinterpret_cast<const Child*>(words(node + size_t{3}, 2 * count));
    return {first, first + count};
  }

  // kNone if there is none, and so also if the node or the symbol is kNone.
  Node child(Node node, Symbol symbol) const {
    if (node == kNone || symbol == kNone) return kNone;
    const Span<Child> all = children(node);
    const Child* found =
        std::partition_point(all.begin(), all.end(), [&](const Child& each) { return each.symbol < symbol; });
    if (found == all.end() || found->symbol != symbol) return kNone;
    if (found->node >= node) throw Damaged();
    return found->node;
  }

  Rules rules(Node node) const {
    const uint32_t* head = words(node, 3);
    if (head[1] > size_ / 2) throw Damaged();
    return {this, head[2], head[1]};
  }

 private:
  const uint32_t* words(size_t at, size_t count) const {
    if (at > size_ || count > size_ - at) throw Damaged();
    return data_ + at;
  }

  Rule read(size_t& at) const {
    const uint32_t* head = words(at, 2);
    const size_t length = head[1] >> 16, linked = head[1] & 0xffff;
    const size_t size = 2 + header_.columns + length + (linked + 1) / 2;
    const Symbol* target = words(at, size) + 2 + header_.columns;
    const auto* links = reinterpret_cast<const RuleLink*>(target + length);
    for (size_t i = 0; i < length; ++i)
      if (target[i] >= header_.symbols) throw Damaged();
    for (size_t i = 0; i < linked; ++i)
      if (links[i].target >= length) throw Damaged();
    if (head[0] >= header_.symbols) throw Damaged();
    at += size;
    return {head[0], reinterpret_cast<const float*>(head + 2), {target, target + length}, {links, links + linked}};
  }

  const uint32_t *data_, *offsets_, *sorted_;
  const char* text_;
  size_t size_, letters_;
  Header header_;
};

}  // namespace combo
