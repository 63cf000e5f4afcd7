"""Pictures of a fit. They need the ``plot`` extra.

Each function draws on the axes it is given, or on a new figure, and returns them. None changes a
global setting. Colour is never the only cue, and names are drawn as plain text.
"""

from .._base.frozen import publish as _publish
from ._charts import distances, edges, matrix
from ._layout import layout
from ._network import graph
from ._pairs import pairs
from ._path import path

__all__ = ["distances", "edges", "graph", "layout", "matrix", "pairs", "path"]

_publish(globals())
