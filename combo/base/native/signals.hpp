// Letting Ctrl-C stop native code. The caller holds the GIL, and must be safe to leave by an exception.
#pragma once

#include <nanobind/nanobind.h>

#include <algorithm>
#include <functional>

namespace combo {

inline void check_signals() {
  if (PyErr_CheckSignals()) throw nanobind::python_error();
}

// For a loop whose steps cost no more than the check does.
inline void check_signals_at(size_t step) {
  if (step % 1024 == 1023) check_signals();
}

// Gives the order that std::sort gives.
template <class Iterator, class Less = std::less<>>
void interruptible_sort(Iterator first, Iterator last, Less less = {}) {
  if (last - first < 1 << 18) return std::sort(first, last, less);
  size_t comparisons = 0;
  std::sort(first, last, [&](const auto& a, const auto& b) {
    check_signals_at(comparisons++);
    return less(a, b);
  });
}

}  // namespace combo
