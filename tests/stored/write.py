"""Write a pickle of every kind of result, and its numbers, when a release brings a new format.

Run it with the oldest supported NumPy, whose pickles every later one opens. The files of earlier
formats are never written again.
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
    "wide": rf.fit_graph(wide, [(j, j + 1) for j in range(29)], clusters=np.arange(28) % 21),
    "lasso": rf.lasso_graph(frame),
    "lasso_estimator": rf.sklearn.RobustGraphicalLasso(0.1).fit(frame),
    "summary": fit.summary(),
    "call": functools.partial(rf.fit_graph, amat=butterfly, tol=1e-12),
    "error": rf.DegenerateDataError("no estimate"),
}
path = Path(__file__).with_name(f"format-{PICKLE_FORMAT}.pickle")
with path.open("xb") as file:
    pickle.dump(results, file, protocol=4)
path.with_suffix(".json").write_text(json.dumps(derived.derive(results)))
