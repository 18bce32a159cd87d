"""What holds for a whole job depends on what the systems wrote, not on their names or order."""

import warnings
from itertools import permutations

import combo
from helpers import noisy_engines


def copies(outputs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        combo.combine(outputs)
    return [str(each.message).split(" are copies")[0] for each in caught if "copies" in str(each.message)]


def test_near_copies_are_the_same_under_any_names():
    # The first two are near copies, and only one of them is far enough from the third for that to stand out.
    systems, references = noisy_engines(60, rates=(0.06, 0.09))
    outputs = [references, systems["e0"], systems["e1"]]
    found = {len(copies(dict(zip(names, outputs, strict=True)))) for names in permutations("abc")}
    assert len(found) == 1


def test_a_number_in_a_name_makes_no_copy():
    systems, _ = noisy_engines(20)
    assert copies({"run": systems["e0"], "run#2": systems["e1"], "other": systems["e2"]}) == []


def test_a_short_file_given_twice_is_a_copy(combo_cli, write):
    write("a", ["Yes"])
    assert "a, a#2 are copies" in combo_cli("combine", "a", "a", write("b", ["No"])).err
