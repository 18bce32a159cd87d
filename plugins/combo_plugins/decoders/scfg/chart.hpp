// CKY+ (Chappelier and Rajman 1998) over a lattice, from left to right. Only spans within some grammar's limit
// have cells, so the work grows linearly with the length of the input.
#pragma once

#include "glue.hpp"
#include "input.hpp"

namespace combo::scfg {

class Chart {
 public:
  Chart(Model& model, const UnaryOrder& unary, Options& options, Forest& forest)
      : model_(model), unary_(unary), options_(options), forest_(forest), cells_(model, forest),
        cubes_(model, options, forest), glue_(model, options, forest, cells_, cubes_) {}

  void parse(const Input& input) {
    input_ = &input;
    forest_.clear(), cells_.clear(), waiting_.clear(), symbols_.clear();
    matches_ = 0;
    for (const Arc& arc : input.arcs)
      for (const Grammar& grammar : model_.grammars)
        symbols_.push_back(is_word(arc) ? grammar.table.symbol(arc.word) : kNone);
    // The beam is in nats of the language models, so that scaling all weights changes nothing.
    beam_ = 0;
    for (double weight : options_.lm_weights) beam_ += std::abs(weight) * model_.beam / std::log(10.0);
    if (!(beam_ > 0)) beam_ = std::numeric_limits<double>::infinity();

    if (!model_.has_glue_grammar) glue_.begin();
    std::vector<uint32_t> from;
    arcs_ = {};
    for (uint32_t end = 1; end <= input.last; ++end) {
      from.clear();
      for (arcs_.first = arcs_.last; arcs_.last < input.arcs.size() && input.arcs[arcs_.last].end == end; ++arcs_.last)
        from.push_back(input.arcs[arcs_.last].start);
      const Range opened = cells_.open(from);
      for (uint32_t cell = opened.first; cell < opened.last; ++cell) fill(cell);
      if (!model_.has_glue_grammar) glue_.advance(beam_);
    }
    if (!model_.has_glue_grammar) forest_.complete = glue_.done();
  }

 private:
  bool is_word(const Arc& arc) const {
    return !is_gap(arc.word) && (arc.position < 0 || !model_.has_glue_grammar || !is_marker(arc.word));
  }
  static bool is_marker(const std::string& word) { return word == "<s>" || word == "</s>"; }

  void fill(uint32_t number) {
    check_signals();
    Cell& cell = cells_[number];
    site_ = {cell.start, cell.end, kNone, {end_of(forest_.span_features), 0}};
    input_->add_span_features(cell.start, cell.end, forest_.span_features);
    site_.features.last = end_of(forest_.span_features);
    span_score_ = 0;
    for (uint32_t i = site_.features.first; i < site_.features.last; ++i)
      span_score_ += options_.weights[forest_.span_features[i].id] * forest_.span_features[i].value;

    cell.items.first = cubes_.begin_span();
    cell.dots.first = end_of(forest_.dots);
    translated_.assign(arcs_.size(), false);
    scan_words(cell), scan_gaps(cell, number);
    for (uint32_t dot = cell.dots.first; dot < forest_.dots.size(); ++dot) complete(dot);
    cubes_.run(model_.pop_limit, beam_);
    copy_unknown_words(cell);
    const std::vector<Labelled>& lists = apply_unary_rules(cell);
    cells_.index(cell, lists);
    if (cell.start == 0 && cell.end == input_->last)
      for (const Labelled& each : lists)
        if (each.key == model_.goal) forest_.complete = each.list;

    prepare_dots(cell, number);
    if (!model_.has_glue_grammar) glue_.add(cell, lists);
    count_work(0);
  }

