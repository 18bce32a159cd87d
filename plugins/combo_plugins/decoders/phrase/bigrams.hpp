// Sparse features: one for each pair of neighbouring word classes (Matthews et al. 2014).
#pragma once

#include <nanobind/nanobind.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace combo::phrase {

namespace nb = nanobind;

inline uint64_t mixed(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * 0x9e3779b97f4a7c15ULL + 0x2545f4914f6cdd1dULL;
  hash = (hash ^ hash >> 32) * 0xbf58476d1ce4e5b9ULL;
  return hash ^ hash >> 29;
}

// A feature is named `family:first:second`. With no family there are no features, and one class.
class Bigrams {
 public:
  using Class = uint32_t;
  static constexpr Class kEdge = 0;  // either end of the sentence

  Bigrams() = default;
  // `classes` is a dict from word to class, or None if each word is a class of its own.
  Bigrams(const std::string& family, nb::object classes) : prefix_(family + ':'), classes_(std::move(classes)) {
    number("%edge");
  }

  bool used() const { return !prefix_.empty(); }

  Class of(std::string_view word) {
    if (!used()) return kEdge;
    if (classes_.is_none()) return number(escaped(word));
    const nb::object label = classes_.attr("get")(nb::str(word.data(), word.size()));
    return number(label.is_none() ? "%other" : escaped(nb::cast<nb::str>(label).c_str()));
  }

  static uint64_t pair(Class first, Class second) { return uint64_t{first} << 32 | second; }
  std::string name(uint64_t pair) const { return prefix_ + labels_[pair >> 32] + ':' + labels_[pair & UINT32_MAX]; }

  double weight(Class first, Class second) const {
    return slots_.empty() ? 0 : slots_[find(pair(first, second))].weight;
  }

  void set_weights(const std::vector<std::pair<std::string, double>>& weights) {
    std::vector<Slot> own;
    for (const auto& [name, weight] : weights) {
      if (!used() || weight == 0 || name.compare(0, prefix_.size(), prefix_) != 0) continue;
      const size_t from = prefix_.size(), colon = name.find(':', from);
      if (colon == std::string::npos) continue;
      const Class first = number(name.substr(from, colon - from));
      own.push_back({pair(first, number(name.substr(colon + 1))), weight});
    }
    for (bits_ = 1; size_t{1} << bits_ < 3 * own.size();) ++bits_;
    slots_.assign(own.empty() ? 0 : size_t{1} << bits_, {});
    for (const Slot& slot : own) slots_[find(slot.pair)] = slot;
  }

 private:
  struct Slot {
    uint64_t pair = UINT64_MAX;
    double weight = 0;
  };

  size_t find(uint64_t pair) const {
    size_t at = pair * 0x9e3779b97f4a7c15ULL >> (64 - bits_);
    while (slots_[at].pair != pair && slots_[at].pair != UINT64_MAX) at = (at + 1) & (slots_.size() - 1);
    return at;
  }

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

  Class number(const std::string& label) {
    const auto [found, fresh] = numbers_.try_emplace(label, labels_.size());
    if (fresh) labels_.push_back(label);
    return found->second;
  }

  std::string prefix_;
  nb::object classes_;
  std::vector<std::string> labels_;
  std::unordered_map<std::string, Class> numbers_;
  std::vector<Slot> slots_;
  int bits_ = 1;
};

}  // namespace combo::phrase
