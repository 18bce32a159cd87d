// The two passes that give each rule its marginal counts: over rules sorted by target, then by source.
// Each holds only the rules that share one side's pattern.
#pragma once

#include <cmath>

#include "combo/smt/rules/lexicon.hpp"
#include "combo/smt/rules/records.hpp"

namespace combo {

// The columns of counting.Statistics, in its order. The first pass fills those before kSource; the extras follow all.
enum Statistic {
  kCount, kTarget, kLhsTarget, kBareTarget, kTargetTypes, kLogForward, kLogBackward,
  kSource, kLhsSource, kBareSource, kSourceTypes, kPair, kBarePair, kLhs,
  kSourceWords, kTargetWords, kGaps, kSwapped, kPattern, kStatistics
};

// Sums by key, among the rules of one group.
class Marginal {
 public:
  void clear() { keys_.clear(), sums_.clear(), owners_.clear(); }
  void add(std::initializer_list<std::string_view> parts, double count) {
    key_.clear();
    for (std::string_view part : parts) key_.append(part).push_back('\0');
    owners_.push_back(keys_.add(key_));
    sums_.resize(keys_.size());
    sums_[owners_.back()] += count;
  }
  double operator[](size_t rule) const { return sums_[owners_[rule]]; }

 private:
  Interner keys_;
  std::string key_;
  std::vector<double> sums_;
  std::vector<uint32_t> owners_;
};

// Records in memory, whose keys stay where they are once all have been added.
struct Group {
  Rows<char> keys;
  std::vector<double> values;

  size_t size() const { return keys.offsets.size() - 1; }
  std::string_view key(size_t i) const { return {keys[i].begin(), keys[i].size()}; }
  void clear() { keys.values.clear(), keys.offsets.resize(1), values.clear(); }

  // Adds the next records that share their first field.
  void extend(Merge& merge) {
    const size_t first = size(), length = merge.key().find('\0') + 1;
    do {
      keys.add(merge.key());
      values.insert(values.end(), merge.values().begin(), merge.values().end());
      merge.advance();
    } while (!merge.done() && merge.key().substr(0, length) == key(first).substr(0, length));
  }
};

// What only the whole corpus tells.
struct Totals {
  static constexpr size_t kHighestCount = 11;
  Interner labels;
  std::vector<double> by_label;
  std::vector<double> count_of_counts = std::vector<double>(kHighestCount + 1);

  void add(std::string_view lhs, double count) {
    const uint32_t label = labels.add(lhs);
    by_label.resize(labels.size());
    by_label[label] += count;
    if (count >= 0) ++count_of_counts[size_t(std::min<double>(std::ceil(count - 1e-5), kHighestCount))];
  }
};

class TargetPass {
 public:
  TargetPass(LinkLexicon& lexicon, Totals& totals, size_t extras)
      : lexicon_(lexicon), totals_(totals), width_(1 + extras), values_(kSource + extras) {}

  // Takes the rules of one target pattern. A rule's instances become one record, with its most frequent links.
  void step(Merge& merge, Records& out) {
    group_.clear();
    group_.extend(merge);
    choose_links();
    double total = 0;
    labelled_.clear(), with_lhs_.clear();
    for (size_t i = 0; i < rules_.size(); ++i) {
      const RuleKey& rule = rules_[i].forward;
      const double count = sums_[i * width_];
      split_tokens(rule.labels, tokens_);
      labels_.clear();
      for (uint8_t partner : rule.order) labels_.append(tokens_.at(partner - 1));
      labelled_.add({labels_}, count), with_lhs_.add({labels_, rule.lhs}, count);
      total += count;
      totals_.add(rule.lhs, count);
    }
    lexicon_.number(rules_[0].forward.target, target_);
    for (size_t i = 0; i < rules_.size(); ++i) {
      const auto& [forward, backward] = rules_[i];
      lexicon_.number(forward.source, source_);
      values_[kCount] = sums_[i * width_];
      values_[kTarget] = labelled_[i], values_[kLhsTarget] = with_lhs_[i], values_[kBareTarget] = total;
      values_[kTargetTypes] = rules_.size();
      values_[kLogForward] = std::log(std::max(lexicon_.weight(source_, target_, forward, false), 1e-300));
      values_[kLogBackward] = std::log(std::max(lexicon_.weight(source_, target_, backward, true), 1e-300));
      std::copy_n(sums_.begin() + i * width_ + 1, width_ - 1, values_.begin() + kSource);
      forward.by_source(key_);
      out.add(key_, values_.data());
    }
  }

