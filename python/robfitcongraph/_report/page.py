"""A study as one page, which needs nothing beside it."""

from importlib.resources import files
from typing import Any

import numpy as np

from .._base.names import joined, listing, plural
from .._base.table import Table
from . import figures
from .choice import ESTIMATORS
from .markup import Html, bullets, code, element, interval, number, paragraph, pvalue, share, table
from .methods import methods
from .study import REMEDIES, Study

_MOST_ROWS = 200
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _rows(source: Table, key: Any) -> list[dict[str, Any]]:
    """Return the first rows, by falling ``key``."""
    return [source[int(k)] for k in np.argsort(-key, kind="stable")[:_MOST_ROWS]]


def _cut(count: int) -> str:
    return f" The script prints all {count:,}, of which these are the first." * (count > _MOST_ROWS)


def _in_short(study: Study) -> list[Html]:
    fit, groups = study.script["fit"], study.script.get("groups")
    p, edges = len(fit.names), fit.graph.n_edges
    pairs = p * (p - 1) // 2
    size = f"{edges:,} of {pairs:,} {plural('pair', pairs)} of {p:,} variables, in {fit.n:,} rows"
    said = [f"The network joins {size}."]
    if study.request.graph is not None and fit.missing_edges and not np.isnan(study.pval):
        verdict = "reject" if study.pval < 0.05 else "do not reject"
        said = [
            f"The graph that was given joins {size}.",
            f"The data {verdict} it at the 5% level (p {_equal(study.pval)}).",
        ]
    if edges:
        i, j = np.unravel_index(abs(np.triu(fit.partial_correlation, 1)).argmax(), (p, p))
        pair, value = listing([fit.names[i], fit.names[j]]), number(fit.partial_correlation[i, j])
        said.append(f"The strongest edge joins {pair}, with a partial correlation of {value}.")
    if groups is not None:
        verdict = "differ" if groups.pval < 0.05 else "show no clear difference"
        said.append(f"The groups' networks {verdict} (p {_equal(groups.pval)}).")
        if groups.pval >= 0.05 > groups.pval_strength:
            said.append(f"Their overall strengths do differ (p {_equal(groups.pval_strength)}).")
    if count := len(study.findings() + study.findings_in_groups()):
        said.append(f"Read the {plural('finding', count)} below before you rely on this.")
    return [element("p", " ".join(said), class_="lead")]


def _equal(pval: float) -> str:
    return pvalue(pval) if pval < 0.001 else f"= {pvalue(pval)}"


def _data(study: Study) -> list[Html]:
    lacking = (
        f"Missing values in the variables: {study.gaps:,}"
        if study.gaps
        else "No variable lacks a value"
    )
    done = [
        f"The table has {study.rows:,} rows. {lacking}.",
        *study.columns_in_words(),
        *study.done,
        f"The estimator is {ESTIMATORS[study.estimator].words}. {study.reason}",
    ]
    parts = [element("h2", "The data"), bullets(done), element("h3", "What the checks found")]
    if not (findings := study.findings() + study.findings_in_groups()):
        return [*parts, paragraph("They found nothing that should mislead the result.")]
    advice = f"Nothing was changed or removed for these. {REMEDIES}"
    return [*parts, bullets(findings, class_="findings"), paragraph(advice)]


def _tested_edges(study: Study) -> list[Html]:
    if (edges := study.script.get("intervals")) is None:
        return [paragraph(study.failures["intervals"])]
    rows = (
        (
            x["source"],
            x["target"],
            number(x["partial_correlation"]),
            interval(x["lower"], x["upper"]),
            pvalue(x["pval"]),
        )
        for x in _rows(edges, abs(edges["partial_correlation"]))
    )
    caption = "The edges, with intervals that take the graph to be true." + _cut(len(edges))
    parts = [table(caption, ("From", "To", "Partial r", "95% interval", "p"), rows, names=2)]
    if (absent := study.script.get("absent")) is not None and len(absent):
        wanted = (absent[k] for k in range(min(len(absent), 5)))
        lines = (
            (x["source"], x["target"], number(x["residual"]), pvalue(x["pval_holm"]))
            for x in wanted
        )
        caption = (
            "The pairs that the graph lacks most. Their p-values allow for the number of "
            "such pairs."
        )
        parts.append(table(caption, ("From", "To", "Residual r", "p"), lines, names=2))
    return parts


def _chosen_edges(study: Study) -> list[Html]:
    if (every := study.script.get("edge_intervals")) is None:
        return [paragraph("There are no intervals.", study.failures["bootstrap"])]
    edges = every[every["estimate"] != 0]
    rows = (
        (
            x["source"],
            x["target"],
            number(x["estimate"]),
            interval(x["lower"], x["upper"]),
            share(x["frequency"]),
        )
        for x in _rows(edges, abs(edges["estimate"]))
    )
    caption = (
        "The last column is the share of the resamples in which the search chose the "
        "edge. An interval that reaches 0 does not show that an edge is absent." + _cut(len(edges))
    )
    headings = ("From", "To", "Partial r", "95% interval", "Chosen")
    return [figures.edges(every), table(caption, headings, rows, names=2)]


