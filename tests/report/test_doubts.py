"""What a file holds that could mislead without a word."""

import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf
from robfitcongraph._report.command import main

MARKS = rf.datasets.load_marks().to_pandas()


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(table, *arguments):
        if not isinstance(table, str):
            table.to_csv("data.csv", index=False)
        status = main([table if isinstance(table, str) else "data.csv", *arguments])
        return status, " ".join("".join(capsys.readouterr()).split())

    return call


def summary(table, **options):
    return " ".join(rf.select_graph(table, **options).summary().split())


def test_none_is_a_group_and_spaces_make_no_other(run):
    arms = MARKS.assign(arm=np.resize(["None", "CBT", "None", "CBT "], 88))
    _, said = run(arms, "--groups", "arm", "--resamples", "20")
    assert "CBT: n = 44" in said
    assert "None: n = 44" in said


def test_rows_without_a_group_are_counted(run):
    arms = MARKS.assign(arm=[None] * 3 + list(np.resize(["a", "b"], 85)))
    assert "have no group: 3." in run(arms, "--groups", "arm", "--resamples", "20")[1]


def test_a_repeated_identifier_warns_and_its_remedy_works(run):
    rng, subject = np.random.default_rng(0), np.tile(np.arange(40), 8)
    values = 2 * rng.normal(size=(40, 1))[subject] + rng.normal(size=(320, 4))
    table = pd.DataFrame(values, columns=list("abcd")).assign(subject=subject)
    _, said = run(table)
    assert "'subject' has 40 values in 320 rows" in said
    assert "6 of 6 edges" in said
    _, said = run(table, "--covariates", "subject", "--categorical", "subject")
    assert "0 of 6 edges" in said
    assert "Warning" not in said


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_are_heeded(run, kind):
    write = getattr(pytest.importorskip("pyreadstat"), f"write_{kind}")
    table = MARKS.assign(town=np.resize([1, 2, 3], 88), sex=np.repeat([1, 2], 44))
    table.loc[5, "algebra"] = 99
    labels = {
        "algebra": {99: "Refused"},
        "town": {1: "Bern", 2: "Oslo", 3: "Rome"},
        "sex": {1: "m", 2: "f"},
    }
    write(table, f"data.{kind}", variable_value_labels=labels)
    _, said = run(f"data.{kind}", "--groups", "sex", "--resamples", "20")
    assert "99 of 'algebra' is labelled 'Refused'" in said
    assert "'town' (1 = 'Bern', 2 = 'Oslo' and 3 = 'Rome')" in said
    assert "f: n = 44" in said
    _, said = run(f"data.{kind}", "--missing-codes", "99", "--exclude", "town,sex")
    assert "labelled" not in said.lower()
    assert summary(table[MARKS.columns].replace(99, np.nan), missing="em") in said


@pytest.mark.filterwarnings("ignore::robfitcongraph.FitWarning")
def test_codes_can_be_lists_and_belong_to_one_column(run, tmp_path):
    table = MARKS.copy()
    table.loc[:1, "vectors"] = [-99, -98]
    assert "missing: 2 in 'vectors'." in run(table, "--missing-codes", "-99,-98")[1]
    count = (MARKS["algebra"] == 46).sum()
    assert 0 < count < (MARKS == 46).sum().sum()
    assert f"missing: {count} in 'algebra'." in run(MARKS, "--missing-codes", "algebra=46")[1]
    for codes in ("-99", -99, {"vectors": -99}):
        page = rf.report(table.replace(-98, 50), "p.html", missing_codes=codes, n_resamples=20)
        assert "count as missing: 1 in" in page.read_text("utf-8")


def with_rows(*rows):
    return pd.concat([MARKS.assign(who="x"), pd.DataFrame(rows)])


REFUSED = {
    "but also '1,3'": (MARKS.assign(boxes=np.resize(["1,3", "2", "2,3"], 88)),),
    "row 89 of the data holds totals": (
        with_rows({**MARKS.median(), "who": "Mean"}, {**MARKS.std(), "who": "SD"}),
    ),
    "the last row holds totals": (with_rows(dict(MARKS.mean().round(1))),),
    "'refused' in row 1": (
        pd.concat([MARKS[:1].assign(**dict.fromkeys(MARKS.columns[:4], "refused")), MARKS]),
    ),
    "'not asked' in row 31": (MARKS.assign(extra=[*range(30), *["not asked"] * 58]),),
    "only covariates can be categorical": (MARKS, "--categorical", "algebra"),
    "takes no covariates": (MARKS, "--estimator", "ordinal", "--covariates", "algebra"),
    "'who', which is left out (text)": (MARKS.assign(who="x"), "--graph", "algebra-who"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_the_cause_is_named(run, cause):
    status, said = run(*REFUSED[cause])
    assert status == 1
    assert cause in said


def test_an_answer_called_average_is_no_total(run):
    assert summary(MARKS) in run(MARKS.assign(rating=np.resize(["poor", "average"], 88)))[1]


def test_a_group_that_is_too_small_costs_only_the_comparison(run, tmp_path):
    table = MARKS.assign(arm=["few"] * 3 + ["many"] * 85)
    status, _ = run(table, "--groups", "arm", "--report", "p.html", "--resamples", "20")
    assert status == 0
    assert "They could not be compared" in (tmp_path / "p.html").read_text("utf-8")
