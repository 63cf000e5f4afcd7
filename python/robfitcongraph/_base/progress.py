"""A progress bar, for those who ask for one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from . import arguments
from .errors import import_extra


@contextmanager
def progress_bar(wanted: bool, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with the number of steps that have ended, of ``total`` if known."""
    if not arguments.flag("progress", wanted):
        yield lambda done: None
        return
    with import_extra("tqdm.auto", "progress").tqdm(total=total, unit=unit) as bar:
        yield lambda done: bar.update(done - bar.n)
        bar.update((total or bar.n) - bar.n)
