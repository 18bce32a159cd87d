// Reads translations, with their features, alignments and trees, from a finished forest.
#pragma once

#include "combo/core/graph/kbest.hpp"
#include "forest.hpp"
#include "input.hpp"

namespace combo::scfg {

// One rule of a derivation. A derivation lists them children first, in target order.
struct Applied {
  uint32_t label, start, end;
  std::vector<int32_t> target;  // a word's number, or -1 for the next child
};

struct Translation {
  std::string text;
  double score;
  std::vector<double> features;
  std::vector<std::pair<int32_t, int32_t>> alignment;  // in any order, perhaps with repeats
};

class Derivations {
 public:
  // With `only_best`, each item keeps just its best edge.
  Derivations(Model& model, const Options& options, const Forest& forest, const Input& input, bool only_best)
      : model_(model), options_(options), forest_(forest), input_(input) {
    build(only_best);
    details_.resize(graph_.edges(), kNone);
  }

  std::vector<Derivation> best(size_t n) const { return kbest(graph_, scores_, n); }

  Translation translation(const Derivation& derivation) {
    Translation result{{}, derivation.score, std::vector<double>(model_.feature_count), {}};
    for (int32_t edge : derivation.edges) {
      const double* values = features(edge);
      for (size_t id = 0; id < model_.feature_count; ++id) result.features[id] += values[id];
      written_[details_[edge]] = 0;
    }
    for (size_t place = 0; place < derivation.words.size(); ++place) {
      result.text.append(place ? " " : "").append(options_.words[derivation.words[place]]);
      const uint32_t detail = details_[derivation.word_edges[place]];
      const uint32_t word = written_[detail]++;
      for (const auto& [position, target_word] : links_[detail])
        if (target_word == word) result.alignment.emplace_back(position, place);
    }
    return result;
  }

  std::vector<Applied> rules(const Derivation& derivation) const {
    std::vector<Applied> result;
    for (int32_t edge : derivation.edges) {
      if (origins_[edge] < 0) continue;
      const Edge& forest_edge = forest_.edges[origins_[edge]];
      const Site& site = forest_.sites[forest_edge.site];
      result.push_back({options_[forest_edge.option].label, site.start, site.end, {}});
      for (int32_t symbol : graph_.targets[edge]) result.back().target.push_back(std::max(symbol, -1));
    }
    return result;
  }

  Hypergraph with_features() {
    Hypergraph result = graph_;
    result.features = {};
    result.feature_count = static_cast<int32_t>(model_.feature_count);
    for (int32_t edge = 0; edge < graph_.edges(); ++edge) {
      const double* values = features(edge);
      for (int32_t id = 0; id < result.feature_count; ++id)
        if (values[id] != 0) result.features.values.push_back({id, values[id]});
      result.features.close_row();
    }
    return result;
  }

 private:
  // Only what the goal can reach, depth first and without recursion, so that tails come before their heads.
  void build(bool only_best) {
    std::vector<int32_t> nodes(forest_.items.size()), tails, target;
    std::vector<uint32_t> stack, edges;
    for (uint32_t i = forest_.complete.first; i < forest_.complete.last; ++i) stack.push_back(forest_.ranked[i]);
    const std::vector<uint32_t> complete = stack;
    while (!stack.empty()) {
      const uint32_t item = stack.back();
      if (nodes[item] > 0) {
        stack.pop_back();
        continue;
      }
      edges.clear();
      if (only_best)
        edges.push_back(forest_.items[item].best);
      else
        for (uint32_t at = forest_.items[item].edges; at != kNone; at = forest_.edges[at].next) edges.push_back(at);
      if (nodes[item] == 0) {
        nodes[item] = -1;
        for (uint32_t edge : edges)
          for (uint32_t tail : tails_of(forest_.edges[edge]))
            if (nodes[tail] == 0) stack.push_back(tail);
        continue;
      }
      nodes[item] = graph_.add_node();
      for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge) {
        const Edge& forest_edge = forest_.edges[*edge];
        tails.clear(), target.clear();
        for (uint32_t tail : tails_of(forest_edge)) tails.push_back(nodes[tail]);
        for (uint32_t i = options_[forest_edge.option].target.first; i < options_[forest_edge.option].target.last; ++i)
          if (const int32_t symbol = options_.targets[i]; symbol < 0 || !options_.is_marker(symbol))
            target.push_back(symbol);
        add(nodes[item], tails, target, forest_edge.score, *edge);
      }
    }
    const int32_t goal = graph_.add_node();
    for (uint32_t item : complete) {
      double score = 0;
      for (size_t m = 0; m < model_.lms.size(); ++m) score += options_.lm_weights[m] * finish(item, m);
      add(goal, {nodes[item]}, {~0}, score, ~int64_t{item});
    }
  }

