"""Every example in the README, the manual and the docstrings runs, and prints what it shows."""

import doctest
import inspect
import re
from pathlib import Path

import pytest
import robfitcongraph as rf
from robfitcongraph._fitting.network import Network
from robfitcongraph._report.command import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```\n)?", re.DOTALL)

MODULES = (rf, rf.datasets, rf.plot, rf.sklearn)
PUBLIC = {getattr(module, name): module for module in MODULES for name in module.__all__}
PUBLIC |= {Network: rf}  # GraphFit and LassoFit inherit its methods.
DOCSTRINGS = [
    test
    for item, module in PUBLIC.items()
    if callable(item)
    for test in doctest.DocTestFinder().find(item, module=False, globs=vars(rf) | vars(module))
    if test.examples
]


@pytest.fixture(autouse=True)
def _no_download(request, monkeypatch, tmp_path):
    def local_copy(file, cache_dir):
        return request.getfixturevalue("data_folder") / file

    monkeypatch.setattr(rf.datasets._published, "download", local_copy)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_a_page(page, capsys):
    namespace = {}
    for code, shown in EXAMPLE.findall(page.read_text("utf-8")):
        exec(code, namespace)
        assert capsys.readouterr().out == shown


def test_the_first_command_of_the_readme_prints_the_edges_that_it_shows(capsys):
    readme = (ROOT / "README.md").read_text("utf-8")
    file = re.search(r"^robfitcongraph (\S+\.csv)", readme, re.MULTILINE)[1]
    assert main([str(ROOT / file)]) == 0
    _, shown = EXAMPLE.search(readme).groups()
    assert set(shown.splitlines()) <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize("docstring", DOCSTRINGS, ids=lambda test: test.name)
def test_a_docstring(docstring, request):
    if ".fetch_" in f".{docstring.name}":
        request.getfixturevalue("data_folder")  # Skips here; doctest would report a failure.
    assert doctest.DocTestRunner(verbose=False).run(docstring).failed == 0


def test_every_public_name_has_an_example_and_a_place_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    for module in MODULES:
        for name in set(module.__all__) - {"datasets", "robFitConGraph"}:
            assert f"::: {module.__name__}.{name}\n" in reference
            if inspect.isfunction(item := getattr(module, name)):
                assert ">>>" in item.__doc__
