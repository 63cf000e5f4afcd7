"""What the estimators share: how they read rows, and how they measure them."""

from __future__ import annotations

import math
from typing import Any, ClassVar

import numpy as np
from scipy.linalg import solve_triangular

from .. import GraphFit, LassoFit, datasets, find_eta
from .._base import arguments
from .._base.density import log_constant
from .._base.errors import import_extra
from .._base.frames import frame_columns, is_frame
from .._base.portable import from_portable, to_portable
from .._base.types import Categories, Floats, TableLike
from .._input.carried import notes_of, with_notes
from .._input.columns import read_as_fitted, read_column
from .._input.tables import read_table
from .._search.validation import latent_score

_base = import_extra("sklearn.base", "sklearn")
_routing = import_extra("sklearn.utils.metadata_routing", "sklearn")
_validation = import_extra("sklearn.utils.validation", "sklearn")


class Covariance(_base.BaseEstimator):  # type: ignore[misc, name-defined]
    # X_test is another name for the rows, and no metadata for a pipeline to route.
    __metadata_request__score: ClassVar = {"X_test": _routing.UNUSED}

    df: float
    missing: str
    location_: Floats
    covariance_: Floats
    precision_: Floats
    ordinal: bool = False  # For an estimator that was pickled without it.
    _categories: Categories = ()  # Of the fitted columns. An earlier release's pickle has none.

    def __getstate__(self) -> Any:
        return to_portable(super().__getstate__())

    def __setstate__(self, state: Any) -> None:
        super().__setstate__(from_portable(state))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing != "raise"
        return tags

    def _fewest_rows(self) -> int:
        return 2 if getattr(self, "covariance", None) else 3

    def _with_fitted_levels(self, X: TableLike) -> Any:
        """Return new rows, with each category as the number that it had in `fit`."""
        if is_frame(X):
            labels, columns = frame_columns(X)
        else:
            cells = np.asanyarray(X, dtype=object if isinstance(X, list | tuple) else None)
            if cells.dtype.kind not in "OU" or cells.shape[1:] != self.location_.shape:
                return read_table(X).values if np.ma.isMaskedArray(X) else X
            labels, columns = list(range(cells.shape[1])), list(cells.T)
        fitted = dict(self._categories)
        return np.column_stack(
            [
                read_as_fitted(column, name, fitted[j])
                if j in fitted
                else read_column(column, name)[0]
                for j, (name, column) in enumerate(zip(labels, columns, strict=True))
            ]
        )

    def _read(self, X: TableLike, reset: bool) -> Any:
        """Check X as scikit-learn does, but respect masks and categories, and name bad columns."""
        if is_frame(X) and not reset:  # The categories go by position, so the names come first.
            _validation.validate_data(self, X, reset=False, skip_check_array=True)
        values, categories = X, () if reset else self._categories
        if categories:
            values = self._with_fitted_levels(X)
        elif is_frame(X) or np.ma.isMaskedArray(X):
            values, _, _, categories, *_ = read_table(X)
        rows = _validation.check_array(
            values,
            dtype=np.float64,
            ensure_all_finite=(self.missing == "raise" and not (self.ordinal and reset))
            or "allow-nan",
            ensure_min_samples=self._fewest_rows() if reset else 1,
            ensure_min_features=2 if reset else 1,
            estimator=self,
            input_name="X",
        )
        if reset or not is_frame(X):
            _validation.validate_data(
                self, X if is_frame(X) else rows, reset=reset, skip_check_array=True
            )
        if reset:
            self._categories = categories
        return rows

    def _arguments(self, X: TableLike, *parameters: str) -> tuple[Any, dict[str, Any]]:
        """Check X, and return it with its labels, and these parameters and the shared ones."""
        rows = self._read(X, reset=True)
        keys = ("df", "missing", "tol", "max_iter", "n_threads", "ordinal", *parameters)
        options = {key: getattr(self, key) for key in keys}
        options["center"] = 0 if self.assume_centered else None
        labelled = is_frame(X) or isinstance(X, datasets.Dataset)
        return X if labelled else with_notes(rows, notes_of(X)), options

    def _keep(self, fit: GraphFit | LassoFit, size: float = 1) -> None:
        """Set the attributes from a fit whose scatter is to be multiplied by ``size``."""
        factor = 1 if self.ordinal else size / find_eta(math.inf, self.df, len(fit.names))
        self.result_, self.graph_ = fit, fit.graph
        self.location_ = np.zeros(len(fit.names)) if fit.mu is None else np.array(fit.mu)
        self.scatter_ = fit.Shat * size
        self.covariance_, self.precision_ = fit.Shat * factor, fit.precision / factor

    def get_precision(self) -> Floats:
        """Return ``precision_``.

        Examples
        --------
        >>> RobustGraphicalModel().fit(datasets.load_marks()).get_precision().shape
        (5, 5)
        """
        _validation.check_is_fitted(self)
        return self.precision_

    def error_norm(
        self,
        comp_cov: TableLike,
        norm: str = "frobenius",
        scaling: bool = True,
        squared: bool = True,
    ) -> float:
        """Return how far ``covariance_`` lies from another matrix, as scikit-learn's estimators do.

        ``norm`` is "frobenius" or "spectral". With ``scaling``, its square is divided by p.

        Examples
        --------
        >>> model = RobustGraphicalModel().fit(datasets.load_marks())
        >>> round(model.error_norm(model.covariance_ + 1), 6)
        5.0
        """
        _validation.check_is_fitted(self)
        order = (
            2 if arguments.choice("norm", norm, ("frobenius", "spectral")) == "spectral" else None
        )
        other, p = _validation.check_array(comp_cov, input_name="comp_cov"), len(self.covariance_)
        if other.shape != (p, p):
            raise ValueError(f"comp_cov must have the shape ({p}, {p}), not {other.shape}")
        square = float(np.linalg.norm(other - self.covariance_, order)) ** 2 / (p if scaling else 1)
        return square if squared else math.sqrt(square)

    def _measure(self, X: TableLike, matrix: str) -> tuple[Floats, Floats, Floats]:
        """Return each row's squared distance, log determinant and size, on the values it has."""
        _validation.check_is_fitted(self)
        centred = self._read(X, reset=False) - self.location_
        seen = ~np.isnan(centred)
        patterns, pattern_of = np.unique(seen, axis=0, return_inverse=True)
        distances, log_dets = np.zeros((2, len(centred)))
        for k, columns in enumerate(patterns):
            if columns.any():
                rows = pattern_of.ravel() == k
                factor = np.linalg.cholesky(getattr(self, matrix)[np.ix_(columns, columns)])
                whitened = solve_triangular(factor, centred[np.ix_(rows, columns)].T, lower=True)
                distances[rows] = (whitened**2).sum(axis=0)
                log_dets[rows] = 2 * np.log(np.diag(factor)).sum()
        return distances, log_dets, seen.sum(axis=1)

    def mahalanobis(self, X: TableLike) -> Floats:
        """Return the squared distance of each row from ``location_``, under ``covariance_``.

        Examples
        --------
        >>> marks = datasets.load_marks()
        >>> RobustGraphicalModel().fit(marks).mahalanobis(marks).shape
        (88,)
        """
        if self.ordinal:
            raise ValueError(
                "mahalanobis has no meaning with ordinal=True: a row has no distance on the latent "
                "scale. find_bad_rows finds careless rows"
            )
        distances, _, sizes = self._measure(X, "covariance_")
        return np.where(sizes > 0, distances, np.nan)

    def score(
        self, X: TableLike | None = None, y: object = None, *, X_test: TableLike | None = None
    ) -> float:
        """Return the mean log likelihood of the rows, under the t law with ``df`` and ``scatter_``.

        ``X_test`` is scikit-learn's name for ``X``. A Gaussian estimator's ``score`` is on the same
        scale, so the higher one predicts the rows better; but on heavy tails the t law alone wins
        much of that. To compare the matrices alone, pass ``precision_`` to
        ``sklearn.covariance.log_likelihood``.

        With ``ordinal=True`` it is the normal likelihood of latent rows that have the polychoric
        correlations of these, so it needs many rows at a time.

        Examples
        --------
        >>> marks = datasets.load_marks()
        >>> -20 < RobustGraphicalModel().fit(marks[::2]).score(marks[1::2]) < -19
        True
        """
        rows = X_test if X is None else X
        if rows is None or (X is not None and X_test is not None):
            raise TypeError("score takes the rows once, as X or as X_test")
        if self.ordinal:
            _validation.check_is_fitted(self)
            return latent_score(self._read(rows, reset=False), self.precision_)
        distances, log_dets, sizes = self._measure(rows, "scatter_")
        r, log_det, p = (values[sizes > 0] for values in (distances, log_dets, sizes))
        df, constant = self.df, log_constant(self.df, p)
        loss = r if df == math.inf else (df + p) * np.log1p(r / df)
        return float(np.mean(constant - (log_det + loss) / 2))
