// Sparse features: one for each pair of neighbouring word classes (Matthews et al. 2014).
#pragma once

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/interner.hpp"

namespace combo::phrase {

// A feature is named `family:first:second`. With no family there are no features, and one class.
class Bigrams {
 public:
  using Class = uint32_t;
  static constexpr Class kEdge = 0;  // either end of the sentence

  Bigrams() = default;
  // `classes` is a dict from word to class, or None if each word is a class of its own.
  Bigrams(const std::string& family, nb::object classes) : prefix_(family + ':'), classes_(std::move(classes)) {
    labels_.add("%edge");
  }

  bool used() const { return !prefix_.empty(); }

  Class of(std::string_view word) {
    if (!used()) return kEdge;
    if (classes_.is_none()) return labels_.add(escaped(word));
    const nb::object label = classes_.attr("get")(nb::str(word.data(), word.size()));
    return labels_.add(label.is_none() ? "%other" : escaped(nb::cast<nb::str>(label).c_str()));
  }

  std::string name(uint64_t pair) const {
    return std::string(prefix_).append(labels_[pair >> 32]).append(":").append(labels_[pair & UINT32_MAX]);
  }

  double weight(Class first, Class second) const {
    const double* found = weights_.size() ? weights_.find(pair_key(first, second)) : nullptr;
    return found ? *found : 0;
  }

  void set_weights(const std::vector<std::pair<std::string, double>>& weights) {
    weights_.reset(weights.size());
    for (const auto& [name, weight] : weights) {
      if (!used() || weight == 0 || name.compare(0, prefix_.size(), prefix_) != 0) continue;
      const size_t from = prefix_.size(), colon = name.find(':', from);
      if (colon == std::string::npos) continue;
      const Class first = labels_.add(name.substr(from, colon - from));
      weights_[pair_key(first, labels_.add(name.substr(colon + 1)))] = weight;
    }
  }

 private:
  static std::string escaped(std::string_view label) {
    std::string result;
    for (const unsigned char c : label) {
      if (c > ' ' && c != '=' && c != '|' && c != ':' && c != '%')
        result += static_cast<char>(c);
      else
        result += {'%', "0123456789ABCDEF"[c >> 4], "0123456789ABCDEF"[c & 15]};
    }
    return result;
  }

  std::string prefix_;
  nb::object classes_;
  Interner labels_;
  HashMap<double> weights_;
};

}  // namespace combo::phrase
