// See _arpa.pyi.
#include <charconv>
#include <cmath>
#include <cstring>
#include <memory>
#include <string>

#include "combo/base/native/arrays.hpp"

using namespace combo;

namespace {

constexpr size_t kLongestNumber = 14;

// Up to six decimals, in any locale, several times faster than printf.
char* put_number(char* at, double value) {
  require(std::abs(value) < 1e5, "a number is out of range");
  const auto millionths = static_cast<uint64_t>(std::abs(value) * 1e6 + 0.5);
  if (value < 0 && millionths) *at++ = '-';
  char* point = std::to_chars(at, at + 6, static_cast<uint32_t>(millionths / 1000000)).ptr;
  at = std::to_chars(point, point + 7, static_cast<uint32_t>(1000000 + millionths % 1000000)).ptr;
  *point = '.';
  while (at[-1] == '0') --at;
  return at[-1] == '.' ? at - 1 : at;
}

class Speller {
 public:
  Speller(const nb::bytes& spellings, const In<int64_t>& offsets)
      : spellings_(spellings.c_str(), spellings.size()), offsets_(to_vector(offsets)) {
    require_offsets(offsets, spellings_.size());
    spellings_.append(kStride, ' ');
  }

  nb::bytes lines(const In<uint32_t, 2>& ngrams, const In<double, 2>& numbers) const {
    const size_t rows = ngrams.shape(0), columns = numbers.shape(1);
    require(numbers.shape(0) == rows && columns >= 1 && columns <= 2, "each n-gram needs one or two numbers");
    std::unique_ptr<char[]> text;
    char* at;
    {
      nb::gil_scoped_release unlocked;
      size_t room = rows * 2 * (kLongestNumber + 1) + kStride;
      for (const uint32_t *word = ngrams.data(), *end = word + ngrams.size(); word < end; ++word) {
        require(size_t{*word} + 1 < offsets_.size(), "a word is not in the vocabulary");
        room += 1 + offsets_[*word + 1] - offsets_[*word];
      }
      text.reset(at = new char[room]);
      for (size_t row = 0; row < rows; ++row) {
        at = put_number(at, numbers(row, 0));
        for (size_t i = 0; i < ngrams.shape(1); ++i) {
          *at++ = i ? ' ' : '\t';
          at = put_word(at, ngrams(row, i));
        }
        if (columns == 2) {
          *at++ = '\t';
          at = put_number(at, numbers(row, 1));
        }
        *at++ = '\n';
      }
    }
    return nb::bytes(text.get(), at - text.get());
  }

 private:
  // Copying a fixed size is far quicker than copying the exact one. Both buffers end in this much slack.
  static constexpr size_t kStride = 16;

  char* put_word(char* at, size_t word) const {
    const size_t size = offsets_[word + 1] - offsets_[word];
    for (size_t i = 0; i < size; i += kStride) std::memcpy(at + i, &spellings_[offsets_[word] + i], kStride);
    return at + size;
  }

  std::string spellings_;
  std::vector<int64_t> offsets_;
};

}  // namespace

NB_MODULE(_arpa, m) {
  nb::class_<Speller>(m, "Speller")
      .def(nb::init<const nb::bytes&, const In<int64_t>&>(), "spellings"_a, "offsets"_a)
      .def("lines", &Speller::lines, "ngrams"_a, "numbers"_a);
}
