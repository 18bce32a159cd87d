// One stage of METEOR's matcher (Banerjee and Lavie 2005): as many links as possible, with the fewest crossings.
//
// Branch and bound over the words that have a choice. Within a group of words that all match each other the
// best links never cross, so their least cost against the settled links is a small table, which serves as the
// bound and makes the first descent a good answer. The result is exact unless the search runs out of steps.
#pragma once

#include "combo/core/matching/tile.hpp"

namespace combo {

class FewestCrossings {
 public:
  using Choices = std::array<Bits, kTile>;  // [free left position]: the free right positions that match it

  void link(Tile& tile, const Choices& choices) {
    tile_ = &tile, choices_ = &choices;
    const Bits open = group(link_uncontested());
    if (!open) return;
    set_costs(open);
    int bound = 0;
    tables_.clear();
    for (Group& group : groups_) {
      if (group.complete) bound += tabulate(group);
      for (int i : Each{group.lefts}) best_[i] = -1;
      for (int j : Each{group.rights}) holder_[j] = -1;
      for (int i : Each{group.lefts}) {
        Bits visited = 0;
        if (!augment(i, visited)) ++group.spare;
      }
    }
    least_ = kNever;
    steps_ = 0;
    search(open, 0, bound);
    for (int i : Each{open})
      if (best_[i] >= 0) tile.link(i, best_[i]);
  }

 private:
  // A crossing outweighs all the tie-breaks of a tile.
  static constexpr int kCrossing = 8 * kTile;
  static constexpr int kNever = 1 << 28, kMostSteps = 4000;

  // Words that compete for the same partners.
  struct Group {
    Bits lefts, rights;
    bool complete;  // every left matches every right
    int spare = 0;  // how many more lefts may go without a link
    int width = 0, cell = 0, passed = 0;  // the table's row length; the search's cell in it, and its column
  };

  // Links the words that have one choice and no rival, and returns the others that have any.
  Bits link_uncontested() {
    Bits wanted = 0, contested = 0, open = 0;
    for (int i : Each{tile_->free_left}) {
      contested |= wanted & (*choices_)[i];
      wanted |= (*choices_)[i];
    }
    for (int i : Each{tile_->free_left}) {
      const Bits choice = (*choices_)[i];
      if (choice & (contested | (choice - 1))) open |= bit(i);
      else if (choice) tile_->link(i, lowest(choice));
    }
    return open;
  }

  // Finds the groups, links in order those with as many words on each side, and returns the lefts of the rest.
  Bits group(Bits open) {
    groups_.clear();
    for (Bits rest = open; rest;) {
      Group group{0, (*choices_)[lowest(rest)], true};
      for (Bits known = 0; known != group.rights;) {
        known = group.rights;
        for (int i : Each{rest})
          if ((*choices_)[i] & group.rights) group.lefts |= bit(i), group.rights |= (*choices_)[i];
      }
      rest &= ~group.lefts;
      for (int i : Each{group.lefts}) {
        group.complete &= (*choices_)[i] == group.rights;
        group_of_[i] = static_cast<int>(groups_.size());
      }
      if (group.complete && count(group.lefts) == count(group.rights)) {
        for (int i : Each{group.lefts}) tile_->link(i, lowest(group.rights & tile_->free_right));
      } else {
        groups_.push_back(group);
      }
    }
    return open & tile_->free_left;
  }

  // The cost of each choice: the settled links that it crosses, then the neighbours that differ.
  void set_costs(Bits open) {
    const Tile& tile = *tile_;
    Bits before = 0, after = 0;
    for (int i = 0; i < tile.rows; ++i)
      if (tile.partner[i] >= 0) after |= bit(tile.partner[i]);
    for (int i = 0; i < tile.rows; ++i) {
      if (tile.partner[i] >= 0) before |= bit(tile.partner[i]), after &= ~bit(tile.partner[i]);
      if (!(open & bit(i))) continue;
      for (int j : Each{(*choices_)[i]}) {
        const int crossed = count((before & ~below(j)) | (after & below(j)));
        cost_[i][j] = kCrossing * crossed + mismatch_cost(i - 1, j - 1) + mismatch_cost(i + 1, j + 1);
      }
    }
  }

