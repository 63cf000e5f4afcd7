"""The options that have no meaning for ordinal columns."""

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
