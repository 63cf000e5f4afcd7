"""A folder of the core includes only from those below it. import-linter does this for Python."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

CPP = Path(__file__).parents[1] / "cpp"
LAYERS = [
    "base",
    "rows",
    "constraint",
    "loop",
    "estimators",
    "inference",
    "checks",
    "search",
    "studies",
]
SOURCES = {f"{path.parent.name}/{path.name}": path for path in CPP.glob("src/*/*")}
HEADERS = {f"robfitcongraph/{path.name}": path for path in CPP.glob("include/*/*")}
INCLUDES = {
    name: re.findall(r'#include "(.+)"', path.read_text())
    for name, path in (SOURCES | HEADERS).items()
}

# A public header belongs to the folder of its source file. These have none.
FOLDER_OF = {path.stem: path.parent.name for path in SOURCES.values()} | {
    "execution": "base",
    "types": "base",
    "design": "rows",
    "weight_function": "rows",
    "resampling": "studies",
}


def level(name):
    return LAYERS.index(FOLDER_OF[Path(name).stem] if name in HEADERS else Path(name).parent.name)


def test_no_file_includes_one_from_above():
    assert {path.name for path in CPP.glob("src/*")} == set(LAYERS)
    assert not [(a, b) for a, included in INCLUDES.items() for b in included if level(b) > level(a)]


def test_there_is_no_circle_and_public_headers_stand_alone():
    assert set(TopologicalSorter(INCLUDES).static_order()) == set(INCLUDES)
    assert all(set(INCLUDES[header]) <= set(HEADERS) for header in HEADERS)
