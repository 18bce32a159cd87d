// See _words.pyi.
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <unordered_map>

#include "combo/base/native/arrays.hpp"

using namespace combo;
using namespace nanobind::literals;

namespace {

struct Fnv {  // quicker than the standard hash on keys as short as words
  size_t operator()(std::string_view word) const {
    uint32_t hash = 2166136261u;
    for (unsigned char byte : word) hash = (hash ^ byte) * 16777619u;
    return hash;
  }
};

nb::tuple number_words(const std::vector<std::string_view>& lines) {
  auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  std::unordered_map<std::string_view, int32_t, Fnv> numbers;
  std::vector<std::string_view> vocabulary;
  std::vector<int32_t> symbols;
  std::vector<int64_t> offsets{0};
  for (std::string_view line : lines) {
    for (const char *at = line.data(), *end = at + line.size(); (at = std::find_if_not(at, end, is_space)) < end;) {
      const std::string_view word(at, std::find_if(at, end, is_space) - at);
      const auto [entry, fresh] = numbers.try_emplace(word, static_cast<int32_t>(vocabulary.size()));
      if (fresh) vocabulary.push_back(word);
      symbols.push_back(entry->second);
      at += word.size();
    }
    offsets.push_back(symbols.size());
  }
  return nb::make_tuple(to_numpy(std::move(symbols)), to_numpy(std::move(offsets)), vocabulary);
}

}  // namespace

NB_MODULE(_words, m) { m.def("number_words", &number_words, "lines"_a); }