  // Starts the rules that begin with this cell as a gap, and lists the cell's dots that a gap can follow.
  void prepare_dots(Cell& cell, uint32_t number) {
    if (!cell.items.empty())
      for (uint32_t g = 0; g < model_.grammars.size(); ++g)
        advance_dot({g, table(g).root(), kNone, 0}, kNone, table(g).gap(), ~number, cell);
    cell.dots.last = end_of(forest_.dots);
    cell.waiting.first = end_of(waiting_);
    for (uint32_t dot = cell.dots.first; dot < cell.dots.last; ++dot) {
      const auto [g, node, previous, over] = forest_.dots[dot];
      if (node == kNone) continue;  // a copied word
      if (const uint32_t next = table(g).child(node, table(g).gap()); next != kNone) waiting_.emplace_back(dot, next);
    }
    cell.waiting.last = end_of(waiting_);
  }

  const RuleTable& table(uint32_t grammar) const { return model_.grammars[grammar].table; }

  void count_work(size_t matches) {
    matches_ += matches;
    if (matches_ / 8 + forest_.dots.size() + forest_.edges.size() + cells_.size() > model_.work_limit)
      throw std::overflow_error("the chart is too large");
  }

  void advance_dot(Dot from, uint32_t previous, uint32_t symbol, int32_t over, const Cell& cell) {
    if (symbol == kNone || !model_.grammars[from.grammar].applies(cell.start, cell.length)) return;
    if (const uint32_t node = table(from.grammar).child(from.node, symbol); node != kNone)
      forest_.dots.push_back({from.grammar, node, previous, over});
  }

  void scan_words(const Cell& cell) {
    const uint32_t grammars = end_of(model_.grammars);
    for (uint32_t arc = arcs_.first; arc < arcs_.last; ++arc) {
      const uint32_t middle = input_->arcs[arc].start;
      const uint32_t* symbols = symbols_.data() + size_t{arc} * grammars;
      if (middle == cell.start)
        for (uint32_t g = 0; g < grammars; ++g) advance_dot({g, table(g).root(), kNone, 0}, kNone, symbols[g], arc, cell);
      else if (const Cell* left = cells_.find(cell.start, middle))
        for (uint32_t dot = left->dots.first; dot < left->dots.last; ++dot)
          advance_dot(forest_.dots[dot], dot, symbols[forest_.dots[dot].grammar], arc, cell);
      count_work(0);
    }
  }

  void scan_gaps(const Cell& cell, uint32_t number) {
    for (uint32_t gap = cells_.ending_at(cell.end).first; gap < number; ++gap) {
      const Cell* left = cells_[gap].items.empty() ? nullptr : cells_.find(cell.start, cells_[gap].start);
      if (!left) continue;
      for (uint32_t i = left->waiting.first; i < left->waiting.last; ++i) {
        const auto [dot, node] = waiting_[i];
        const uint32_t grammar = forest_.dots[dot].grammar;
        if (model_.grammars[grammar].applies(cell.start, cell.length))
          forest_.dots.push_back({grammar, node, dot, ~static_cast<int32_t>(gap)});
      }
      count_work(1);
    }
  }

  double arc_score(uint32_t arc) const {
    double sum = 0;
    for (size_t i = 0; i < model_.arc_features.size(); ++i)
      sum += options_.weights[model_.arc_features[i]] * input_->arcs[arc].scores[i];
    return sum;
  }

  // Offers the rules whose source side ends at this dot.
  void complete(uint32_t dot) {
    gaps_.clear(), gap_cells_.clear();
    site_score_ = span_score_;
    site_.dot = dot;
    for (uint32_t at = dot; at != kNone; at = forest_.dots[at].previous) gaps_.push_back(forest_.dots[at].over);
    std::reverse(gaps_.begin(), gaps_.end());
    for (int32_t& place : gaps_) {
      const int32_t over = place;
      place = over >= 0 ? -1 : gap_cells_.size();
      if (over >= 0) site_score_ += arc_score(over);
      else gap_cells_.push_back(~over);
    }
    lists_.resize(gap_cells_.size());
    match_labels(forest_.dots[dot].grammar, forest_.dots[dot].node, 0);
  }

