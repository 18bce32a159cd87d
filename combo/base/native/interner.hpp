// Numbers for strings, from 0 in the order of their first use.
#pragma once

#include <string>

#include "combo/base/native/hash_table.hpp"

namespace combo {

class Interner {
 public:
  size_t size() const { return offsets_.size() - 1; }
  const std::string& text() const { return text_; }
  // String i lies in text() from offsets()[i] up to offsets()[i + 1].
  const std::vector<uint32_t>& offsets() const { return offsets_; }
  std::string_view operator[](uint32_t id) const { return {&text_[offsets_[id]], offsets_[id + 1] - offsets_[id]}; }

  // kNone for a string that was never added.
  uint32_t find(std::string_view wanted) const {
    return index_.find(wanted, [this](uint32_t id) { return (*this)[id]; });
  }

  uint32_t add(std::string_view wanted) {
    const uint32_t found = index_.insert(wanted, size(), [this](uint32_t id) { return (*this)[id]; });
    if (found == size()) offsets_.push_back(text_.append(wanted).size());
    return found;
  }

  void clear() { text_.clear(), offsets_.resize(1), index_.reset(); }

 private:
  std::string text_;
  std::vector<uint32_t> offsets_{0};
  HashIndex index_;
};

}  // namespace combo
