"""Estimators for scikit-learn. They need the ``sklearn`` extra."""

from ._lasso import RobustGraphicalLasso
from ._lasso_cv import RobustGraphicalLassoCV
from ._model import RobustGraphicalModel

__all__ = ["RobustGraphicalLasso", "RobustGraphicalLassoCV", "RobustGraphicalModel"]

for _name in __all__:  # A pickle names a class by its public path.
    globals()[_name].__module__ = __name__
