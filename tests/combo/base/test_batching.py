from hypothesis import given, settings
from hypothesis import strategies as st

from combo.base.batching import batched, batched_by_weight


def test_the_last_batch_may_be_short():
    assert list(batched("abcde", 2)) == [["a", "b"], ["c", "d"], ["e"]]


@settings(derandomize=True, max_examples=50)
@given(st.lists(st.integers(0, 9)), st.integers(1, 20), st.integers(1, 5))
def test_a_batch_ends_with_the_item_that_fills_it(items, weight, count):
    batches = list(batched_by_weight(items, int, weight, count))
    assert [item for batch in batches for item in batch] == items
    assert all(sum(batch[:-1]) < weight and len(batch) <= count for batch in batches)
    assert all(sum(batch) >= weight or len(batch) == count for batch in batches[:-1])
