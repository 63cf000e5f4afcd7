"""What ordinal columns rule out: some options, and tables that are too wide for memory."""

from .._base import core
from .._base.machine import require_memory

_INSTEAD = {
    "df": "no row is weighted",
    "center": "the latent variables have the mean 0",
    "elliptical": "the latent variables are normal. For one given variance factor, pass sigma1",
    "direct": "the graph is fitted once, to the polychoric correlations",
}


def refuse_with_ordinal(**given: bool) -> None:
    """Raise for the first of these options that was given."""
    for option, is_given in given.items():
        if is_given:
            raise ValueError(
                f"{option} has no meaning with ordinal=True: {_INSTEAD[option]}. Leave one out"
            )


def check_ordinal_size(p: int, threads: int) -> None:
    """Allow for three tables of each two levels, and for copies of the correlations' covariance."""
    covariance = p**4 / 4 if p <= core.most_for_covariance else 0
    require_memory(
        3 * ((core.most_levels + 1) * p) ** 2 + (5 + threads) * (covariance + 160 * p * p),
        f"a fit of {p:,} ordinal variables",
        "Use fewer variables or threads.",
    )
