// The tables, language models and features of a search. design.py says what each field means.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "combo/core/graph/hypergraph.hpp"
#include "combo/models/lm/search.hpp"
#include "combo/smt/rules/table.hpp"
#include "plugins/combo_plugins/decoders/phrase/bigrams.hpp"

namespace combo::phrase {

constexpr double kLn10 = 2.302585092994046;
using Rule = RuleTable::Rule;

// Where a phrase lies in the source, seen from the one translated before it. Coarser models merge these.
enum Orientation : uint8_t { kMonotone, kSwap, kLeft, kRight, kOrientations };

// A phrase has a score for each orientation to the phrase before it, then for each of the phrase after it.
constexpr int kReorderingScores = 2 * kOrientations;

struct Reordering {
  struct Turn {
    int32_t feature, column;  // -1 for none
    float otherwise;
  };
  std::array<Turn, kReorderingScores> turns;
  std::optional<RuleTable> table;  // none if the columns are the phrase table's own
  bool by_target;
};

struct Table {
  RuleTable rules;
  std::vector<int32_t> features;  // for each column; -1 for none
  std::vector<Reordering> reorderings;
  size_t limit;
};

struct LanguageModel {
  SearchLm lm;
  int32_t feature;
  std::vector<FeatureValue> unknown;  // added for each word that it lacks
};

struct Model {
  std::vector<Table> tables;
  std::vector<LanguageModel> lms;
  std::vector<Reordering> copy_reorderings;
  FeatureValue word, phrase, distortion, unknown;  // what one of each adds
  double copy_penalty;
  bool drop_unknown, early_distortion, reorders;
  int32_t distortion_limit, longest_phrase;
  size_t pop_limit, stack_size;
  double beam;
  Bigrams target_bigrams, path_bigrams;
  std::vector<double> weights;

  double weighted(const FeatureValue& feature) const { return weights[feature.id] * feature.value; }
  double jump_score(int32_t words) const { return weighted(distortion) * words; }
};

}  // namespace combo::phrase
