// See _symmetrize.pyi.
#include <algorithm>
#include <tuple>

#include "combo/base/native/arrays.hpp"

using namespace combo;

namespace {

constexpr int32_t kPositions = 1 << 24;

enum Direction { kForward = 1, kBackward = 2, kBoth = 3 };

struct Link {
  int32_t source, target;
  int directions;
  bool taken = false;

  bool operator<(const Link& other) const { return std::tie(source, target) < std::tie(other.source, other.target); }
};

// The union of one sentence's links, in order, and which of them have been taken.
class Symmetrizer {
 public:
  void start(std::vector<Link>& found) {
    std::sort(found.begin(), found.end());
    links_.clear(), sources_.clear(), targets_.clear();
    for (const Link& link : found) {
      if (links_.empty() || links_.back() < link) links_.push_back(link);
      links_.back().directions |= link.directions;
      sources_.resize(link.source + 1);
      targets_.resize(std::max<size_t>(targets_.size(), link.target + 1));
    }
    for (Link& link : links_)
      if (link.directions == kBoth) take(link);
  }

  void grow() {
    for (bool grew = true; grew;) {
      grew = false;
      for (Link& link : links_)
        if (free_words(link) && has_neighbour(link)) grew = take(link);
    }
  }

  // Outwards from each taken link, to the corners whose words are both free. Their order settles rivalries.
  void grow_strictly() {
    constexpr std::pair<int, int> corners[] = {{-1, 1}, {-1, -1}, {1, -1}, {1, 1}};
    for (bool grew = true; grew;) {
      grew = false;
      for (const Link& link : links_) {
        if (!link.taken) continue;
        for (const auto& [down, across] : corners) {
          const Link corner{link.source + down, link.target + across, 0};
          const auto near = std::lower_bound(links_.begin(), links_.end(), corner);
          if (near != links_.end() && !(corner < *near) && free_words(*near) == 2) grew = take(*near);
        }
      }
    }
  }

  void finish(int needed) {
    for (int direction : {kForward, kBackward})
      for (Link& link : links_)
        if ((link.directions & direction) && free_words(link) >= needed) take(link);
  }

  void append_to(std::vector<int32_t>& positions) const {
    for (const Link& link : links_)
      if (link.taken) positions.insert(positions.end(), {link.source, link.target});
  }

 private:
  bool take(Link& link) {
    sources_[link.source] = targets_[link.target] = true;
    return !std::exchange(link.taken, true);
  }

  int free_words(const Link& link) const { return !sources_[link.source] + !targets_[link.target]; }

  bool has_neighbour(const Link& link) const {
    for (int32_t source = link.source - 1; source <= link.source + 1; ++source) {
      auto near = std::lower_bound(links_.begin(), links_.end(), Link{source, link.target - 1, 0});
      for (; near != links_.end() && near->source == source && near->target <= link.target + 1; ++near)
        if (near->taken) return true;
    }
    return false;
  }

  std::vector<Link> links_;
  std::vector<char> sources_, targets_;
};

nb::tuple merge(const In<int32_t, 2>& forward, const In<int64_t>& forward_offsets, const In<int32_t, 2>& backward,
                const In<int64_t>& backward_offsets, int grow, int final) {
  require(forward.shape(1) == 2 && backward.shape(1) == 2, "links must have the shape (n, 2)");
  require(forward_offsets.size() == backward_offsets.size(), "both directions must have as many sentences");
  require_offsets(forward_offsets, forward.shape(0));
  require_offsets(backward_offsets, backward.shape(0));
  std::vector<int32_t> positions;
  std::vector<int64_t> offsets{0};
  std::vector<Link> found;
  Symmetrizer symmetrizer;
  for (size_t s = 0; s + 1 < forward_offsets.size(); ++s) {
    check_signals();
    found.clear();
    for (auto k = forward_offsets(s); k < forward_offsets(s + 1); ++k)
      found.push_back({forward(k, 0), forward(k, 1), kForward});
    for (auto k = backward_offsets(s); k < backward_offsets(s + 1); ++k)
      found.push_back({backward(k, 0), backward(k, 1), kBackward});
    for (const Link& link : found)
      require(uint32_t(link.source | link.target) < kPositions, "positions must be from 0 to 2**24 - 1");
    symmetrizer.start(found);
    if (grow == 1) symmetrizer.grow();
    if (grow == 2) symmetrizer.grow_strictly();
    symmetrizer.finish(final);
    symmetrizer.append_to(positions);
    offsets.push_back(positions.size() / 2);
  }
  const size_t size = positions.size() / 2;
  return nb::make_tuple(to_numpy(std::move(positions), {size, 2}), to_numpy(std::move(offsets)));
}

}  // namespace

NB_MODULE(_symmetrize, m) {
  m.def("merge", &merge, "forward"_a, "forward_offsets"_a, "backward"_a, "backward_offsets"_a, "grow"_a, "final"_a);
}
