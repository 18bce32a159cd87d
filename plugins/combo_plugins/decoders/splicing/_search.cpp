// See _search.pyi.
#include <cmath>

#include "plugins/combo_plugins/decoders/splicing/frontiers.hpp"
#include "plugins/combo_plugins/decoders/splicing/network.hpp"

using namespace combo;
using namespace combo::splicing;

namespace {

template <class Array>
void require_finite(const Array& values) {
  for (size_t i = 0; i < values.size(); ++i) require(std::isfinite(values.data()[i]), "numbers must be finite");
}

Sentences make_sentences(const In<int32_t, 2>& tokens, const In<int64_t>& offsets, const In<double>& confidence,
                         const In<int32_t, 2>& links) {
  const size_t size = tokens.shape(0), count = confidence.size();
  require_offsets(offsets, size);
  require(tokens.shape(1) == 8, "a token has eight fields");
  require(count > 0 && offsets.size() == count + 1, "there must be sentences, each with a confidence");
  require(links.shape(0) == count && links.shape(1) == size, "links need a row for each sentence");
  Sentences result{{}, {offsets.data(), offsets.data() + offsets.size()}, {}, to_vector(confidence), {}};
  for (size_t s = 0; s < count; ++s) {
    require(offsets(s) < offsets(s + 1), "a sentence must have tokens");
    require(confidence(s) > 0 && confidence(s) <= 1.001, "a confidence must be above 0 and at most 1");
    result.owners.resize(offsets(s + 1), s);
  }
  for (size_t p = 0; p < size; ++p) {
    const int32_t* field = &tokens(p, 0);
    result.tokens.push_back({field[0], field[1], field[2], field[3], field[4], field[5], field[6], field[7]});
    for (size_t s = 0; s < count; ++s) {
      const int64_t other = size_t(result.owners[p]) == s ? int64_t(p) : links(s, p);
      require(other == none || (other >= offsets(s) && other < offsets(s + 1)), "a link leaves its sentence");
      result.links.push_back(other);
    }
  }
  return result;
}

class Search {
 public:
  Search(const Sentences& sentences, std::vector<std::pair<int32_t, int32_t>> partners, int32_t start_gives,
         const In<int32_t, 2>& ngrams, const In<double, 2>& ngram_values,
         const In<double, 2>& symbol_values, const In<bool>& limited, const In<double>& weights, nb::handle lm,
         nb::iterable lm_words)
      : scorer_{sentences, NgramTrie(ngrams.shape(0)), Pairing(sentences, std::move(partners))},
        ngram_values_(ngram_values),
        symbol_values_(symbol_values) {
    const size_t ids = ngrams.shape(0), symbols = limited.size();
    require(ngrams.shape(1) == 4 && ngram_values.shape(0) == ids, "each id needs a row");
    require(symbol_values.shape(0) == symbols, "each symbol needs a row");
    require(weights.size() == columns() + path_weights_.size(), "each feature needs a weight");
    require_finite(ngram_values), require_finite(symbol_values), require_finite(weights);
    const double* weight = weights.data();
    scorer_.ngram_scores = weighted(ngram_values, weight);
    weight += ngram_values.shape(1);
    scorer_.symbol_scores = weighted(symbol_values, weight);
    weight += symbol_values.shape(1);
    std::copy_n(weight, kFeatures, scorer_.weights.begin());
    std::copy_n(weight + kFeatures, path_weights_.size(), path_weights_.begin());
    scorer_.start_gives = start_gives;
    scorer_.limited.assign(limited.data(), limited.data() + symbols);
    scorer_.starts.resize(symbols), scorer_.ends.resize(symbols);
    for (const Token& token : sentences.tokens) require(size_t(token.symbol) < symbols, "an unknown symbol");
    for (int32_t s = 0; s < sentences.size(); ++s) {
      scorer_.starts[sentences.tokens[sentences.begin(s)].symbol] = true;
      scorer_.ends[sentences.tokens[sentences.end(s) - 1].symbol] = true;
    }
    add_ngrams(ngrams);
    if (!lm.is_none()) scorer_.lm.emplace(lm, lm_words);
  }

