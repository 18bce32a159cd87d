// See _subtraction.pyi.
#include "combo/base/native/interner.hpp"
#include "combo/smt/rules/counts.hpp"
#include "combo/smt/rules/spans.hpp"
#include "subtraction.hpp"

using namespace combo;

namespace {

using GivenPhrase = std::tuple<int, int, int, int, std::string_view, int, int, int>;

class Extractor {
 public:
  Extractor(RuleLimits limits, std::string plain, float weight)
      : limits_(limits), plain_(kGap + plain), weight_(weight) {}

  void add(const Tokens& source, const Tokens& target, const TokenLinks& links, const std::vector<GivenPhrase>& given) {
    const AlignedPair pair(source.size(), target.size(), links);
    std::vector<bool> aligned(source.size());
    for (auto [from, to] : links) aligned[from] = true;
    std::vector<PhrasePair> phrases;
    for (auto [start, end, from, to, label, roles, source_depth, target_depth] : given) {
      require(0 <= start && start < end && end <= pair.source_size() && 0 <= from && from < to &&
                  to <= pair.target_size() && !label.empty(),
              "a piece needs a label, and spans inside its sentences");
      phrases.push_back({{start, end, source_depth}, {from, to, target_depth}, number(label), roles});
    }
    for (const auto& [rule, labellings] : Subtraction(phrases, aligned, limits_).rules()) {
      check_signals();
      const auto [dropped, inserted] = link(rule, pair);
      const float count = weight_ / labellings.size();
      for (const Labels& labels : labellings) {
        spell(rule.source, source, labels, source_), spell(rule.target, target, labels, target_);
        const std::string_view lhs = gaps_[labels[0]];
        const float extras[] = {weight_, lhs == plain_ ? count : 0, count * dropped, count * inserted};
        counts_.add(lhs.substr(1), source_, target_, links_, count, extras);
      }
    }
  }

  nb::bytes run() { return counts_.run(); }

 private:
  int number(std::string_view label) {
    const uint32_t found = labels_.add(label);
    if (found == gaps_.size()) gaps_.push_back(kGap + std::string(label));
    return found;
  }

  void spell(const std::vector<int>& symbols, const Tokens& words, const Labels& labels, Tokens& tokens) const {
    tokens.clear();
    for (int symbol : symbols) tokens.push_back(symbol < 0 ? gaps_[labels[1 + ~symbol]] : words[symbol]);
  }

  // Finds the rule's links. Returns how many of its source and target words have none.
  std::pair<int, int> link(const Occurrence& rule, const AlignedPair& pair) {
    links_.clear();
    const auto add = [&](int from, int symbol) {
      links_.push_back({from, std::find(rule.target.begin(), rule.target.end(), symbol) - rule.target.begin()});
    };
    int dropped = 0, inserted = 0;
    for (size_t from = 0; from < rule.source.size(); ++from) {
      const int symbol = rule.source[from];
      if (symbol < 0) {
        add(from, symbol);
        continue;
      }
      for (int word : pair.of_source(symbol)) add(from, word);
      if (pair.of_source(symbol).empty()) ++dropped;
    }
    for (int symbol : rule.target)
      if (symbol >= 0 && pair.of_target(symbol).empty()) ++inserted;
    return {dropped, inserted};
  }

  RuleLimits limits_;
  std::string plain_;
  float weight_;
  RuleCounts counts_{4};
  Interner labels_;
  std::vector<std::string> gaps_;
  Tokens source_, target_;
  TokenLinks links_;
};

}  // namespace

NB_MODULE(_subtraction, m) {
  nb::class_<Extractor>(m, "Extractor")
      .def(
          "__init__",
          [](Extractor* self, int gaps, int source_symbols, int target_symbols, bool abstract, bool minimal,
             std::string plain, float weight) {
            new (self) Extractor({gaps, source_symbols, target_symbols, abstract, minimal}, plain, weight);
          },
          "gaps"_a, "source_symbols"_a, "target_symbols"_a, "abstract"_a, "minimal"_a, "plain"_a, "weight"_a)
      .def("add", &Extractor::add)
      .def("run", &Extractor::run);

  m.def("span_pairs", [](size_t source_size, size_t target_size, const TokenLinks& links, int longest, bool tight) {
    nb::list found;
    for (const SpanPair& pair : AlignedPair(source_size, target_size, links).spans(longest, tight))
      found.append(nb::make_tuple(pair.source_start, pair.source_end, pair.target_start, pair.target_end));
    return found;
  });
}
