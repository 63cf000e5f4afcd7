"""The definitions, written out in NumPy, to hold fits against."""

import numpy as np
from scipy.optimize import brentq


def scaled_gap(a, b):
    """The largest difference of two scatter matrices, on the correlation scale of the second."""
    root = np.sqrt(np.diag(b))
    return abs((a - b) / np.outer(root, root)).max()


def squared_distances(X, mu, S):
    root = np.sqrt(np.diag(S))
    Y = (np.asarray(X) - mu) / root
    return np.einsum("ij,ji->i", Y, np.linalg.solve(S / np.outer(root, root), Y.T))


def constraint_gap(W, S, graph):
    """How far W is from equalling S on the graph, with an inverse that is zero off it."""
    kept = np.asarray(graph, dtype=bool) | np.eye(len(S), dtype=bool)
    root = np.sqrt(np.diag(W))
    K = np.linalg.inv(W / np.outer(root, root))
    return np.maximum(scaled_gap(np.where(kept, W, S), S), scaled_gap(np.where(kept, K, 0), K))


def equation_gap(X, fit, center=False):
    """How far a direct fit, or one of the complete graph, is from solving its equations."""
    X = np.asarray(X, dtype=float)
    n, p = X.shape
    r = squared_distances(X, fit.mu, fit.Shat)
    w = (
        np.full(n, n / (n - 1 + center))
        if np.isinf(fit.df)
        else (fit.df + p) / (fit.df + r + 1e-300)
    )
    u = np.sqrt(w) if fit.df == 0 else w
    root = np.sqrt(np.diag(fit.Shat))
    Y = (X - fit.mu) / root
    if fit.df == 0 and (on := r < 1e-7).any() and not center:
        # Like a median, Tyler's location can be a row. Its direction is then what balances the
        # others, and must be no longer than a unit vector.
        Y[on], u[on], w[on] = -(u[~on] @ Y[~on]) / on.sum() / np.sqrt(p), np.sqrt(p), p
        length = squared_distances(Y[on], 0, fit.Shat / np.outer(root, root))
        assert length.max() < 1 + 1e-5
        w *= n / (n - on.sum() + length.sum())
    shift = 0 if center else abs(u @ Y / u.sum()).max()
    return np.maximum(
        shift, constraint_gap(fit.Shat / np.outer(root, root), (Y.T * w) @ Y / n, fit.graph)
    )


def left_out_scatter(X, df):
    """The covariance under weights from each row's distance to the others, refitted without it."""
    (n, p), w = X.shape, np.ones(len(X))
    ridge, offsets = min(0.5, p / (n + p)), X - np.median(X, axis=0)
    spreads = [np.median(abs(column[column != 0])) for column in offsets.T]
    marginal = ((offsets / spreads) ** 2).sum(axis=1)
    least = np.maximum(marginal / np.median(marginal), 1) / 4
    for _ in range(30):
        Y = X - w @ X / n
        Y, r = Y / np.sqrt(w @ Y**2 / n), np.empty(n)
        for i in range(n):
            v = np.where(np.arange(n) == i, 0, w)
            Z = Y - v @ Y / v.sum()
            r[i] = Z[i] @ np.linalg.solve((1 - ridge) * (Z.T * v) @ Z / n + ridge * np.eye(p), Z[i])
        r = np.maximum(r / np.median(r), least)
        r *= brentq(lambda c, r=r: np.mean((df + p) / (df + c * r)) - 1, 1e-6, 1e6, xtol=1e-14)
        w = (df + p) / (df + r)
    Y = X - w @ X / n
    return (Y.T * w) @ Y / n
