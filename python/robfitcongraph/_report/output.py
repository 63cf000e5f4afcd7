"""Writing a page whole, or not at all."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a path that cannot be written or that must not be."""
    if any(path.exists() and other.exists() and path.samefile(other) for other in inputs):
        raise ValueError(f"the report would replace its input, {str(path)!r}. Give it another name")
    if path.exists() and (not path.is_file() or path.suffix.lower() not in (".html", ".htm")):
        raise ValueError(f"{str(path)!r} exists, and is no HTML page. Give the report another name")
    if not os.access(folder := path.resolve().parent, os.W_OK) or not folder.is_dir():
        raise OSError(f"cannot write {str(path)!r}: its folder does not exist, or is read-only")


def write_whole(path: Path, text: str) -> None:
    path = path.resolve()
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
