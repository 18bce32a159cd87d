// Numbers for strings, from 0 in the order of their first use.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace combo {

class Interner {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  size_t size() const { return offsets_.size() - 1; }
  const std::string& text() const { return text_; }
  // String i lies in text() from offsets()[i] up to offsets()[i + 1].
  const std::vector<uint32_t>& offsets() const { return offsets_; }
  std::string_view operator[](uint32_t id) const { return {text_.data() + offsets_[id], offsets_[id + 1] - offsets_[id]}; }

  uint32_t find(std::string_view wanted) const { return slots_[place(wanted)]; }

  uint32_t add(std::string_view wanted) {
    uint32_t& slot = slots_[place(wanted)];
    if (slot != kNone) return slot;
    slot = size();
    text_.append(wanted), offsets_.push_back(text_.size());
    if (2 * size() > slots_.size()) {
      slots_.assign(2 * slots_.size(), kNone);
      for (uint32_t id = 0; id < size(); ++id) slots_[place((*this)[id])] = id;
    }
    return size() - 1;
  }

  void clear() { text_.clear(), offsets_.assign(1, 0), slots_.assign(16, kNone); }

 private:
  size_t place(std::string_view wanted) const {
    size_t at = std::hash<std::string_view>()(wanted) & (slots_.size() - 1);
    while (slots_[at] != kNone && (*this)[slots_[at]] != wanted) at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  std::string text_;
  std::vector<uint32_t> offsets_{0}, slots_ = std::vector<uint32_t>(16, kNone);
};

}  // namespace combo
