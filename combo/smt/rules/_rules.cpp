// See _rules.pyi.
#include "combo/base/native/arrays.hpp"
#include "combo/smt/rules/counts.hpp"
#include "combo/smt/rules/marginals.hpp"
#include "combo/smt/rules/writer.hpp"

using namespace combo;

namespace {

// For a table's text, which may be damaged.
nb::str lenient_str(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), text.size(), "replace");
  if (!decoded) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

struct Scoring {
  explicit Scoring(size_t extras) : extras(extras), by_source(kSource + extras), source_pass(totals, extras) {}
  size_t extras;
  Totals totals;
  Records by_source;
  SourcePass source_pass;
};

struct Importing {
  explicit Importing(size_t columns) : records(columns) {}
  Records records;
  RuleSpeller speller;
  std::string key;
  uint64_t count = 0;
};

// Depth first through a table, with a stack of its own.
struct Walk {
  struct Frame {
    RuleTable::Node node;
    size_t next_child;
  };
  In<uint8_t> data;
  RuleTable table;
  std::vector<Frame> stack;
  std::vector<RuleTable::Symbol> path;
  std::vector<nb::object> spellings;
  uint64_t listed = 0;

  explicit Walk(In<uint8_t> bytes) : data(bytes), table(data), stack{{table.root(), 0}}, spellings(table.symbols()) {}

  nb::handle spelled(RuleTable::Symbol symbol) {
    const std::string_view text = table.spelling(symbol);
    if (!spellings[symbol].is_valid()) spellings[symbol] = lenient_str(text);
    return spellings[symbol];
  }

  nb::list next(size_t wanted) {
    nb::list rules;
    while (!stack.empty() && rules.size() < wanted) {
      Frame& top = stack.back();
      const Span<RuleTable::Child> children = table.children(top.node);
      if (top.next_child == children.size()) {
        stack.pop_back();
        if (!path.empty()) path.pop_back();
        continue;
      }
      const RuleTable::Child child = children[top.next_child++];
      if (child.node >= top.node) throw Damaged();
      stack.push_back({child.node, 0}), path.push_back(child.symbol);
      if (table.rules(child.node).size()) list(child.node, rules);
    }
    return rules;
  }

  void list(RuleTable::Node node, nb::list& rules) {
    const size_t gaps = std::count(path.begin(), path.end(), table.gap());
    listed += table.rules(node).size();
    if (2 * gaps > path.size() || listed > table.size()) throw Damaged();
    nb::list symbols;
    for (size_t i = 0, label = path.size() - gaps; i < path.size() - gaps; ++i)
      symbols.append(spelled(path[i] == table.gap() ? path[label++] : path[i]));
    const nb::tuple source(symbols);
    for (const RuleTable::Rule& rule : table.rules(node)) {
      nb::list target, links, values;
      for (RuleTable::Symbol symbol : rule.target) target.append(spelled(symbol));
      for (RuleLink link : rule.links) links.append(nb::make_tuple(link.source, link.target));
      for (size_t k = 0; k < table.columns(); ++k) values.append(rule.values[k]);
      if (!table.is_gap(rule.lhs)) throw Damaged();
      const nb::str lhs = lenient_str(table.spelling(rule.lhs).substr(1));
      rules.append(nb::make_tuple(lhs, source, nb::tuple(target), nb::tuple(links), nb::tuple(values)));
    }
  }
};