 private:
  struct Linked {
    RuleKey forward, backward;  // they differ only where two sets of links are equally frequent
  };

  void choose_links() {
    rules_.clear(), sums_.clear();
    std::string_view identity;
    double most = 0;
    for (size_t i = 0; i < group_.size(); ++i) {
      const RuleKey rule = RuleKey::of_target(group_.key(i));
      const std::string_view without_links = group_.key(i).substr(0, rule.links.data() - group_.key(i).data());
      const double* values = &group_.values[i * width_];
      if (std::exchange(identity, without_links) != without_links) {
        rules_.emplace_back(), sums_.resize(sums_.size() + width_);
        most = -1;
      }
      for (size_t k = 0; k < width_; ++k) sums_[sums_.size() - width_ + k] += values[k];
      Linked& best = rules_.back();
      if (values[0] > most) {
        most = values[0];
        best = {rule, rule};
      } else if (values[0] == most) {  // broken as Moses breaks it
        if (by_word(rule, false) > by_word(best.forward, false)) best.forward = rule;
        if (by_word(rule, true) > by_word(best.backward, true)) best.backward = rule;
      }
    }
  }

  // For each word that is produced, the words that it is linked to.
  static std::vector<std::string> by_word(const RuleKey& rule, bool backward) {
    std::vector<std::string> linked;
    for (size_t i = 0; i < rule.link_count(); ++i) {
      const RuleLink link = rule.link(i);
      const size_t word = backward ? link.source : link.target;
      linked.resize(std::max(linked.size(), word + 1));
      linked[word] += char(backward ? link.target : link.source);
    }
    return linked;
  }

  LinkLexicon& lexicon_;
  Totals& totals_;
  size_t width_;
  Group group_;
  std::vector<Linked> rules_;
  std::vector<double> sums_;
  std::vector<float> values_;
  std::vector<uint32_t> source_, target_;
  Marginal labelled_, with_lhs_;
  Tokens tokens_;
  std::string labels_, key_;
};

class SourcePass {
 public:
  SourcePass(const Totals& totals, size_t extras) : totals_(totals), extras_(extras) {}

  Group block;

  // Fills the block with whole patterns, until it has `rules` rules. Returns a row of statistics for each.
  std::vector<double> step(Merge& merge, size_t rules) {
    std::vector<double> rows;
    block.clear();
    for (size_t pattern = 0; !merge.done() && block.size() < rules; ++pattern) {
      const size_t first = block.size();
      block.extend(merge);
      rows.resize(block.size() * (kStatistics + extras_));
      describe(first, pattern, &rows[first * (kStatistics + extras_)]);
    }
    return rows;
  }

 private:
  void describe(size_t first, size_t pattern, double* row) {
    const size_t width = kSource + extras_;
    double total = 0;
    rules_.clear();
    for (Marginal* marginal : {&labelled_, &with_lhs_, &pair_, &bare_pair_}) marginal->clear();
    for (size_t i = first; i < block.size(); ++i) {
      const RuleKey& rule = rules_.emplace_back(RuleKey::of_source(block.key(i)));
      const double count = block.values[i * width];
      labelled_.add({rule.labels}, count), with_lhs_.add({rule.labels, rule.lhs}, count);
      pair_.add({rule.labels, rule.target, rule.order}, count), bare_pair_.add({rule.target, rule.order}, count);
      total += count;
    }
    for (size_t i = 0; i < rules_.size(); ++i, row += kStatistics + extras_) {
      const RuleKey& rule = rules_[i];
      const double* values = &block.values[(first + i) * width];
      std::copy_n(values, size_t{kSource}, row), std::copy_n(values + kSource, extras_, row + kStatistics);
      row[kSource] = labelled_[i], row[kLhsSource] = with_lhs_[i], row[kBareSource] = total;
      row[kSourceTypes] = rules_.size();
      row[kPair] = pair_[i], row[kBarePair] = bare_pair_[i];
      row[kLhs] = totals_.by_label.at(totals_.labels.find(rule.lhs));
      row[kGaps] = rule.order.size();
      row[kSwapped] = !std::is_sorted(rule.order.begin(), rule.order.end());
      row[kSourceWords] = std::count(rule.source.begin(), rule.source.end(), '\1') - row[kGaps];
      row[kTargetWords] = std::count(rule.target.begin(), rule.target.end(), '\1') - row[kGaps];
      row[kPattern] = pattern;
    }
  }

  const Totals& totals_;
  size_t extras_;
  std::vector<RuleKey> rules_;
  Marginal labelled_, with_lhs_, pair_, bare_pair_;
};

}  // namespace combo
