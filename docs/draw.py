"""Redraw the pictures of the manual, by running each page's examples in the images folder."""

import os
import re
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent

os.chdir(DOCS / "images")
for page in sys.argv[1:] or sorted(path.name for path in DOCS.glob("*.md")):
    code = "".join(re.findall(r"```python\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL))
    if "savefig" in code:
        exec(code, {})
