// Word alignments for Python. The hypotheses of a long list share their links, which saves time and memory.
#pragma once

#include "combo/base/native/arrays.hpp"
#include "combo/base/native/hash_table.hpp"

namespace combo {

class LinkTuples {
 public:
  void add(int32_t source, int32_t target) { added_.push_back(pair_key(source, target)); }

  // The links added since the last call, sorted. Each comes once, though the parts of a compound stand for one word.
  nb::object take() {
    std::sort(added_.begin(), added_.end());
    added_.erase(std::unique(added_.begin(), added_.end()), added_.end());
    const nb::object result = nb::steal(PyTuple_New(added_.size()));
    if (!result.is_valid()) throw nb::python_error();
    for (size_t i = 0; i < added_.size(); ++i) {
      nb::object& link = tuples_[added_[i]];
      if (!link.is_valid()) link = nb::make_tuple(int32_t(added_[i] >> 32), uint32_t(added_[i]));
      PyTuple_SET_ITEM(result.ptr(), i, link.inc_ref().ptr());
    }
    // Pairs of numbers are in no cycle, and the collector would otherwise visit each of them in every list.
    if (!added_.empty()) PyObject_GC_UnTrack(result.ptr());
    added_.clear();
    return result;
  }

 private:
  std::vector<uint64_t> added_;
  HashMap<nb::object> tuples_;
};

}  // namespace combo
