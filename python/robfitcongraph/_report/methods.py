"""A paragraph on the methods of a study, with its references."""

from .._base.build_info import __version__
from .._base.names import listing
from .._fitting.result import evidence_of
from .study import Study

_REFERENCES = {
    "Blondel et al., 2008": "Blondel, V. D., Guillaume, J.-L., Lambiotte, R., & Lefebvre, E. "
    "(2008). "
    "Fast unfolding of communities in large networks. Journal of Statistical Mechanics, P10008.",
    "Epskamp et al., 2018": "Epskamp, S., Borsboom, D., & Fried, E. I. (2018). Estimating "
    "psychological networks and their accuracy: A tutorial paper. Behavior Research Methods, 50, "
    "195-212.",
    "Foygel & Drton, 2010": "Foygel, R., & Drton, M. (2010). Extended Bayesian information "
    "criteria "
    "for Gaussian graphical models. Advances in Neural Information Processing Systems, 23.",
    "Jones et al., 2021": "Jones, P. J., Ma, R., & McNally, R. J. (2021). Bridge centrality: A "
    "network approach to understanding comorbidity. Multivariate Behavioral Research, 56, 353-367.",
    "Little, 1988": "Little, R. J. A. (1988). Robust estimation of the mean and covariance matrix "
    "from data with missing values. Applied Statistics, 37, 23-38.",
    "Olsson, 1979": "Olsson, U. (1979). Maximum likelihood estimation of the polychoric "
    "correlation "
    "coefficient. Psychometrika, 44, 443-460.",
    "Schwarz, 1978": "Schwarz, G. (1978). Estimating the dimension of a model. Annals of "
    "Statistics, 6, 461-464.",
    "Vogel et al., 2022": "Vogel, D., Watt, S. J., & Wiedemann, A. (2022). Robustly fitting "
    "Gaussian graphical models: the R package robFitConGraph. arXiv:2204.04291.",
    "Westfall & Young, 1993": "Westfall, P. H., & Young, S. S. (1993). Resampling-based multiple "
    "testing. Wiley.",
}
_SCATTERS = {
    "robust": "a multivariate t M-estimate of scatter with 3 degrees of freedom, which discounts "
    "outlying observations (Vogel et al., 2022)",
    "pearson": "Pearson's correlations",
    "ordinal": "polychoric correlations (Olsson, 1979)",
}


def _on_the_graph(study: Study) -> str:
    if (search := evidence_of(study.script["fit"]).search) is None:
        return (
            "The hypothesised graph was tested by its deviance (Vogel et al., 2022), with the "
            "package's own adjustment for small samples and for non-normal data."
        )
    method, gamma, *_ = search
    how = "along the path of the graphical lasso" if method == "lasso" else "by simulated annealing"
    criterion = "Bayesian information criterion (Schwarz, 1978)"
    if gamma:
        criterion = (
            f"extended Bayesian information criterion (Foygel & Drton, 2010; gamma = {gamma:g})"
        )
    return f"The graph was chosen {how} to minimise the {criterion}, and fitted without a penalty."


def _on_the_data(study: Study) -> list[str]:
    sentences, request, fit = [], study.request, study.script["fit"]
    if covariates := evidence_of(fit).adjusted_for:
        covariates = listing(request.covariates, 1000) or covariates
        sentences.append(
            f"The variables were first regressed on {covariates}, and all inference allows for the "
            "estimated coefficients."
        )
    if study.options.get("missing") == "em":
        sentences.append(
            "Incomplete observations were used by the EM algorithm (Little, 1988), which assumes "
            "that values are missing at random."
        )
    elif "missing" in study.options:
        sentences.append("Each correlation used the observations that had both of its values.")
    elif fit.n < study.rows:
        sentences.append("Incomplete observations were left out.")
    return sentences


def _on_the_resamples(study: Study, found_communities: bool) -> list[str]:
    script, count = study.script, f"{study.request.n_resamples:,}"
    sentences = [
        "Communities were found by the Louvain method on the absolute weights (Blondel et al., "
        "2008), and bridge strength (Jones et al., 2021) refers to them."
        if found_communities
        else "Bridge strength (Jones et al., 2021) refers to the variables' given groups."
    ]
    if script.get("bootstrap") is not None:
        repeated = "the fit" if study.request.graph is not None else "the search and the fit"
        sentences.append(
            f"Bootstrap intervals come from repeating {repeated} on {count} resamples."
        )
    if script.get("stability") is not None:
        sentences.append(
            f"The stability of the centralities was judged on {count} case-dropping subsamples "
            "(Epskamp et al., 2018)."
        )
    if script.get("groups") is not None:
        sentences.append(
            f"The groups were compared on {count} resamples under the hypothesis of one network, "
            "by the studentised differences of their partial correlations, with p-values adjusted "
            "for the number of edges (Westfall & Young, 1993)."
        )
    return sentences


def methods(study: Study, found_communities: bool) -> tuple[str, list[str]]:
    """Return the paragraph, and the works that it cites."""
    fit = study.script["fit"]
    opening = (
        f"We estimated a Gaussian graphical model of {len(fit.names):,} variables from {fit.n:,} "
        f"observations, with robfitcongraph {__version__} for Python. The partial correlations "
        f"rest on {_SCATTERS[study.estimator]}."
    )
    rest = [
        *_on_the_data(study),
        _on_the_graph(study),
        *_on_the_resamples(study, found_communities),
    ]
    text = " ".join([opening, *rest])
    return text, [entry for key, entry in _REFERENCES.items() if key in text]