void bind_counting(nb::module_& m) {
  nb::class_<RuleCounts>(m, "RuleCounts")
      .def(nb::init<size_t>(), "extras"_a = 0)
      .def(
          "add",
          [](RuleCounts& counts, std::string_view lhs, const Tokens& source, const Tokens& target,
             const TokenLinks& links, float count, const std::vector<float>& extras) {
            require(extras.size() == counts.extras(), "a rule has another number of extras than was stated");
            counts.add(lhs, source, target, links, count, extras.data());
          },
          "lhs"_a, "source"_a, "target"_a, "links"_a, "count"_a = 1.f, "extras"_a = nb::tuple())
      .def("run", &RuleCounts::run);

  nb::class_<LinkLexicon>(m, "LinkLexicon")
      .def(nb::init<>())
      .def("count", &LinkLexicon::count)
      .def("state", &LinkLexicon::state, "source"_a, "target"_a, "probability"_a, "backward"_a = false)
      .def(
          "probability",
          [](const LinkLexicon& lexicon, std::string_view source, std::string_view target, bool backward) {
            return lexicon.probability(lexicon.word(source), lexicon.word(target), backward);
          },
          "source"_a, "target"_a, "backward"_a = false);

  nb::class_<Merge>(m, "Merge")
      .def("__init__",
           [](Merge* self, nb::callable read, const std::vector<size_t>& bounds, size_t width, size_t chunk) {
             require(std::is_sorted(bounds.begin(), bounds.end()), "the bounds of runs must rise");
             const auto reader = [read](size_t start, size_t stop, std::string& to) {
               const auto bytes = nb::cast<In<uint8_t>>(read(start, stop));
               to.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
             };
             new (self) Merge(reader, bounds, width, chunk);
           })
      .def_prop_ro("done", &Merge::done)
      .def_prop_ro("consumed", &Merge::consumed);

  nb::class_<Scoring>(m, "Scoring")
      .def(nb::init<size_t>())
      .def_prop_ro("width", [](const Scoring& self) { return self.by_source.width(); })
      .def("count_of_counts", [](const Scoring& self) { return to_numpy(self.totals.count_of_counts); })
      .def("by_target",
           [](Scoring& self, Merge& merge, LinkLexicon& lexicon, size_t bytes) {
             require(merge.values().size() == 1 + self.extras, "the runs have another width");
             TargetPass pass(lexicon, self.totals, self.extras);
             while (!merge.done() && self.by_source.bytes() < bytes) pass.step(merge, self.by_source);
             return to_bytes(self.by_source.run());
           })
      .def("by_source",
           [](Scoring& self, Merge& merge, size_t rules) {
             require(merge.values().size() == self.by_source.width(), "the runs have another width");
             std::vector<double> rows = self.source_pass.step(merge, rules);
             return to_numpy(std::move(rows), {self.source_pass.block.size(), kStatistics + self.extras});
           })
      .def("write", [](Scoring& self, TableWriter& writer, In<float, 2> values, In<int64_t> rules) {
        require(values.shape(0) == rules.size() && values.shape(1) == writer.columns(), "give a row for each rule");
        require_below(rules, self.source_pass.block.size(), "a rule is not in the block");
        require(std::is_sorted(rules.data(), rules.data() + rules.size()), "the rules must keep their order");
        for (size_t i = 0; i < rules.size(); ++i)
          writer.add(RuleKey::of_source(self.source_pass.block.key(rules(i))), values.data() + i * writer.columns());
      });
}

void bind_tables(nb::module_& m) {
  nb::class_<Importing>(m, "Importing")
      .def(nb::init<size_t>())
      .def("add",
           [](Importing& self, std::string_view lhs, const Tokens& source, const Tokens& target,
              const TokenLinks& links, const std::vector<float>& values) {
             require(values.size() == self.records.width(), "a rule has another number of values than the first");
             char rank[6];
             for (int i = 0; i < 6; ++i) rank[i] = char(0x80 | (self.count >> 7 * (5 - i) & 0x7f));
             self.speller(lhs, source, target, links).by_source(self.key, {rank, 6});
             self.records.add(self.key, values.data());
             ++self.count;
             return self.records.bytes();
           })
      .def("run", [](Importing& self) { return to_bytes(self.records.run()); });

  nb::class_<TableWriter>(m, "TableWriter")
      .def(nb::init<const std::vector<std::string>&>())
      .def("copy",
           [](TableWriter& writer, Merge& merge, size_t rules) {
             require(merge.values().size() == writer.columns(), "the runs have another width");
             for (std::vector<float> values; rules-- && !merge.done(); merge.advance()) {
               values.assign(merge.values().begin(), merge.values().end());
               writer.add(RuleKey::of_source(merge.key()), values.data());
             }
           })
      .def("take", [](TableWriter& writer) { return to_numpy(writer.take()); })
      .def("finish", [](TableWriter& writer) {
        const RuleTable::Header header = writer.finish();
        return nb::bytes(&header, sizeof header);
      });

  nb::class_<Walk>(m, "Walk").def(nb::init<In<uint8_t>>()).def("next", &Walk::next);

  m.def("describe", [](In<uint8_t> data) {
    const RuleTable table(data);
    if (size_t(std::count(table.names().begin(), table.names().end(), '\n')) != table.columns()) throw Damaged();
    return nb::make_tuple(table.size(), lenient_str(table.names()));
  });
}

}  // namespace

NB_MODULE(_rules, m) { bind_counting(m), bind_tables(m); }