  void add(int32_t head, const std::vector<int32_t>& tails, const std::vector<int32_t>& target, double score,
           int64_t origin) {
    graph_.add_edge(head, tails, target, Span<FeatureValue>{});
    scores_.push_back(score), origins_.push_back(origin);
  }

  Span<uint32_t> tails_of(const Edge& edge) const {
    const uint32_t* first = forest_.tails.data() + edge.tails;
    return {first, first + options_[edge.option].arity};
  }

  double finish(size_t item, size_t m) { return model_.lms[m].finish(forest_.states[item * model_.lms.size() + m]); }

  // Worked out once, along with the edge's links. Valid until the next call.
  const double* features(int32_t edge) {
    if (details_[edge] == kNone) {
      details_[edge] = end_of(written_);
      written_.push_back(0);
      features_.resize(features_.size() + model_.feature_count);
      double* sums = features_.data() + details_[edge] * model_.feature_count;
      if (origins_[edge] >= 0) describe(forest_.edges[origins_[edge]], sums);
      else
        for (size_t m = 0; m < model_.lms.size(); ++m)
          sums[model_.per_log10[m].id] += model_.per_log10[m].value * finish(~origins_[edge], m);
      links_.close_row();
    }
    return features_.data() + details_[edge] * model_.feature_count;
  }

  void describe(const Edge& edge, double* sums) {
    const Option& option = options_[edge.option];
    const Site& site = forest_.sites[edge.site];
    options_.add_features(option, sums);
    for (size_t m = 0; m < model_.lms.size(); ++m) {
      ChartState unused;
      const double change = forest_.combine(model_, options_, option, tails_of(edge).begin(), m, unused);
      sums[model_.per_log10[m].id] += model_.per_log10[m].value * (change + options_.lm_scores[option.lm_scores + m]);
    }
    for (uint32_t i = site.features.first; i < site.features.last; ++i)
      sums[forest_.span_features[i].id] += forest_.span_features[i].value;

    positions_.clear();
    for (uint32_t dot = site.dot; dot != kNone; dot = forest_.dots[dot].previous) {
      const int32_t arc = forest_.dots[dot].over;
      positions_.push_back(arc < 0 ? -1 : input_.arcs[arc].position);
      if (arc >= 0)
        for (size_t i = 0; i < model_.arc_features.size(); ++i)
          sums[model_.arc_features[i]] += input_.arcs[arc].scores[i];
    }
    for (uint32_t i = option.links.first; i < option.links.last; ++i) {
      const WordLink link = options_.links[i];
      if (link.source_place >= positions_.size()) continue;
      if (const int32_t position = positions_.rbegin()[link.source_place]; position >= 0)
        links_.values.emplace_back(position, link.target_word);
    }
  }

  Model& model_;
  const Options& options_;
  const Forest& forest_;
  const Input& input_;
  Hypergraph graph_;
  Scores scores_;
  std::vector<int64_t> origins_;   // for each edge of the graph, that of the forest; or ~item, into the goal
  std::vector<uint32_t> details_;  // for each edge of the graph, its row in the three below
  std::vector<double> features_;
  Rows<std::pair<int32_t, uint32_t>> links_;  // (source position, which of the rule's words)
  std::vector<uint32_t> written_;             // how many of the rule's words have been met
  std::vector<int32_t> positions_;
};

}  // namespace combo::scfg
