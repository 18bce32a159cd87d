// Passing arrays, strings and errors to and from the native modules.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include "combo/base/native/signals.hpp"

namespace combo {

namespace nb = nanobind;
using namespace nanobind::literals;

template <class T, size_t Dimensions = 1>
using In = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

template <class T>
using Out = nb::ndarray<nb::numpy, T>;

// Hands a vector's memory to numpy without a copy.
template <class T>
Out<T> to_numpy(std::vector<T> values, std::initializer_list<size_t> shape) {
  values.reserve(1);  // numpy wants a real address even for an empty array
  auto* owned = new std::vector<T>(std::move(values));
  nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return Out<T>(owned->data(), shape, owner);
}

template <class T>
Out<T> to_numpy(std::vector<T> values) {
  const size_t size = values.size();
  return to_numpy(std::move(values), {size});
}

template <class T>
std::vector<T> to_vector(const In<T>& array) {
  return std::vector<T>(array.data(), array.data() + array.size());
}

inline nb::str to_str(std::string_view text) { return nb::str(text.data(), text.size()); }
inline nb::bytes to_bytes(std::string_view data) { return nb::bytes(data.data(), data.size()); }

template <class T>
T attribute(nb::handle owner, const char* name) {
  return nb::cast<T>(owner.attr(name));
}

// The id of a key, in a dict that numbers its keys from 0 in the order of their first use.
inline uint32_t intern(nb::dict& ids, nb::handle key) {
  PyObject* id = PyDict_SetDefault(ids.ptr(), key.ptr(), nb::int_(ids.size()).ptr());
  if (!id) throw nb::python_error();
  return nb::cast<uint32_t>(nb::handle(id));
}

// Raises ValueError in Python.
inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

template <class T>
void require_below(const In<T>& indices, size_t end, const char* message) {
  for (size_t i = 0; i < indices.size(); ++i)
    require(static_cast<uint64_t>(indices.data()[i]) < end, message);
}

// Sequence i of a flat array is [offsets[i], offsets[i + 1]).
inline void require_offsets(const In<int64_t>& offsets, size_t size) {
  const char* message = "offsets must rise from 0 to the size of the array that they divide";
  const int64_t* at = offsets.data();
  require(offsets.size() > 0 && at[0] == 0 && at[offsets.size() - 1] == static_cast<int64_t>(size), message);
  for (size_t i = 1; i < offsets.size(); ++i) require(at[i - 1] <= at[i], message);
}

}  // namespace combo
