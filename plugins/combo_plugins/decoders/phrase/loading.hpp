// From design.py's description of a model, and from a source's arcs, to their checked native forms.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/options.hpp"

namespace combo::phrase {

// Feature names, numbered as they are first met.
class Names {
 public:
  std::vector<nb::object> all;

  // -1 for None.
  int32_t operator()(nb::handle name) {
    if (name.is_none()) return -1;
    const uint32_t id = intern(ids_, name);
    if (id == all.size()) all.push_back(nb::borrow(name));
    return id;
  }

  FeatureValue counted(nb::handle pair) { return {needed(pair[0]), nb::cast<double>(pair[1])}; }
  int32_t needed(nb::handle name) { return (*this)(nb::cast<nb::str>(name)); }

 private:
  nb::dict ids_;
};

inline RuleTable view(nb::handle table) { return RuleTable(nb::cast<In<uint8_t>>(table.attr("data"), false)); }

inline std::vector<Reordering> load_reorderings(nb::handle designs, size_t own_columns, Names& names) {
  std::vector<Reordering> result;
  for (nb::handle design : designs) {
    Reordering& each = result.emplace_back();
    if (const nb::object table = design.attr("table"); !table.is_none()) each.table.emplace(view(table));
    each.by_target = attribute<bool>(design, "by_target");
    const nb::object turns = design.attr("turns");
    for (size_t i = 0; i < kReorderingScores; ++i) {
      const nb::object turn = turns[i];
      each.turns[i] = {names(turn.attr("feature")), attribute<int32_t>(turn, "column"),
                       attribute<float>(turn, "otherwise")};
      require(each.turns[i].column < static_cast<int64_t>(each.table ? each.table->columns() : own_columns),
              "a reordering column is not in its table");
    }
  }
  return result;
}

inline Bigrams load_bigrams(nb::handle design) {
  return design.is_none() ? Bigrams() : Bigrams(attribute<std::string>(design, "family"), design.attr("classes"));
}

// The model holds views, so the design must outlive it.
inline Model load_model(nb::handle design, nb::handle pruning, Names& names) {
  Model model{};
  for (nb::handle each : design.attr("tables")) {
    Table table{view(each.attr("rules")), {}, {}, attribute<size_t>(each, "limit")};
    for (nb::handle name : each.attr("features")) table.features.push_back(names(name));
    require(table.features.size() == table.rules.columns(), "each column needs a feature, or None");
    table.reorderings = load_reorderings(each.attr("reorderings"), table.rules.columns(), names);
    if (!table.limit) table.limit = SIZE_MAX;
    model.reorders |= !table.reorderings.empty();
    model.tables.push_back(std::move(table));
  }
  model.copy_reorderings = load_reorderings(design.attr("copy_reorderings"), SIZE_MAX >> 1, names);
  model.reorders |= !model.copy_reorderings.empty();
  for (nb::handle each : design.attr("language_models")) {
    model.lms.push_back({SearchLm(each.attr("handle")), names.needed(each.attr("feature")), {}});
    for (nb::handle pair : each.attr("unknown")) model.lms.back().unknown.push_back(names.counted(pair));
  }
  model.word = names.counted(design.attr("word"));
  model.phrase = names.counted(design.attr("phrase"));
  model.distortion = names.counted(design.attr("distortion"));
  model.unknown = names.counted(design.attr("unknown"));
  for (nb::handle name : design.attr("inputs")) names.needed(name);
  model.copy_penalty = attribute<double>(design, "copy_penalty");
  model.drop_unknown = attribute<bool>(design, "drop_unknown");
  model.early_distortion = attribute<bool>(design, "early_distortion");
  model.distortion_limit = attribute<int32_t>(design, "distortion_limit");
  model.longest_phrase = attribute<int32_t>(design, "longest_phrase");
  model.target_bigrams = load_bigrams(design.attr("target_bigrams"));
  model.path_bigrams = load_bigrams(design.attr("path_bigrams"));
  model.pop_limit = attribute<size_t>(pruning, "pop_limit");
  model.stack_size = attribute<size_t>(pruning, "stack_size");
  model.beam = attribute<double>(pruning, "beam");
  require(model.pop_limit && model.stack_size && model.beam >= 0 && model.longest_phrase > 0, "a limit is too low");
  require(model.distortion_limit >= 0 && model.distortion_limit < 1 << 20, "the distortion limit is out of range");
  model.weights.resize(names.all.size());
  return model;
}

// `features` has the id of each of an arc's scores.
inline Input load_input(nb::handle arcs, const std::vector<int32_t>& features, Model& model) {
  Input input;
  for (nb::handle given : arcs) {
    Arc arc{nb::cast<int32_t>(given[0]), nb::cast<int32_t>(given[1]), nb::cast<int32_t>(given[3]),
            nb::cast<std::string>(given[2]), {}};
    require(0 <= arc.start && arc.start < arc.end && arc.end < 1 << 24, "an arc must lead to a later node");
    const nb::object scores = given[4];
    require(nb::len(scores) == features.size(), "an arc needs one score for each name");
    for (size_t i = 0; i < features.size(); ++i) {
      arc.features.push_back({features[i], nb::cast<double>(scores[i])});
      require(std::abs(arc.features.back().value) < 1e100, "an arc's scores must be finite");
    }
    arc.word_class = model.path_bigrams.of(arc.word);
    input.last = std::max(input.last, arc.end);
    input.arcs.push_back(std::move(arc));
  }
  require(input.connect(), "no path leads through the lattice");
  return input;
}

}  // namespace combo::phrase
