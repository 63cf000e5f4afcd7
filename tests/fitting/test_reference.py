"""Numbers from R and from high-precision quadrature; reference/README.md says whose."""

import csv
import json
from math import inf
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from robfitcongraph import find_eta, find_sigma1, find_sigma2, fit_from_scatter, fit_graph

FOLDER = Path(__file__).parents[1] / "reference"
PROBLEMS = json.loads((FOLDER / "fits.json").read_text())
FITS = [
    pytest.param(problem, fit, id=f"{name}-df{fit['df']}-{'direct' if fit['direct'] else 'plug'}")
    for name, problem in PROBLEMS.items()
    for fit in problem["fits"]
]
CONSTANTS = list(csv.DictReader((FOLDER / "constants.csv").read_text().splitlines()))


@pytest.mark.parametrize(("problem", "expected"), FITS)
def test_fits_agree_with_r(problem, expected):
    fit = fit_graph(
        problem["X"], problem["amat"], float(expected["df"]), 1e-12, direct=expected["direct"]
    )
    assert fit.converged
    for field in ("Shat", "mu", "pval", "dev", "missing_edges", "sigma1"):
        assert_allclose(fit[field], expected[field], rtol=1e-7, atol=1e-14, err_msg=field)


@pytest.mark.parametrize("row", CONSTANTS, ids=lambda row: "-".join(list(row.values())[:3]))
def test_constants_agree_with_quadrature(row):
    arguments = float(row["df_data"]), float(row["df_est"]), int(row["p"])
    found = [find(*arguments) for find in (find_eta, find_sigma1, find_sigma2)]
    assert_allclose(found, [float(row[name]) for name in ("eta", "sigma1", "sigma2")], rtol=1e-8)


# The deviance at df=3 is that of MASS::cov.trob and ggm::fitConGraph at tol=1e-13.
@pytest.mark.parametrize(
    ("df", "dev", "pval"), [(inf, 0.895712, 0.925175), (3, 2.478237, 0.707685)]
)
def test_exam_marks(marks, butterfly, df, dev, pval):
    fit = fit_graph(marks, butterfly, df, tol=1e-10)
    assert (fit.dev, fit.pval) == pytest.approx((dev, pval), abs=1e-6)
    assert fit.missing_edges == 4


def test_exam_marks_from_their_correlations(marks, butterfly):
    fit = fit_from_scatter(np.corrcoef(marks.data.T), butterfly, 88, names=marks.names)
    assert (fit.dev, fit.pval) == pytest.approx((0.895712, 0.925175), abs=1e-6)
    assert fit.mu is fit.distances is fit.weights is None


def test_a_huge_df_gives_the_normal_constants():
    assert find_eta(1e160, 0, 3) == 1
