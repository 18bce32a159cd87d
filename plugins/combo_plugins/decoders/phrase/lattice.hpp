// What a finished search found: its lattice, and each expansion's features. The search itself keeps only totals.
#pragma once

#include "plugins/combo_plugins/decoders/phrase/beam.hpp"

namespace combo::phrase {

class SearchLattice {
 public:
  // A sparse feature. Their ids follow those of the dense ones.
  struct Sparse {
    const Bigrams* family;
    uint64_t pair;
  };

  SearchLattice(Model& model, const Phrases& phrases, const Beam& beam)
      : model_(model), phrases_(phrases), beam_(beam) {}

  const std::vector<Sparse>& sparse() const { return sparse_; }

  // The expansions of the best translation, in order.
  std::vector<int32_t> best() const {
    std::vector<int32_t> expansions;
    for (int32_t at = beam_.partials.back().best; at >= 0; at = beam_.partials[beam_.expansions[at].from].best)
      expansions.push_back(at);
    std::reverse(expansions.begin(), expansions.end());
    return expansions;
  }

  // The expansions that lead to the goal. An edge's origin is its expansion.
  Hypergraph graph(bool with_features) {
    const std::vector<Partial>& partials = beam_.partials;
    std::vector<int32_t> nodes(partials.size());
    nodes.back() = 1;
    for (size_t partial = partials.size(); --partial;)
      for (int32_t at = partials[partial].expansions; nodes[partial] && at >= 0; at = beam_.expansions[at].other)
        nodes[beam_.expansions[at].from] = 1;
    nodes[0] = 0;
    Hypergraph graph;
    for (size_t partial = 1; partial < partials.size(); ++partial) {
      if (!nodes[partial]) continue;
      nodes[partial] = graph.add_node();
      for (int32_t at = partials[partial].expansions; at >= 0; at = beam_.expansions[at].other) {
        const Expansion& expansion = beam_.expansions[at];
        const bool complete = partial + 1 == partials.size();
        const Span<FeatureValue> values = with_features ? features(at, complete) : Span<FeatureValue>{};
        graph.add_arc(nodes[expansion.from], nodes[partial], expansion.option->phrase->words, values);
        graph.origins.back() = at;
      }
    }
    graph.feature_count = model_.weights.size() + sparse_.size();
    return graph;
  }

  // Valid until the next call. An id may come more than once.
  Span<FeatureValue> features(int32_t expansion, bool ends_sentence) {
    if (rows_.empty()) rows_.assign(beam_.expansions.size(), -1);
    if (rows_[expansion] < 0) {
      rows_[expansion] = features_.offsets.size() - 1;
      add_dense(beam_.expansions[expansion], ends_sentence);
      add_sparse(beam_.expansions[expansion], ends_sentence);
      features_.close_row();
    }
    return features_[rows_[expansion]];
  }

 private:
  void add_dense(const Expansion& expansion, bool ends_sentence) {
    std::vector<FeatureValue>& values = features_.values;
    const Context& before = beam_.partials[expansion.from].context;
    const Phrase& phrase = *expansion.option->phrase;
    const int32_t orientation = before.orientation_of(expansion.range->start, expansion.range->end);
    for (const PhraseFeature& feature : phrase.features)
      if (feature.applies == kReorderingScores || feature.applies == orientation)
        values.push_back({feature.id, feature.value});
    if (before.phrase)
      for (const PhraseFeature& feature : before.phrase->features)
        if (feature.applies == kOrientations + orientation) values.push_back({feature.id, feature.value});
    values.push_back({model_.distortion.id, model_.distortion.value * expansion.distortion});
    for (const Path* path = expansion.option->path; path; path = path->before)
      values.insert(values.end(), path->arc->features.begin(), path->arc->features.end());
    for (size_t m = 0; m < model_.lms.size(); ++m) {
      Query query(phrase, m, beam_.states[expansion.from * model_.lms.size() + m]);
      score_queries(model_.lms[m].lm, &query, 1, ends_sentence);
      values.push_back({model_.lms[m].feature, kLn10 * query.log10});
    }
  }

  void add_sparse(const Expansion& expansion, bool ends_sentence) {
    const auto add = [&](const Bigrams& family, Bigrams::Class first, Bigrams::Class second) {
      if (!family.used()) return;
      const uint64_t pair = pair_key(first, second);
      const auto [found, fresh] = ids_[&family == &model_.path_bigrams].try_emplace(pair, sparse_.size());
      if (fresh) sparse_.push_back({&family, pair});
      features_.values.push_back({static_cast<int32_t>(model_.weights.size() + found), 1});
    };
    const Context& before = beam_.partials[expansion.from].context;
    const Option& option = *expansion.option;
    each_boundary_bigram(model_, before, before.after(*expansion.range, option), option, ends_sentence, add);
    const Span<int32_t> words = expansion.option->phrase->words;
    for (size_t i = 1; i < words.size(); ++i)
      add(model_.target_bigrams, phrases_.word(words[i - 1]).word_class, phrases_.word(words[i]).word_class);
    for (const Path* path = expansion.option->path; path->before; path = path->before)
      add(model_.path_bigrams, path->before->arc->word_class, path->arc->word_class);
  }

  Model& model_;
  const Phrases& phrases_;
  const Beam& beam_;
  Rows<FeatureValue> features_;
  std::vector<int32_t> rows_;  // for each expansion; -1 until its features are asked for
  std::vector<Sparse> sparse_;
  HashMap<size_t> ids_[2];
};

}  // namespace combo::phrase
