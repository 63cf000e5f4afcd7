"""Redraw the pictures of the plots page, by running its examples in the images folder."""

import os
import re
from pathlib import Path

DOCS = Path(__file__).resolve().parent

os.chdir(DOCS / "images")
exec("".join(re.findall(r"```python\n(.*?)```", (DOCS / "plots.md").read_text("utf-8"), re.DOTALL)))