def _centrality(study: Study, found_communities: bool) -> list[Html]:
    script = study.script
    parts = [
        element("h2", "Centrality"),
        paragraph(
            "A variable's strength is the sum of the sizes of its edges, and its expected "
            "influence is their sum with their signs. Its bridge strength counts only the edges "
            f"that leave its {'community' if found_communities else 'group'}."
        ),
        figures.centrality(script["fit"], script["communities"]),
    ]
    if (nodes := script.get("node_intervals")) is None:
        return parts
    group = dict(zip(nodes["name"], script["communities"], strict=True))
    rows = (
        (
            x["name"],
            f"{group[x['name']]} ({share(x['community_stability'])})"
            if found_communities
            else group[x["name"]],
            number(x["strength"]),
            interval(x["strength_lower"], x["strength_upper"]),
            number(x["expected_influence"]),
            number(x["bridge_strength"]),
        )
        for x in _rows(nodes, nodes["strength"])
    )
    caption = (
        "The variables."
        + " In brackets is the share of the resamples in which each stays in its community."
        * found_communities
    )
    headings = (
        "Variable",
        "Community" if found_communities else "Group",
        "Strength",
        "95% interval",
        "Influence",
        "Bridge",
    )
    return [*parts, table(caption + _cut(len(nodes)), headings, rows, names=2)]


def _stability(study: Study) -> list[Html]:
    title = element("h2", "Stability")
    if (result := study.script.get("stability")) is None:
        return [title, paragraph("It could not be judged.", study.failures["stability"])]
    rows = (
        (
            name.replace("_", " ").capitalize(),
            "stable" if cs >= 0.5 else "doubtful" if cs >= 0.25 else "not stable",
            number(cs),
        )
        for name, cs in result.cs.items()
    )
    caption = (
        "The CS coefficient is the share of the rows that can be dropped before the order of the "
        "variables changes much. Do not interpret a centrality below 0.25; 0.5 or more is good."
    )
    return [
        title,
        table(caption, ("Centrality", "Order", "CS"), rows, names=2),
        figures.stability(result),
    ]


def _groups(study: Study) -> list[Html]:
    if failure := study.failures.get("groups"):
        return [element("h2", "Groups"), paragraph("They could not be compared.", failure)]
    if (result := study.script.get("groups")) is None:
        return []
    sizes = joined([f"{fit.n:,} rows with {label!r}" for label, fit in result.fits.items()], 1000)
    columns = result.edges.columns[2 : 2 + len(result.groups)]
    worst = (result.edges[k] for k in range(min(len(result.edges), 10)))
    rows = (
        (x["source"], x["target"], *(number(x[c]) for c in columns), pvalue(x["pval_adjusted"]))
        for x in worst
    )
    caption = (
        "The partial correlations that differ most. The p-values allow for the number of edges."
    )
    return [
        element("h2", "Groups"),
        paragraph(
            f"The groups have {sizes}. For the claim that their networks are the same, "
            f"p {_equal(result.pval)}. For the claim that they are equally strong overall, p "
            f"{_equal(result.pval_strength)}."
        ),
        figures.groups(result, study.request.groups or "", study.script["communities"]),
        table(
            caption,
            ("From", "To", *(f"Group {label}" for label in result.groups), "p"),
            rows,
            names=2,
        ),
    ]


def page(study: Study, title: str, found_communities: bool) -> str:
    script, fit = study.script, study.script["fit"]
    parts = [element("h1", title), *_in_short(study), *_data(study), element("h2", "The network")]
    parts += [
        paragraph(
            "An edge joins two variables that are related even when all the others are held fixed. "
            "Its weight is their partial correlation."
        ),
        figures.network(fit, script["communities"]),
    ]
    if fit.graph.n_edges or study.request.graph is not None:
        tested = study.request.graph is not None
        parts += [element("h2", "Edges"), *(_tested_edges if tested else _chosen_edges)(study)]
    if fit.graph.n_edges:
        parts += _centrality(study, found_communities) + _stability(study)
    text, references = methods(study, found_communities)
    parts += [*_groups(study), element("h2", "Methods"), paragraph(text)]
    parts += [element("h3", "References"), bullets(references, class_="references")]
    parts += [
        element("h2", "The script"),
        paragraph("This Python script computed every number above."),
        code(str(script)),
    ]
    style = files(__package__).joinpath("style.css").read_text("utf-8")
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("meta", content=_POLICY, **{"http-equiv": "Content-Security-Policy"}),
        element("title", title),
        element("style", Html(style)),
    )
    return "<!DOCTYPE html>\n" + element(
        "html", head, element("body", element("main", *parts)), lang="en"
    )
