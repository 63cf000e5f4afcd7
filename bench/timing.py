"""What the benchmarks share: a fair clock, Markdown tables, a command line, and peers to ask."""

import argparse
import io
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

_ROBPY = """
import io, sys, time, warnings, numpy as np, robpy.covariance
warnings.simplefilter("ignore")
X = np.load(io.BytesIO(sys.stdin.buffer.read()))
start = time.perf_counter()
scatter = getattr(robpy.covariance, sys.argv[1])().fit(X).covariance_
print(time.perf_counter() - start, *scatter.ravel())
"""


def least_times(calls: dict[str, Callable[[], object]], rounds: int = 25) -> dict[str, float]:
    """Return each call's least time in seconds. The calls alternate, so noise hits them alike."""
    best = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            until = time.perf_counter() + 0.05  # A short call gets many tries in its turn.
            while (start := time.perf_counter()) < until:
                call()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|" + "---|" * len(titles))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return "-" if np.isnan(value) else f"{float(f'{value:.3g}'):,g}"


def run_parts(description: str, *parts: Callable[..., None], samples: int | None = None) -> None:
    """Run the part that --only names, or all. With `samples`, each gets the value of --samples."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=by_name)
    if samples:
        parser.add_argument("--samples", type=int, default=samples)
    options = vars(parser.parse_args())
    only = options.pop("only")
    for part in [by_name[only]] if only else parts:
        part(**options)


def run_r(script: str, packages: Iterable[str], **matrices: np.ndarray) -> list[float] | None:
    """Run a script on these matrices and return the numbers it prints; None if R lacks anything."""
    if not shutil.which("Rscript"):
        return None
    lines = [f"if (!suppressMessages(require({name}))) quit(status = 77)" for name in packages]
    with tempfile.TemporaryDirectory() as folder:
        for name, matrix in matrices.items():
            np.asarray(matrix, dtype=float).T.tofile(Path(folder, name))
            lines.append(
                f"{name} <- matrix(readBin('{name}', 'double', {matrix.size}), {len(matrix)})"
            )
        Path(folder, "script.R").write_text("\n".join([*lines, script]))
        done = subprocess.run(["Rscript", "script.R"], cwd=folder, capture_output=True, text=True)
    if done.returncode == 77:
        return None
    if done.returncode:
        raise RuntimeError(done.stderr)
    return [float(word) for word in done.stdout.split()]


def run_robpy(estimator: str, X: np.ndarray) -> tuple[float, np.ndarray] | None:
    """Return the seconds and the scatter of one of robpy's estimators; None if it is not at hand.

    It runs under the Python that ROBPY_PYTHON names, because robpy pins its own dependencies.
    """
    if not (python := os.environ.get("ROBPY_PYTHON")):
        return None
    np.save(stream := io.BytesIO(), X)
    command = [python, "-c", _ROBPY, estimator]
    done = subprocess.run(command, input=stream.getvalue(), capture_output=True, check=True)
    seconds, *entries = map(float, done.stdout.split())
    return seconds, np.reshape(entries, (X.shape[1], -1))
