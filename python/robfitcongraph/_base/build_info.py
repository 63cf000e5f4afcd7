"""What was built, and what is in use."""

from importlib.metadata import version
from typing import Any

from . import core
from .machine import default_threads

__version__ = version("robfitcongraph")


def build_info() -> dict[str, Any]:
    """Describe the build in use, for benchmarks and bug reports.

    The environment variable ``ROBFITCONGRAPH_ISA`` (``baseline``, ``avx2`` or ``avx512``), read
    at import, caps the instruction set.

    Returns
    -------
    dict
        ``version``; ``instruction_set``, the one in use; ``instruction_sets``, all that this
        installation can run here; ``threads``, what ``n_threads=None`` means now; and the
        versions of ``eigen`` and the ``compiler``.

    Examples
    --------
    >>> from robfitcongraph import build_info
    >>> build_info()["eigen"]
    '3.4.1'
    """
    return {
        "version": __version__,
        "instruction_set": core.instruction_set,
        "instruction_sets": list(core.available),
        "threads": default_threads(),
        "eigen": core.eigen_version,
        "compiler": core.compiler,
    }
