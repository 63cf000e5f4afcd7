"""What is derived from the stored results, as built-in values that any release can be held to."""

import warnings

import numpy as np
import robfitcongraph as rf


def of_table(table):
    def plain(value):
        return value if isinstance(value, (int, float, str, type(None))) else str(value)

    return {name: list(map(plain, table[name].tolist())) for name in table}


def of_fit(fit):
    numbers = {name: np.ravel(fit[name]).tolist() for name in fit}
    numbers["pval_adjusted"] = [fit.pval_adjusted]
    numbers["precision"] = fit.precision.ravel().tolist()
    tables = {"edges": fit.edge_table(), "absent": fit.absent_edge_table()}
    if fit.distances is not None:
        numbers["quantiles"] = fit.distance_quantiles.tolist()
        tables["outliers"] = fit.outliers(0.05)
    for prefix, table in tables.items():
        numbers |= {f"{prefix}.{name}": values for name, values in of_table(table).items()}
    return numbers


def derive(stored):
    warnings.filterwarnings("ignore", "with so few rows")
    marks = rf.datasets.load_marks().to_pandas()
    estimator, selection = stored["estimator"], stored["selection"]
    parts = {name: of_fit(stored[name]) for name in ("fit", "em", "from_scatter")} | {
        "selection": of_fit(selection.fit) | of_table(selection.steps),
        "estimator": of_fit(estimator.result_) | {"score": [estimator.score(marks)]},
        "bootstrap": {"pval": [stored["bootstrap"].pval]},
        "comparison": {"pval_adjusted": [stored["comparison"].pval_adjusted]},
        "call": {"dev": [stored["call"](marks).dev]},
    }
    if "lasso" in stored:  # From format 2 on.
        lasso = stored["lasso"]
        parts |= {name: of_fit(stored[name]) for name in ("clustered", "wide")} | {
            "lasso": of_table(lasso.path) | {"partial": lasso.partial_correlation.ravel().tolist()},
            "lasso_estimator": {"score": [stored["lasso_estimator"].score(marks)]},
        }
    if "groups" in stored:
        groups, cells, tails = stored["groups"], stored["cells"], stored["tails"]
        parts |= {
            "groups": of_table(groups.edges) | {"tests": [groups.pval, groups.pval_strength]},
            "group": of_fit(groups.fits["odd"]),
            "centrality": {"cs": list(stored["centrality"].cs.values())},
            "cells": of_table(cells.table) | {"cleaned": cells.cleaned.loc["student 30"].tolist()},
            "tails": {"interval": [tails.df, tails.lower, tails.upper]},
        }
    if "few_rows" in stored:  # From format 3 on.
        validated = stored["validated"]
        parts["few_rows"] = {"quantiles": stored["few_rows"].fit.distance_quantiles.tolist()}
        parts["validated"] = {"alpha, score": [validated.alpha_, validated.score(marks)]}
    if "old_dates" in stored:  # From format 3 on.
        parts["old_dates"] = of_table(stored["old_dates"].outliers(0.05))
    if "ordinal" in stored:  # From format 3 on.
        parts["ordinal"] = of_fit(stored["ordinal"])
    if "temporal" in stored:  # From format 3 on.
        adjusted, temporal = stored["adjusted"], stored["temporal"]
        parts["adjusted"] = of_fit(rf.fit_graph(adjusted, stored["graph"])) | {
            "residuals": adjusted.residuals.loc["student 30"].tolist()
        }
        parts["temporal"] = of_table(temporal.effect_table()) | of_table(temporal.node_table())
        parts["contemporaneous"] = of_fit(temporal.contemporaneous)
        parts["between"] = of_fit(temporal.between)
    if "networks" in stored:  # From format 3 on.
        networks = stored["networks"]
        parts["networks"] = of_table(networks.edge_table()) | of_table(networks.node_table())
    if "rows" in stored:  # From format 3 on.
        rows = stored["rows"]
        parts["rows"] = of_table(rows.table) | {
            "cleaned": rows.cleaned.loc["student 30"].tolist(),
            "coordinates": rows.coordinates.ravel().tolist(),
            "summary": [str(rows.summary())],
        }
    return {f"{a}.{b}": values for a, part in parts.items() for b, values in part.items()}
