"""Redraw the pictures of the manual, by running each page's examples and keeping what they draw."""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
EXAMPLE = re.compile(r"```python\n(.*?)```", re.DOTALL)

with tempfile.TemporaryDirectory() as scratch:  # Examples write other files too.
    os.chdir(scratch)
    for page in sys.argv[1:] or sorted(path.name for path in DOCS.glob("*.md")):
        code = "".join(EXAMPLE.findall((DOCS / page).read_text("utf-8")))
        if "savefig" in code:
            exec(code, {})
    for picture in Path(scratch).glob("*.png"):
        shutil.copy(picture, DOCS / "images")
    os.chdir(DOCS)
