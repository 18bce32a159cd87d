// See _exchange.pyi.
//
// Up to a constant, the log likelihood is sum f(N(c, d)) - sum f(N(c, *)) - sum f(N(*, d)), with f(x) = x ln x.
#include <algorithm>
#include <cmath>

#include "combo/base/native/arrays.hpp"

using namespace combo;

namespace {

class Exchange {
 public:
  Exchange(const In<uint32_t, 2>& bigrams, const In<uint32_t>& labels, size_t classes)
      : classes_(classes), width_(classes + 1), labels_(to_vector(labels)), loops_(labels.size()) {
    require(classes >= 1 && classes < (1u << 15), "the number of classes is out of range");
    require(bigrams.shape(1) == 3, "a bigram is two words and a count");
    require_below(labels, width_, "a label is not a class");
    for (size_t x = 1; x < x_log_x_.size(); ++x) x_log_x_[x] = x * std::log(static_cast<double>(x));
    members_.resize(width_);
    for (uint32_t label : labels_) ++members_[label];
    for (Side& side : sides_) {
      side.neighbours.resize(labels.size());
      side.pairs.resize(width_ * width_);
      side.totals.resize(width_);
      side.near.resize(width_);
    }
    for (size_t row = 0; row < bigrams.shape(0); ++row) {
      check_signals_at(row);
      const uint32_t pair[] = {bigrams(row, 0), bigrams(row, 1)}, count = bigrams(row, 2);
      require(std::max(pair[0], pair[1]) < labels.size() && count > 0, "a bigram has no label or no count");
      if (pair[0] == pair[1]) loops_[pair[0]] += count;
      for (int s : {0, 1}) {
        const uint32_t word = pair[s], other = pair[1 - s];
        if (word != other) sides_[s].neighbours[word].push_back({other, count});
        sides_[s].pairs[labels_[other] * width_ + labels_[word]] += count;
        sides_[s].totals[labels_[word]] += count;
      }
    }
  }

  size_t improve(const In<int64_t>& words) {
    require_below(words, labels_.size(), "a word has no label");
    size_t moved = 0;
    for (size_t i = 0; i < words.size(); ++i) {
      check_signals();
      const int64_t word = words(i);
      const uint32_t old = labels_[word];
      if (old == classes_ || members_[old] == 1) continue;
      gather(word);
      shift(word, old, -1);
      labels_[word] = best(word, old);
      shift(word, labels_[word], 1);
      if (labels_[word] != old) ++moved;
    }
    return moved;
  }

  Out<uint32_t> labels() const { return to_numpy(labels_); }

 private:
  // The bigrams as their left word sees them, or as their right word does.
  struct Side {
    std::vector<std::vector<std::pair<uint32_t, uint32_t>>> neighbours;  // [word]: (other word, count)
    std::vector<int64_t> pairs;                                          // [other class][own class]
    std::vector<int64_t> totals;                                         // [own class]
    std::vector<int64_t> near;      // [other class], for the word in hand
    std::vector<uint32_t> touched;  // where `near` is not 0
    int64_t total = 0;
  };

  double f(int64_t x) const {
    return static_cast<size_t>(x) < x_log_x_.size() ? x_log_x_[x] : x * std::log(static_cast<double>(x));
  }
  double f_gain(int64_t x, int64_t more) const { return f(x + more) - f(x); }

  void gather(size_t word) {
    for (Side& side : sides_) {
      for (uint32_t label : side.touched) side.near[label] = 0;
      side.touched.clear();
      side.total = loops_[word];
      for (auto [other, count] : side.neighbours[word]) {
        if (!side.near[labels_[other]]) side.touched.push_back(labels_[other]);
        side.near[labels_[other]] += count;
        side.total += count;
      }
    }
  }

  // Puts the word in hand into a class (sign 1), or takes it out (-1).
  void shift(size_t word, size_t label, int sign) {
    members_[label] += sign;
    for (int s : {0, 1}) {
      Side &side = sides_[s], &mirror = sides_[1 - s];
      side.totals[label] += sign * side.total;
      side.pairs[label * width_ + label] += sign * loops_[word];
      for (size_t other : side.touched) {
        side.pairs[other * width_ + label] += sign * side.near[other];
        mirror.pairs[label * width_ + other] += sign * side.near[other];
      }
    }
  }

  uint32_t best(size_t word, uint32_t old) {
    gains_.assign(classes_, 0);
    for (const Side& side : sides_) {
      for (size_t other : side.touched) {
        const int64_t *row = &side.pairs[other * width_], more = side.near[other];
        for (size_t c = 0; c < classes_; ++c) gains_[c] += f_gain(row[c], more);
      }
      for (size_t c = 0; c < classes_; ++c) gains_[c] -= f_gain(side.totals[c], side.total);
    }
    for (size_t c = 0; c < classes_; ++c) {  // both sides add to the cell (c, c), and f is not linear
      const int64_t cell = sides_[0].pairs[c * width_ + c], a = sides_[0].near[c], b = sides_[1].near[c];
      if ((a && b) || loops_[word]) gains_[c] += f_gain(cell, a + b + loops_[word]) - f_gain(cell, a) - f_gain(cell, b);
    }
    uint32_t chosen = old;
    for (uint32_t c = 0; c < classes_; ++c)
      if (gains_[c] > gains_[chosen] + 1e-6) chosen = c;
    return chosen;
  }

  size_t classes_, width_;
  std::vector<uint32_t> labels_;
  std::vector<int64_t> loops_;  // [word]: how often it follows itself
  std::vector<int64_t> members_;
  Side sides_[2];
  std::vector<double> gains_;
  std::vector<double> x_log_x_ = std::vector<double>(1 << 20);
};

}  // namespace

NB_MODULE(_exchange, m) {
  nb::class_<Exchange>(m, "Exchange")
      .def(nb::init<const In<uint32_t, 2>&, const In<uint32_t>&, size_t>(), "bigrams"_a, "labels"_a, "classes"_a)
      .def("improve", &Exchange::improve, "words"_a)
      .def("labels", &Exchange::labels);
}