  void match_labels(uint32_t grammar, uint32_t node, size_t gap) {
    if (gap == gap_cells_.size()) {
      const Range rules = options_.at(grammar, node, gaps_);
      if (rules.empty()) return;
      if (gaps_.size() == 1) translated_[forest_.dots[site_.dot].over - arcs_.first] = true;
      count_work(1);
      return cubes_.add(rules, lists_.data(), site_, site_score_);
    }
    // Both are sorted by symbol. Whichever is behind leaps to catch up.
    const auto children = table(grammar).children(node);
    const Span<Labelled> labels = cells_.by_symbol(gap_cells_[gap], grammar);
    auto child = children.begin();
    for (const Labelled* label = labels.begin(); label != labels.end() && child != children.end();)
      if (child->symbol < label->key) {
        child = std::partition_point(child + 1, children.end(), [&](auto& each) { return each.symbol < label->key; });
      } else if (label->key < child->symbol) {
        ++label;
      } else {
        lists_[gap] = label++->list;
        match_labels(grammar, child++->node, gap + 1);
      }
  }

  // Pruning never takes these away, so that every input has a translation.
  void copy_unknown_words(const Cell& cell) {
    for (uint32_t arc = arcs_.first; arc < arcs_.last; ++arc) {
      const Arc& unknown = input_->arcs[arc];
      if (unknown.start != cell.start || unknown.position < 0) continue;
      if (translated_[arc - arcs_.first] && !model_.copy_any) continue;
      site_.dot = end_of(forest_.dots);
      forest_.dots.push_back({0, kNone, kNone, static_cast<int32_t>(arc)});
      const Range copies = options_.copies(unknown.word);
      cubes_.add(copies, nullptr, site_, span_score_ + arc_score(arc));
      cubes_.run(copies.size());
    }
  }

  // Level by level, so that a label's list is final before a rule takes it. Returns the cell's lists.
  const std::vector<Labelled>& apply_unary_rules(Cell& cell) {
    site_.dot = kNone;
    gaps_ = {0};
    for (int passed = -1;;) {
      cell.items.last = end_of(forest_.items);
      const std::vector<Labelled>& lists = cells_.by_label(cell.items);
      int level = INT32_MAX;
      for (const Labelled& each : lists)
        if (unary_.is_rewritten(each.key) && unary_.level(each.key) > passed)
          level = std::min(level, unary_.level(each.key));
      if (level == INT32_MAX) return lists;
      for (const Labelled& each : lists)
        if (unary_.is_rewritten(each.key) && unary_.level(each.key) == level) offer_unary_rules(cell, each);
      cubes_.run(model_.pop_limit, beam_);
      passed = level;
    }
  }

  void offer_unary_rules(const Cell& cell, const Labelled& items) {
    for (uint32_t g = 0; g < model_.grammars.size(); ++g) {
      if (!model_.grammars[g].applies(cell.start, cell.length)) continue;
      const uint32_t gap = table(g).child(table(g).root(), table(g).gap());
      const uint32_t node = table(g).child(gap, model_.symbol(model_.grammars[g], items.key));
      if (node == kNone) continue;
      if (const Range rules = options_.at(g, node, gaps_, items.key); !rules.empty())
        cubes_.add(rules, &items.list, site_, span_score_);
    }
  }

  Model& model_;
  const UnaryOrder& unary_;
  Options& options_;
  Forest& forest_;
  Cells cells_;
  Cubes cubes_;
  GlueSearch glue_;

  const Input* input_ = nullptr;
  std::vector<uint32_t> symbols_;                       // for each arc, its word in each grammar
  std::vector<std::pair<uint32_t, uint32_t>> waiting_;  // a dot, and the node that a gap takes it to
  size_t matches_ = 0;
  double beam_ = 0;

  Range arcs_;                    // those that end where the current cell does
  std::vector<char> translated_;  // for each of them, whether a rule translates it alone
  Site site_;
  double span_score_ = 0, site_score_ = 0;
  std::vector<int32_t> gaps_;  // for each place in the current source side, its gap's number or -1
  std::vector<uint32_t> gap_cells_;
  std::vector<Range> lists_;
};

}  // namespace combo::scfg
