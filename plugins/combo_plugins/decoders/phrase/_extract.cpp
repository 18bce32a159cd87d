// See _extract.pyi.
#include "combo/base/native/arrays.hpp"
#include "combo/smt/rules/counts.hpp"
#include "combo/smt/rules/spans.hpp"

using namespace combo;

namespace {

enum Orientation { kMonotone, kSwap, kOther, kOrientations };

// The word-based model of Koehn and others (2005): by the links at the corners of a phrase pair.
class Corners {
 public:
  explicit Corners(const AlignedPair& pair) : pair_(pair) {}

  Orientation before(const SpanPair& span) const {
    return of(linked(span.source_start - 1, span.target_start - 1), linked(span.source_end, span.target_start - 1));
  }
  Orientation after(const SpanPair& span) const {
    return of(linked(span.source_end, span.target_end), linked(span.source_start - 1, span.target_end));
  }

 private:
  static Orientation of(bool straight, bool swapped) {
    return straight == swapped ? kOther : straight ? kMonotone : kSwap;
  }

  // The starts of the two sentences count as linked, and so do their ends.
  bool linked(int source, int target) const {
    if (target < 0) return source < 0;
    if (target == pair_.target_size()) return source == pair_.source_size();
    const std::vector<int>& sources = pair_.of_target(target);
    return std::binary_search(sources.begin(), sources.end(), source);
  }

  const AlignedPair& pair_;
};

class PhraseExtractor {
 public:
  explicit PhraseExtractor(int longest) : longest_(longest), counts_(2 * kOrientations) {
    require(longest > 0 && size_t(longest) <= kMostRuleSymbols, "the longest phrase is out of range");
  }

  void add(const Tokens& source, const Tokens& target, const TokenLinks& links, float count) {
    const AlignedPair pair(source.size(), target.size(), links);
    const Corners corners(pair);
    for (const SpanPair& span : pair.spans(longest_)) {
      check_signals_at(pairs_++);
      float orientations[2 * kOrientations] = {};
      orientations[corners.before(span)] = orientations[kOrientations + corners.after(span)] = count;
      pair.links_of(span, links_);
      counts_.add("", part(source, span.source_start, span.source_end),
                  part(target, span.target_start, span.target_end), links_, count, orientations);
    }
  }

  nb::bytes run() { return counts_.run(); }

 private:
  static Span<std::string_view> part(const Tokens& tokens, int start, int end) {
    return {tokens.data() + start, tokens.data() + end};
  }

  int longest_;
  RuleCounts counts_;
  TokenLinks links_;
  size_t pairs_ = 0;
};

}  // namespace

NB_MODULE(_extract, m) {
  nb::class_<PhraseExtractor>(m, "PhraseExtractor")
      .def(nb::init<int>())
      .def("add", &PhraseExtractor::add)
      .def("run", &PhraseExtractor::run);
}
