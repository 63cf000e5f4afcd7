"""Pictures of a fit. They need the ``plot`` extra.

Each function draws on the axes it is given, or on a new figure, and returns them. None changes a
global setting. Sign is never shown by colour alone, and names are drawn as plain text.
"""

from .._base.frozen import publish as _publish
from ._cells import cells
from ._centrality import centrality
from ._charts import distances, edges
from ._comparison import comparison
from ._layout import layout
from ._matrix import matrix
from ._network import graph
from ._pairs import pairs
from ._path import path
from ._rows import rows
from ._stability import centrality_stability, edge_stability
from ._temporal import temporal

__all__ = [
    "cells",
    "centrality",
    "centrality_stability",
    "comparison",
    "distances",
    "edge_stability",
    "edges",
    "graph",
    "layout",
    "matrix",
    "pairs",
    "path",
    "rows",
    "temporal",
]

_publish(globals())