  Out<double> describe(const In<int32_t>& symbols, const In<int64_t>& offsets) {
    require_offsets(offsets, symbols.size());
    require_below(symbols, scorer_.limited.size(), "an unknown symbol");
    std::vector<double> sums((offsets.size() - 1) * columns());
    for (size_t s = 0; s + 1 < offsets.size(); ++s) {
      double* const row = sums.data() + s * columns();
      auto add = [&](const Extension& extension, int32_t symbol) {
        double* sum = row;
        for (size_t f = 0; f < ngram_values_.shape(1); ++f, ++sum)
          for (int32_t id : extension.ids) *sum += id == none ? 0 : ngram_values_(id, f);
        for (size_t f = 0; f < symbol_values_.shape(1); ++f) *sum++ += symbol == none ? 0 : symbol_values_(symbol, f);
        for (double value : extension.features) *sum++ += value;
      };
      walk(offsets(s), offsets(s + 1), [&](int64_t p) { return symbols(p); }, add);
    }
    return to_numpy(std::move(sums), {offsets.size() - 1, columns()});
  }

  nb::tuple confusion(int32_t skeletons, bool reorder, size_t width, size_t count) {
    require(skeletons > 0, "there must be a skeleton");
    const Sentences& sentences = scorer_.sentences;
    Beam beam(scorer_, path_weights_, width);
    std::vector<PathFeatures> sentence_features(sentences.size());
    for (int32_t skeleton = 0; skeleton < std::min(skeletons, sentences.size()); ++skeleton) {
      Network network(sentences, skeleton, reorder);
      beam.search(network);
      // A sentence is described in its own network, or in the first if it is no skeleton.
      const int32_t end = skeleton == 0 ? sentences.size() : skeleton + 1;
      for (int32_t s = skeleton; s < end; ++s) sentence_features[s] = network.features_of(s);
    }
    return found(beam.best(count), sentence_features);
  }

  nb::tuple flexible(bool alignment_phrases, bool punctuation_phrases, bool by_alignment, bool resume, int32_t radius,
                     double threshold, size_t width, size_t count) {
    require(radius >= 0, "the radius must not be negative");
    const Sentences& sentences = scorer_.sentences;
    std::vector<double> token_scores;
    for (int32_t s = 0; s < sentences.size(); ++s)
      walk(sentences.begin(s), sentences.end(s), [&](int64_t p) { return sentences.tokens[p].symbol; },
           [&](const Extension& extension, int32_t symbol) {
             if (symbol != none) token_scores.push_back(extension.score);
           });
    FlexibleSettings settings;
    settings.alignment_phrases = alignment_phrases, settings.punctuation_phrases = punctuation_phrases;
    settings.by_alignment = by_alignment, settings.radius = radius, settings.threshold = threshold;
    settings.resume = resume;
    settings.every_move = width == 0;
    Frontiers space(sentences, settings, token_scores);
    Beam beam(scorer_, path_weights_, width);
    beam.search(space);
    std::vector<PathFeatures> sentence_features;
    for (int32_t s = 0; s < sentences.size(); ++s) sentence_features.push_back(space.features_of(s));
    return found(beam.best(count), sentence_features);
  }

 private:
  size_t columns() const { return ngram_values_.shape(1) + symbol_values_.shape(1) + kFeatures; }

  static std::vector<double> weighted(const In<double, 2>& values, const double* weights) {
    std::vector<double> sums(values.shape(0));
    for (size_t row = 0; row < sums.size(); ++row)
      for (size_t f = 0; f < values.shape(1); ++f) sums[row] += values(row, f) * weights[f];
    return sums;
  }

