"""A progress bar for those who ask for one, and a word now and then for anyone who waits."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import arguments
from .errors import import_extra

_FIRST_WORD, _PAUSE, _LONG = 10.0, 60.0, 45.0  # Seconds.


def _is_due(before: float, now: float) -> bool:
    return (before - _FIRST_WORD) // _PAUSE < (now - _FIRST_WORD) // _PAUSE


def _say(text: str) -> None:
    """Write to a terminal or a notebook. A log gets nothing."""
    if sys.stderr and (sys.stderr.isatty() or "ipykernel" in sys.modules):
        print(f"robfitcongraph: {text}", file=sys.stderr, flush=True)


def still_working(before: float, now: float) -> None:
    """Take the seconds that a call of the core had run at its last poll, and at this one."""
    if _is_due(before, now):
        _say(f"still working after {now:.0f} s.")


def _foretelling(total: int | None) -> Callable[[int], None]:
    start, before = time.monotonic(), 0.0

    def report(done: int) -> None:
        nonlocal before
        now = time.monotonic() - start
        if not (total and 0 < done < total):
            still_working(before, now)
        elif _is_due(before, now) and (whole := now * total / done) > _LONG:
            left = whole - now
            wait = f"{left:.0f} s" if left < 120 else f"{left / 60:.0f} minutes"
            _say(f"{done / total:.0%} is done after {now:.0f} s. The rest takes about {wait}.")
        before = now

    return report


@contextmanager
def progress_bar(wanted: bool, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with the number of steps that have ended, of ``total`` if known."""
    if not arguments.flag("progress", wanted):
        yield _foretelling(total)
        return
    with import_extra("tqdm.auto", "progress").tqdm(total=total, unit=unit) as bar:
        yield lambda done: bar.update(done - bar.n)
        bar.update((total or bar.n) - bar.n)
