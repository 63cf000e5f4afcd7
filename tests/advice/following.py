"""Reading what a call advises, and judging the result of following it."""

import re
import warnings

import cases
import numpy as np
import robfitcongraph as rf

CYCLE = cases.cycle(6)
ROWS = cases.sample(CYCLE, 300, 5, np.random.default_rng(0))
LONG_CYCLE = cases.cycle(40)
FEW_ROWS = cases.sample(LONG_CYCLE, 36, np.inf, np.random.default_rng(0))
ROWS.flags.writeable = FEW_ROWS.flags.writeable = False


def heard(call, *args, **options):
    """Return the result of a call, or None if it refuses; and its error, warnings and notes."""
    result, texts = None, []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", rf.FitWarning)
        try:
            result = call(*args, **options)
        except (ValueError, TypeError) as error:
            texts.append(str(error))
    texts += [str(one.message) for one in caught]
    texts += getattr(result.fit if isinstance(result, rf.Selection) else result, "notes", ())
    return result, "\n".join(texts)


def told(pattern, call, *args, **options):
    """Return the match of a remedy in what the call says. Its ``string`` is all that was said."""
    said = heard(call, *args, **options)[1]
    match = re.search(pattern, said, re.IGNORECASE)
    assert match, said
    return match


def untold(pattern, call, *args, **options):
    """Return the result of a call that may say other things, but not this."""
    result, said = heard(call, *args, **options)
    assert result is not None, said
    assert not re.search(pattern, said, re.IGNORECASE), said
    return result


def silent(call, *args, **options):
    """Return the result of a call that has nothing to say."""
    return untold(".", call, *args, **options)


def true_partial(graph):
    """The partial correlations behind `cases.sample`, with a zero diagonal."""
    return graph * 0.8 / max(np.linalg.eigvalsh(1.0 * graph)[-1], 1)


def error(fit, graph=CYCLE):
    """The largest error of a partial correlation."""
    return abs(np.triu(fit.partial_correlation - true_partial(graph), 1)).max()


def gap(fit, clean):
    """The largest difference from the correlations of the clean table's fit."""
    return abs(fit.correlation - clean.correlation).max()


def edges(found, graph):
    """Count the true and the false edges of a result."""
    chosen = np.triu(found.graph.adjacency)
    return (chosen & graph).sum(), (chosen & ~graph).sum()


def finds(found, graph):
    """Tell whether a search among few rows has half of the edges, and is right in two of three."""
    true, false = edges(found, graph)
    return true >= graph.sum() / 4 and false <= true / 2


def changed(X, where, value):
    X = np.array(X)
    X[where] = value
    return X


def at_random(X, share, seed=1):
    return np.random.default_rng(seed).random(np.shape(X)) < share
