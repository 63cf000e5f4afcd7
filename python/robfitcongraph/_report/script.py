"""A script that is run as it is written, so that it gives every number that it is shown with."""

import math
import textwrap
from typing import Any

from .._base.errors import import_extra
from .._base.names import plain

_WIDTH = 88


def literal(value: Any) -> str:
    """Return Python's text for a value. It is the only way for a user's text into a script."""
    value = plain(value)
    if isinstance(value, list | tuple):
        items = ", ".join(map(literal, value))
        return f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    if value is None or type(value) in (bool, int, float, str):
        return repr(value)
    raise TypeError(f"a script cannot hold {value!r}")


def keywords(options: dict[str, Any]) -> str:
    return "".join(f", {name}={literal(value)}" for name, value in options.items())


class Script:
    def __init__(self, given: dict[str, Any] | None = None, progress: bool = False) -> None:
        import_extra("pandas", "report")
        self._names: dict[str, Any] = dict(given or {})
        self._lines: list[str] = []
        self.progress = progress
        self.run("import pandas as pd")
        self.run("import robfitcongraph as rf")

    def __getitem__(self, name: str) -> Any:
        return self._names[name]

    def get(self, name: str) -> Any:
        return self._names.get(name)

    def __str__(self) -> str:
        return "\n".join(self._lines) + "\n"

    def section(self, comment: str) -> None:
        """Begin a paragraph. The comment must be our own text."""
        self._lines += ["", f"# {comment}"]

    def run(self, code: str, slow: bool = False) -> None:
        """Run a statement, and keep it if it succeeds. A ``slow`` one ends in a call."""
        exec(f"{code[:-1]}, progress=True)" if slow and self.progress else code, self._names)
        self._lines.append(code)

    def assign(self, name: str, items: list[Any]) -> None:
        """Give a name to a list, in lines that a page can show."""
        lines = [""]
        for item in map(literal, items):
            if lines[-1] and len(lines[-1]) + len(item) > _WIDTH - 6:
                lines.append("")
            lines[-1] += f"{item}, "
        body = textwrap.indent("\n".join(line.rstrip() for line in lines), "    ")
        self.run(f"{name} = {literal(items)}" if len(lines) == 1 else f"{name} = [\n{body}\n]")

    def show(self, expression: str) -> None:
        """Have the script print something, which it need not do here."""
        self._lines.append(f"print({expression})")

    def show_table(self, name: str) -> None:
        self.show(f"{name}.to_pandas().to_string()")
