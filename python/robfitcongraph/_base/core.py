"""The best build of the C++ core that this machine can run. ``core.pyi`` lists its contents."""

import importlib
import importlib.util
import os

from . import _cpu

_FOLDER = __name__.rpartition(".")[0]
_LADDER = ("baseline", "avx2", "avx512")

available = [
    name for name in _cpu.instruction_sets() if importlib.util.find_spec(f"{_FOLDER}._core_{name}")
]


def _choose() -> str:
    """Return the best available set. The environment can lower it, but never raise it."""
    ceiling = os.environ.get("ROBFITCONGRAPH_ISA", "").strip().lower() or _LADDER[-1]
    if ceiling not in _LADDER:
        raise ImportError(f"ROBFITCONGRAPH_ISA is {ceiling!r}; use one of {', '.join(_LADDER)}")
    allowed = [name for name in available if _LADDER.index(name) <= _LADDER.index(ceiling)]
    if not allowed:
        raise ImportError(f"this installation has no build up to {ceiling!r} that the CPU can run")
    return allowed[-1]


instruction_set = _choose()
_module = importlib.import_module(f"{_FOLDER}._core_{instruction_set}")
globals().update({name: item for name, item in vars(_module).items() if not name.startswith("_")})
