"""Write a pickle of every kind of result that this format's files lack, and its numbers.

A file of a released format is never written again.
"""

import functools
import json
import pickle
from pathlib import Path

import derived
import numpy as np
import pandas as pd
import robfitcongraph as rf
from robfitcongraph._base.migrations import PICKLE_FORMAT

marks = rf.datasets.load_marks()
butterfly = rf.Graph.from_cliques([marks.names[:3], marks.names[2:]])
frame = pd.DataFrame(np.array(marks), [f"student {i}" for i in range(88)], marks.names)
fit = rf.fit_graph(frame, butterfly)
i, j = np.indices(marks.shape)
incomplete = frame.mask((7 * i + 3 * j * j + i * j) % 11 < 2)
wide = np.random.default_rng(0).standard_normal((28, 30))

results = {
    "marks": marks,
    "graph": butterfly,
    "fit": fit,
    "em": rf.fit_graph(incomplete, butterfly, np.inf, missing="em"),
    "from_scatter": rf.fit_from_scatter(frame.cov(), butterfly, 88),
    "table": fit.edge_table(),
    "comparison": rf.compare(fit, rf.fit_graph(frame)),
    "bootstrap": rf.bootstrap_test(frame, butterfly, n_resamples=99, rng=0),
    "selection": rf.select_graph(frame, np.inf),
    "estimator": rf.sklearn.RobustGraphicalModel(butterfly).fit(frame),
    "clustered": rf.fit_graph(
        frame.set_axis(pd.date_range("2021-03-01", periods=88, tz="Europe/Berlin")),
        butterfly,
        survey_weights=np.arange(88) % 9 > 0,
        clusters=np.arange(88) // 2,
    ),
    "old_dates": rf.fit_graph(
        frame.set_axis(pd.date_range("1900", periods=88, freq="MS", tz="Europe/Paris"))
    ),
    "wide": rf.fit_graph(wide, [(j, j + 1) for j in range(29)], clusters=np.arange(28) % 21),
    "few_rows": rf.select_graph(np.random.default_rng(0).standard_normal((40, 31)).cumsum(axis=1)),
    "validated": rf.sklearn.RobustGraphicalLassoCV().fit(frame),
    "lasso": rf.lasso_graph(frame),
    "lasso_estimator": rf.sklearn.RobustGraphicalLasso(0.1).fit(frame),
    "groups": rf.compare_groups(frame, ["odd", "even"] * 44, n_resamples=99, rng=0),
    "centrality": rf.centrality_stability(frame, n_resamples=200, rng=0),
    "cells": rf.find_bad_cells(frame.mask((i == 30) & (j == 2), 500)),
    "rows": rf.find_bad_rows(frame + np.outer(np.arange(88) < 15, [90, -70, 80, 0, -90])),
    "tails": rf.estimate_df(frame),
    "ordinal": rf.fit_graph(incomplete // 25, butterfly, ordinal=True),
    "adjusted": rf.adjust_for(frame, {"class": np.arange(88) % 22}, categorical=True),
    "temporal": rf.temporal_network(
        wide.reshape(-1, 3) + np.arange(280)[:, None] // 14 * [1, 7, 13] % 17,
        person=np.arange(280) // 14,
        select=False,
    ),
    "networks": rf.bootstrap_network(frame, n_resamples=50, rng=0),
    "summary": fit.summary(),
    "call": functools.partial(rf.fit_graph, amat=butterfly, tol=1e-12),
    "error": rf.DegenerateDataError("no estimate"),
}
folder, stem = Path(__file__).parent, f"format-{PICKLE_FORMAT}"
files, stored = list(folder.glob(f"{stem}*.pickle")), {}
for path in files:
    stored |= pickle.loads(path.read_bytes())
if new := {name: item for name, item in results.items() if name not in stored}:
    with (folder / f"{stem}{f'.{len(files)}' if files else ''}.pickle").open("xb") as file:
        pickle.dump(new, file, protocol=4)
    numbers = folder / f"{stem}.json"
    known = json.loads(numbers.read_text()) if files else {}
    numbers.write_text(json.dumps(derived.derive(stored | new) | known))
