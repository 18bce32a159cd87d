// See _words.pyi.
#include "combo/base/native/arrays.hpp"
#include "combo/base/native/interner.hpp"

using namespace combo;

namespace {

nb::tuple number_words(const std::vector<std::string_view>& lines) {
  auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  Interner words;
  std::vector<std::string_view> vocabulary;
  std::vector<int32_t> symbols;
  std::vector<int64_t> offsets{0};
  for (std::string_view line : lines) {
    for (const char *at = line.data(), *end = at + line.size(); (at = std::find_if_not(at, end, is_space)) < end;) {
      const std::string_view word(at, std::find_if(at, end, is_space) - at);
      symbols.push_back(words.add(word));
      if (words.size() > vocabulary.size()) vocabulary.push_back(word);
      at += word.size();
    }
    offsets.push_back(symbols.size());
  }
  return nb::make_tuple(to_numpy(std::move(symbols)), to_numpy(std::move(offsets)), vocabulary);
}

}  // namespace

NB_MODULE(_words, m) { m.def("number_words", &number_words, "lines"_a); }