  void add_ngrams(const In<int32_t, 2>& ngrams) {
    // Every whole splice has the required ids, so a bonus for them changes no ranking. It keeps them in the beam.
    double bonus = 0;
    for (double gain : scorer_.ngram_scores) bonus = std::max(bonus, 4 * gain);
    for (int32_t id = 0; size_t(id) < ngrams.shape(0); ++id) {
      const int32_t first = ngrams(id, 0), quota = ngrams(id, 3);
      scorer_.quotas.push_back(quota);
      if (first == none) continue;
      require(first == id || (first >= 0 && first < id && ngrams(first, 0) == first),
              "a repeat must follow its first");
      if (first == id) scorer_.ngrams.add(ngrams(id, 1), ngrams(id, 2), id);
      else scorer_.ngrams.add_repeat(first, id);
      if (quota != required) continue;
      scorer_.needed.push_back(id);
      scorer_.ngram_scores[id] += bonus;
    }
  }

  template <class Symbol, class Visit>
  void walk(int64_t begin, int64_t end, Symbol symbol, Visit visit) {
    Context context = scorer_.start();
    Used used = scorer_.nothing_used();
    for (int64_t p = begin; p < end; ++p) {
      check_signals_at(p);
      const Extension extension = scorer_.score(context, used, symbol(p));
      Scorer::use(extension, used);
      visit(extension, symbol(p));
      context = extension.next;
    }
    visit(scorer_.score_end(context), none);
  }

  static nb::tuple found(const std::vector<Splice>& splices, std::vector<PathFeatures> features) {
    std::vector<int32_t> positions;
    std::vector<int64_t> offsets{0};
    for (const Splice& splice : splices) {
      positions.insert(positions.end(), splice.positions.begin(), splice.positions.end());
      offsets.push_back(positions.size()), features.push_back(splice.features);
    }
    std::vector<double> flat;
    for (const PathFeatures& row : features) flat.insert(flat.end(), row.begin(), row.end());
    return nb::make_tuple(to_numpy(std::move(positions)), to_numpy(std::move(offsets)),
                          to_numpy(std::move(flat), {features.size(), PathFeatures().size()}));
  }

  Scorer scorer_;
  In<double, 2> ngram_values_, symbol_values_;
  PathFeatures path_weights_;
};

std::vector<std::vector<std::pair<int32_t, double>>> network(const Sentences& sentences, int32_t skeleton,
                                                             bool reorder) {
  require(skeleton >= 0 && skeleton < sentences.size(), "the skeleton must be one of the sentences");
  const Network built(sentences, skeleton, reorder);
  std::vector<std::vector<std::pair<int32_t, double>>> slots(built.size());
  for (size_t place = 0; place < built.size(); ++place) {
    for (const Network::Arc& arc : built[place].arcs) slots[place].push_back({arc.position, arc.vote});
    if (built[place].members < sentences.size()) slots[place].push_back({none, 1 - built[place].vote});
  }
  return slots;
}

}  // namespace

NB_MODULE(_search, m) {
  nb::class_<Sentences>(m, "Sentences")
      .def(nb::new_(&make_sentences), "tokens"_a, "offsets"_a, "confidence"_a, "links"_a)
      .def("network", &network, "skeleton"_a, "reorder"_a);
  nb::class_<Search>(m, "Search")
      .def(nb::init<const Sentences&, std::vector<std::pair<int32_t, int32_t>>, int32_t, const In<int32_t, 2>&,
                    const In<double, 2>&, const In<double, 2>&, const In<bool>&, const In<double>&,
                    nb::handle, nb::iterable>(),
           "sentences"_a, "partners"_a, "start_gives"_a, "grams"_a, "gram_values"_a, "symbol_values"_a,
           "limited"_a, "weights"_a, "lm"_a.none(), "lm_words"_a, nb::keep_alive<1, 2>())
      .def("describe", &Search::describe, "symbols"_a, "offsets"_a)
      .def("confusion", &Search::confusion, "skeletons"_a, "reorder"_a, "width"_a, "count"_a)
      .def("flexible", &Search::flexible, "alignment_phrases"_a, "punctuation_phrases"_a, "by_alignment"_a,
           "resume"_a, "radius"_a, "threshold"_a, "width"_a, "count"_a);
}
