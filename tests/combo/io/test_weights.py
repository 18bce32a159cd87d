import pytest

LIST = ["0 ||| a b ||| {}-4 {}-1", "0 ||| a c ||| {}-2 {}-3"]
TUNED = "Opt\t-Inf\t+Inf\t-1\t+1"


@pytest.mark.parametrize(
    ("labels", "weights"),
    [
        (
            ("", ""),
            [f"language model\t|||\t2\t{TUNED}", "", "tm 0 ||| +0.5 Fix 0 0 0 0", "normalization = none"],
        ),
        (("", ""), ["language model ||| 2.0", "tm 0 ||| 5.0E-1"]),
        (
            ("lm_0=", "tm_pt_0="),
            [f"tm_pt_0 ||| 0.5 {TUNED}", f"lm_0 ||| 2 {TUNED}", "normalization=absval 1 lm_0"],
        ),
    ],
)
def test_zmerts_weights_go_by_order_and_joshuas_by_name(combo_cli, write, labels, weights):
    lists = write("list", [line.format(*labels) for line in LIST])
    outcome = combo_cli("rerank", lists, "--weights", write("params.txt", weights), "--nbest", 2)
    assert [line.split(" ||| ")[1::2] for line in outcome.lines] == [["a c", "-5.5"], ["a b", "-8.5"]]


@pytest.mark.parametrize(
    "line", ["tm ||| heavy", "tm ||| NaN", "tm ||| 1 Opt -Inf", "tm 0.5", "0 ||| a ||| 1 2"]
)
def test_a_faulty_parameter_is_named(combo_cli, write, line):
    lists = write("list", [each.format("", "") for each in LIST])
    weights = write("params.txt", [f"lm ||| 1 {TUNED}", line])
    assert (
        "params.txt, line 2: expected Z-MERT's"
        in combo_cli("rerank", lists, "--weights", weights, status=1).err
    )
