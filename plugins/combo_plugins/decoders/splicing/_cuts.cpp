// See _cuts.pyi.
#include <cstring>

#include "combo/base/native/arrays.hpp"
#include "plugins/combo_plugins/decoders/splicing/joints.hpp"

using namespace combo;
using namespace combo::splicing;

namespace {

struct Member {
  int32_t text, boundary;
};
using Cut = std::vector<Member>;

// Each cut has boundaries of which any two can be joined. The earlier translations choose first.
std::vector<Cut> grouped(const std::vector<Translation>& texts) {
  const int32_t count = texts.size();
  HashMap<int32_t> numbers;
  std::vector<Indexed> indexed;
  indexed.reserve(count);
  for (const Translation& text : texts) indexed.emplace_back(text, numbers);
  std::vector<std::vector<int32_t>> pairs(count * count);
  std::vector<std::vector<char>> taken;
  for (int32_t a = 0; a < count; ++a) {
    check_signals();
    taken.emplace_back(texts[a].boundaries.size());
    for (int32_t b = a + 1; b < count; ++b) pairs[a * count + b] = joints(indexed[a], indexed[b]);
  }
  std::vector<Cut> cuts;
  for (int32_t a = 0; a < count; ++a) {
    for (int32_t i = 0; size_t(i) < taken[a].size(); ++i) {
      if (taken[a][i]) continue;
      Cut cut{{a, i}};
      for (int32_t b = a + 1; b < count; ++b) {
        const int32_t j = pairs[a * count + b][i];
        auto fits = [&](const Member& each) { return pairs[each.text * count + b][each.boundary] == j; };
        if (j == nowhere || taken[b][j] || !std::all_of(cut.begin(), cut.end(), fits)) continue;
        cut.push_back({b, j}), taken[b][j] = true;
      }
      auto word_before = [&](const Member& each) {
        return texts[each.text].tokens[texts[each.text].boundaries[each.boundary].position - 1].word;
      };
      auto differs = [&](const Member& each) { return word_before(each) != word_before(cut[0]); };
      // Inside a clause, one cut after each word that differs allows every exchange.
      if (texts[a].boundaries[i].level == span ? std::any_of(cut.begin(), cut.end(), differs) : cut.size() > 1)
        cuts.push_back(std::move(cut));
    }
  }
  return cuts;
}

// Numbers the cuts so that they rise along each translation. Where they form a cycle, one of them is dropped.
std::vector<int32_t> ordered(const std::vector<Translation>& texts, const std::vector<Cut>& cuts, const int64_t* offsets) {
  std::vector<std::vector<int32_t>> waiting(texts.size());  // the cuts of each translation, the last first
  for (size_t t = 0; t < texts.size(); ++t) waiting[t].assign(texts[t].boundaries.size(), nowhere);
  for (size_t c = 0; c < cuts.size(); ++c)
    for (const Member& each : cuts[c]) waiting[each.text].rbegin()[each.boundary] = c;
  std::vector<char> done(cuts.size());
  auto next_of = [&](int32_t text) {
    std::vector<int32_t>& own = waiting[text];
    while (!own.empty() && (own.back() == nowhere || done[own.back()])) own.pop_back();
    return own.empty() ? nowhere : own.back();
  };
  std::vector<int32_t> numbers(offsets[texts.size()], nowhere);
  for (size_t t = 0; t < texts.size(); ++t) numbers[offsets[t]] = 0;
  for (int32_t number = 1;;) {
    int32_t ready = nowhere, blocked = nowhere;
    for (size_t t = 0; t < texts.size() && ready == nowhere; ++t) {
      const int32_t c = next_of(t);
      if (c == nowhere) continue;
      auto is_next = [&](const Member& each) { return next_of(each.text) == c; };
      (std::all_of(cuts[c].begin(), cuts[c].end(), is_next) ? ready : blocked) = c;
    }
    if (ready == nowhere && blocked == nowhere) return numbers;
    done[ready == nowhere ? blocked : ready] = true;
    if (ready == nowhere) continue;
    for (const Member& each : cuts[ready])
      numbers[offsets[each.text] + texts[each.text].boundaries[each.boundary].position] = number;
    ++number;
  }
}

Out<int32_t> find_cuts(const In<int32_t>& symbols, const In<int64_t>& offsets, nb::bytes traits,
                       const In<int32_t>& gaps, int32_t smallest) {
  require_offsets(offsets, symbols.size());
  require(traits.size() % sizeof(Traits) == 0, "a symbol has six traits");
  require_below(symbols, traits.size() / sizeof(Traits), "an unknown symbol");
  require(gaps.size() == symbols.size(), "each token needs a gap");
  require(smallest >= sentence && smallest <= span, "an unknown unit");
  std::vector<Translation> texts;
  for (size_t t = 0; t + 1 < offsets.size(); ++t) {
    require(offsets(t) < offsets(t + 1), "a translation must have tokens");
    std::vector<Traits> tokens(offsets(t + 1) - offsets(t));
    for (size_t p = 0; p < tokens.size(); ++p)
      std::memcpy(&tokens[p], traits.c_str() + symbols(offsets(t) + p) * sizeof(Traits), sizeof(Traits));
    texts.emplace_back(std::move(tokens), gaps.data() + offsets(t)).find_boundaries(Level(smallest));
  }
  return to_numpy(ordered(texts, grouped(texts), offsets.data()));
}

}  // namespace

NB_MODULE(_cuts, m) { m.def("find_cuts", &find_cuts, "symbols"_a, "offsets"_a, "traits"_a, "gaps"_a, "smallest"_a); }
