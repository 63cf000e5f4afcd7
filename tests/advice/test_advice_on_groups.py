"""Following the advice of compare_groups finds the edges in which the groups differ."""

import re
from functools import partial

import numpy as np
import pytest
import robfitcongraph as rf
from following import ROWS, at_random, changed, silent, told, untold

HALVES = np.arange(300) < 150
GAPS = changed(ROWS, at_random(ROWS, 0.05), np.nan)
# The second half of the rows has the first column turned, which changes the sign of its edges.
TURNED = changed(ROWS, (~HALVES, 0), -ROWS[~HALVES, 0])
COMPARE = partial(rf.compare_groups, n_resamples=39, rng=0)


def differs(comparison):
    first = comparison.edges[0]
    return comparison.pval <= 0.05 and 0 in (first["source"], first["target"])


def test_a_group_that_is_too_small():
    labels = changed(1 * HALVES, slice(7), 2)
    told("leave it out, merge it with another, use fewer variables", COMPARE, TURNED, labels)
    assert differs(silent(COMPARE, TURNED[7:], labels[7:]))
    assert differs(silent(COMPARE, TURNED, np.minimum(labels, 1)))
    fits = untold("too small", COMPARE, TURNED[:, :2], labels).fits
    assert fits[0].correlation[0, 1] < -0.4 < 0.4 < fits[1].correlation[0, 1]


@pytest.mark.parametrize(
    ("size", "options"),
    [(2, {}), (10, {"clusters": np.arange(300) // 10})],
    ids=["two rows", "one cluster"],
)
def test_a_group_that_is_too_small_for_any_variables(size, options):
    labels = changed(1 * HALVES, slice(size), 2)
    said = told("leave it out", COMPARE, TURNED, labels, **options).string
    if "fewer variables" in said:
        untold("too small", COMPARE, TURNED[:, :2], labels, **options)


def test_the_groups_among_the_columns():
    told("leave it out", COMPARE, np.column_stack([TURNED, HALVES]), HALVES)
    assert differs(silent(COMPARE, TURNED, HALVES))


PEOPLE = np.arange(300) % 150
# The rows, the pairing that is refused, the remedy's words, and the pairing that it names.
PAIRED = {
    "uneven": (slice(280), {"paired": True}, "person as paired", {"paired": PEOPLE[:280]}),
    "repeated": (slice(None), {"paired": PEOPLE // 2}, "as clusters", {"clusters": PEOPLE // 2}),
    "clustered": (
        slice(None),
        {"paired": True, "clusters": PEOPLE // 2},
        "clusters that hold both rows",
        {"clusters": PEOPLE // 2},
    ),
}


@pytest.mark.parametrize("case", PAIRED)
def test_paired_rows(case):
    rows, wrong, words, right = PAIRED[case]
    told(words, COMPARE, TURNED[rows], HALVES[rows], **wrong)
    assert differs(silent(COMPARE, TURNED[rows], HALVES[rows], **right))


def test_permutations_that_do_not_converge():
    told("no permutation.* raise max_iter", COMPARE, TURNED, HALVES, max_iter=2)
    assert differs(silent(COMPARE, TURNED, HALVES, max_iter=100))


def test_no_larger_df_is_named_at_infinity():
    options = {"df": np.inf, "missing": "em", "max_iter": 2}
    said = told("no permutation.* max_iter.*", COMPARE, GAPS, HALVES, **options)[0]
    assert not re.search(r"\bdf\b", said)
