// Sorting more records than fit in memory: sorted runs, and their merge. A record is a key of bytes and some floats.
#pragma once

#include <algorithm>
#include <cstring>
#include <functional>
#include <string>

#include "combo/base/native/arrays.hpp"

namespace combo {

// In a run, each record is the length of its key, the key, and `width` floats, none of them aligned.
inline std::string_view record_key(const char* record) {
  uint32_t length;
  std::memcpy(&length, record, 4);
  return {record + 4, length};
}

inline float record_value(const char* values, size_t place) {
  float value;
  std::memcpy(&value, values + 4 * place, 4);
  return value;
}

// Eight bytes of a key as a number that sorts as they do.
inline uint64_t key_prefix(std::string_view key, size_t from = 0) {
  unsigned char bytes[8] = {};
  if (from < key.size()) std::memcpy(bytes, key.data() + from, std::min<size_t>(8, key.size() - from));
  uint64_t prefix = 0;
  for (unsigned char byte : bytes) prefix = prefix << 8 | byte;
  return prefix;
}

class Records {
 public:
  explicit Records(size_t width) : width_(width) {}
  size_t width() const { return width_; }
  size_t bytes() const { return data_.size() + sizeof(Entry) * entries_.size(); }

  void add(std::string_view key, const float* values) {
    entries_.push_back({key_prefix(key), data_.size()});
    append(data_, key, values);
  }

  // The records in order, with the values of equal keys added up. None are left here.
  std::string run() {
    sort(entries_.begin(), entries_.end(), 0);
    std::string run;
    run.reserve(data_.size());
    std::vector<float> sums(width_);
    for (size_t i = 0, written = 0; i < entries_.size();) {
      check_signals_at(written++);
      const std::string_view key = key_of(entries_[i]);
      std::fill(sums.begin(), sums.end(), 0.f);
      for (; i < entries_.size() && key_of(entries_[i]) == key; ++i)
        for (size_t k = 0; k < width_; ++k) sums[k] += record_value(key_of(entries_[i]).data() + key.size(), k);
      append(run, key, sums.data());
    }
    std::string().swap(data_), std::vector<Entry>().swap(entries_);
    return run;
  }

 private:
  struct Entry {
    uint64_t prefix;
    size_t at;
  };
  using Place = std::vector<Entry>::iterator;

  std::string_view key_of(const Entry& entry) const { return record_key(data_.data() + entry.at); }

  void append(std::string& to, std::string_view key, const float* values) const {
    const uint32_t length = key.size();
    to.append(reinterpret_cast<const char*>(&length), 4).append(key);
    to.append(reinterpret_cast<const char*>(values), 4 * width_);
  }

  // Eight bytes at a time, so that most comparisons never leave the array. Equal keys keep their order.
  void sort(Place first, Place last, size_t depth) {
    if (last - first < 8 || depth > 256) {
      interruptible_sort(first, last, [&](const Entry& one, const Entry& other) {
        const int order = key_of(one).compare(key_of(other));
        return order ? order < 0 : one.at < other.at;
      });
      return;
    }
    interruptible_sort(first, last, [](const Entry& one, const Entry& other) { return one.prefix < other.prefix; });
    for (Place end = first; first != last; first = end) {
      while (end != last && end->prefix == first->prefix) ++end;
      if (end - first == 1) continue;
      check_signals();
      bool longer = false;
      for (Place each = first; each != end && end - first >= 8; ++each) {
        each->prefix = key_prefix(key_of(*each), depth + 8);
        longer |= key_of(*each).size() > depth + 8;
      }
      sort(first, end, longer ? depth + 8 : SIZE_MAX);
    }
  }

  size_t width_;
  std::string data_;
  std::vector<Entry> entries_;
};

// The records of several runs, in order, with the values of equal keys added up.
class Merge {
 public:
  using Reader = std::function<void(size_t start, size_t stop, std::string& to)>;  // appends those bytes

  // Run i lies from bounds[i] to bounds[i + 1], and is read `chunk` bytes at a time.
  Merge(Reader read, const std::vector<size_t>& bounds, size_t width, size_t chunk)
      : read_(std::move(read)), chunk_(chunk), values_(width) {
    for (size_t i = 1; i < bounds.size(); ++i) runs_.push_back({bounds[i - 1], bounds[i], {}, 0, {}, 0});
    for (Run& run : runs_)
      if (load(run)) heap_.push_back(&run);
    for (size_t i = heap_.size(); i--;) sink(i);
    advance();
  }
  Merge(const Merge&) = delete;

  bool done() const { return done_; }
  std::string_view key() const { return key_; }
  const std::vector<double>& values() const { return values_; }
  size_t consumed() const { return consumed_; }

  void advance() {
    check_signals_at(steps_++);
    done_ = heap_.empty();
    if (done_) return;
    key_ = heap_[0]->key;
    std::fill(values_.begin(), values_.end(), 0.0);
    do {
      Run& run = *heap_[0];
      for (size_t k = 0; k < values_.size(); ++k) values_[k] += record_value(run.key.data() + key_.size(), k);
      const size_t size = 4 + key_.size() + 4 * values_.size();
      run.at += size, consumed_ += size;
      if (!load(run)) {
        heap_[0] = heap_.back();
        heap_.pop_back();
      }
      sink(0);
    } while (!heap_.empty() && heap_[0]->key == key_);
  }

 private:
  struct Run {
    size_t next, end;
    std::string buffer;
    size_t at;
    std::string_view key;
    uint64_t prefix;
  };

  bool load(Run& run) {
    if (run.next == run.end && run.at == run.buffer.size()) return false;
    fill(run, 4);
    fill(run, 4 + record_key(&run.buffer[run.at]).size() + 4 * values_.size());
    run.key = record_key(&run.buffer[run.at]);
    run.prefix = key_prefix(run.key);
    return true;
  }

  void fill(Run& run, size_t wanted) {
    if (run.buffer.size() - run.at >= wanted) return;
    run.buffer.erase(0, std::exchange(run.at, 0));
    const size_t stop = std::min(run.end, run.next + std::max(chunk_, wanted));
    read_(std::exchange(run.next, stop), stop, run.buffer);
    require(run.buffer.size() >= wanted, "a run of records is cut short");
  }

  static bool before(const Run* one, const Run* other) {
    if (one->prefix != other->prefix) return one->prefix < other->prefix;
    const int order = one->key.compare(other->key);
    return order ? order < 0 : one < other;
  }

  void sink(size_t at) {
    for (size_t child; (child = 2 * at + 1) < heap_.size(); at = child) {
      if (child + 1 < heap_.size() && before(heap_[child + 1], heap_[child])) ++child;
      if (!before(heap_[child], heap_[at])) return;
      std::swap(heap_[child], heap_[at]);
    }
  }

  Reader read_;
  size_t chunk_, consumed_ = 0, steps_ = 0;
  std::vector<Run> runs_;
  std::vector<Run*> heap_;
  std::string key_;
  std::vector<double> values_;
  bool done_ = false;
};

}  // namespace combo
