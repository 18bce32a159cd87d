// See _memo.pyi.
#include "combo/models/lm/memo.hpp"

using namespace combo;

NB_MODULE(_memo, m) {
  nb::class_<LmMemo>(m, "LmMemo")
      .def(nb::init<nb::handle, nb::iterable>(), "model"_a, "words"_a)
      .def_prop_ro("order", &LmMemo::order)
      .def_prop_ro("begin_sentence", &LmMemo::begin_sentence)
      .def_prop_ro("null_context", &LmMemo::null_context)
      .def("end_sentence", &LmMemo::end_sentence, "state"_a)
      .def(
          "step",
          [](LmMemo& memo, LmMemo::State state, LmMemo::Word word) {
            const LmMemo::Step step = memo.step(state, word);
            return std::pair(step.score, step.next);
          },
          "state"_a, "word"_a);
}