  // Two equal words are a better sign than two ends of the tile.
  int mismatch_cost(int i, int j) const {
    const bool left_ends = i < 0 || i == tile_->rows, right_ends = j < 0 || j == tile_->columns;
    if (left_ends || right_ends) return left_ends == right_ends ? 1 : 2;
    return tile_->left[i] == tile_->right[j] ? 0 : 2;
  }

  // Cell [k, l] is the least cost of linking the group's lefts from the kth to its rights from the lth.
  int tabulate(Group& group) {
    std::array<int, kTile> lefts, rights;
    int rows = 0, columns = 0;
    for (int i : Each{group.lefts}) lefts[rows++] = i;
    for (int j : Each{group.rights}) rights[columns++] = j;
    const int width = group.width = columns + 1;
    group.cell = static_cast<int>(tables_.size());
    tables_.resize(tables_.size() + (rows + 1) * width);
    for (int k = rows; k >= 0; --k) {
      for (int l = columns; l >= 0; --l) {
        int* cell = &tables_[group.cell + k * width + l];
        if (k == rows || l == columns) *cell = (rows < columns ? k == rows : l == columns) ? 0 : kNever;
        else *cell = std::min(cell[rows < columns ? 1 : width], cost_[lefts[k]][rights[l]] + cell[width + 1]);
      }
    }
    return tables_[group.cell];
  }

  // Kuhn's step to a largest matching, which gives its size and an answer to fall back on.
  bool augment(int i, Bits& visited) {
    auto take = [&](int j) {
      best_[i] = j, holder_[j] = i;
      return true;
    };
    for (int j : Each{(*choices_)[i]})
      if (holder_[j] < 0) return take(j);
    while (const Bits rest = (*choices_)[i] & ~visited) {
      const int j = lowest(rest);
      visited |= bit(j);
      if (augment(holder_[j], visited)) return take(j);
    }
    return false;
  }

  // `bound` is the cost so far plus the tables' cost of the rest.
  void search(Bits open, Bits taken, int bound) {
    if (!open) {
      least_ = bound;
      for (const Group& group : groups_)
        for (int i : Each{group.lefts}) best_[i] = chosen_[i];
      return;
    }
    ++steps_;
    const int i = lowest(open);
    Group& group = groups_[group_of_[i]];
    const Group entered = group;
    auto rest = [&](const Group& state) { return state.complete ? tables_[state.cell] : 0; };
    auto after = [&](int j) {  // j is kTile for no link
      Group state = entered;
      if (j == kTile) --state.spare;
      else state.passed = count(state.rights & below(j)) + 1;
      state.cell += state.width + state.passed - entered.passed;
      return state;
    };

    int64_t options[kTile + 1];  // bound and right position, in one number to sort by
    int size = 0;
    auto offer = [&](int j, int cost) {
      const int next = bound - rest(entered) + cost + rest(after(j));
      if (next < least_) options[size++] = int64_t{next} << 8 | j;
    };
    for (int j : Each{(*choices_)[i] & ~taken}) {
      if (group.complete && taken & group.rights & ~below(j)) continue;
      offer(j, cost_[i][j] + kCrossing * count(taken & ~below(j)));
      if (group.complete && count(group.rights) < count(group.lefts)) break;  // no right may be passed over
    }
    if (group.spare) offer(kTile, 0);
    std::sort(options, options + size);

    for (int k = 0; k < size && options[k] >> 8 < least_ && steps_ < kMostSteps; ++k) {
      const int j = options[k] & 255;
      chosen_[i] = j == kTile ? -1 : j;
      group = after(j);
      search(open & ~bit(i), j == kTile ? taken : taken | bit(j), static_cast<int>(options[k] >> 8));
    }
    group = entered;
  }

  Tile* tile_ = nullptr;
  const Choices* choices_ = nullptr;
  std::vector<Group> groups_;
  std::vector<int> tables_;
  std::array<std::array<int, kTile>, kTile> cost_;
  std::array<int, kTile> group_of_, holder_, chosen_, best_;
  int least_ = 0, steps_ = 0;
};

}  // namespace combo
