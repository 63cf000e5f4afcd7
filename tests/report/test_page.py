"""The page: its script gives its numbers, names stay text, and it needs nothing beside it."""

import html
import re
import shutil
import subprocess
import sys
import warnings

import cases
import numpy as np
import pandas as pd
import pytest
import robfitcongraph as rf

HOSTILE = [
    "</pre><script>alert(1)</script>",
    "a'); open('made', 'w'); ('",
    '$x^$ \\ "\n#',
    "größe, kg",
]
NUMBER = re.compile(r"(?<![\w.'])[-\u2212]?\d[\d,]*\.?\d*(?:e-\d+)?%?")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("pages")


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    X = cases.sample(cases.cycle(6), 300, 5, rng)
    X[rng.random(X.shape) < 0.02] = np.nan
    frame = pd.DataFrame(X, columns=[*HOSTILE, "e", "f"])
    return frame.assign(id=range(300), age=rng.uniform(20, 70, 300), arm=["<i>old", "new"] * 150)


@pytest.fixture(scope="module", params=["found", "tested"])
def page(request, folder, table):
    table.to_csv(source := folder / "data.csv", sep=";", decimal=",", index=False)
    graph = [("e", "f"), (HOSTILE[0], HOSTILE[1])] if request.param == "tested" else None
    options = {"groups": "arm", "covariates": ["age"], "graph": graph, "n_resamples": 200}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rf.FitWarning)
        return rf.report(source, folder / f"{request.param}.html", **options)


def script_of(text):
    return html.unescape(re.search("<code>(.*)</code>", text, re.DOTALL)[1])


def holds(printed, shown):
    """Tell whether each number that is shown is one of those printed, rounded."""
    values = np.array([float(x.replace(",", "").rstrip("%")) for x in NUMBER.findall(printed)])
    for one in NUMBER.findall(html.unescape(shown).replace("< 0.001", "")):
        value = float(one.replace("\u2212", "-").replace(",", "").rstrip("%"))
        digits, scale = len(one.rstrip("%").partition(".")[2]), 100 if "%" in one else 1
        if not (abs(scale * values - value) <= 0.5001 * 10**-digits).any():
            return False
    return True


def test_the_script_prints_every_number_on_the_page(page, folder):
    text = page.read_text("utf-8")
    (folder / "script.py").write_text(script_of(text), "utf-8")
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "script.py"],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert not (folder / "made").exists()
    lines = done.stdout.splitlines()

    results = text[text.index("</h1>") : text.index("<h2>Methods")]
    rows = [re.findall(r'<td class="number">(.*?)</td>', row) for row in results.split("<tr>")]
    assert sum(map(bool, rows)) > 20
    for cells in filter(None, rows):  # The numbers of a row stand on one line.
        assert any(holds(line, " ".join(cells)) for line in lines), cells
    prose = re.findall(r'<p class="lead">(.*?)</p>|(The table has.*)|(there are.*)', results)
    assert holds(done.stdout, " ".join(sum(prose, ())).replace("5% level", ""))


def test_the_numbers_are_those_of_the_library(page, table):
    adjusted = rf.adjust_for(table.iloc[:, :6], table[["age"]])
    names = {}
    exec(script_of(page.read_text("utf-8")).split("# Intervals")[0], names)
    expected = rf.fit_graph(adjusted, names["fit"].graph.adjacency, missing="em")
    assert names["fit"].n == 300
    assert names["fit"].partial_correlation == pytest.approx(expected.partial_correlation, abs=1e-4)


def test_names_stay_text_and_nothing_is_fetched(page):
    text = page.read_text("utf-8")
    assert not re.search("<script|<i>|<link|@import|url\\(", text)
    assert html.escape(HOSTILE[0]) in text
    assert all(x.startswith("data:") for x in re.findall(r'(?:src|srcset|href)="([^"]*)', text))
    assert "&#x27;id&#x27; (an identifier)" in text
    cited = set(
        re.findall(r"\((\w+)[^()]*?, (\d{4})[;)]", html.unescape(text).split("<h2>Methods")[1])
    )
    assert len(cited) >= 5
    assert all(re.search(rf"<li>{name},[^<]*\({year}\)", text) for name, year in cited)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_it_fits_a_phone_and_prints_without_a_network(page):
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_context(viewport={"width": 360, "height": 700}, offline=True).new_page()
        faults = []
        for event in ("requestfailed", "dialog", "console"):
            tab.on(event, lambda what: faults.append(what))
        tab.goto(page.as_uri())
        assert tab.evaluate("document.documentElement.scrollWidth") == 360
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 300)")
        tab.set_viewport_size({"width": 640, "height": 900})  # A4, within its margins.
        tab.emulate_media(media="print")
        assert tab.evaluate("document.documentElement.scrollWidth") == 640
        assert tab.pdf().startswith(b"%PDF")
        browser.close()
    assert not faults


@pytest.mark.filterwarnings("ignore::robfitcongraph.FitWarning")
@pytest.mark.parametrize("kind", ["array", "adjusted", "unrelated", "ordinal", "wide"])
def test_tables_in_memory(kind, folder, marks):
    rng, options = np.random.default_rng(0), {}
    X = {
        "array": np.array(marks),
        "adjusted": rf.adjust_for(marks, "algebra"),
        "unrelated": rng.standard_normal((500, 3)),
        "ordinal": np.array(marks) // 25,
        "wide": cases.one_factor(12, 15, 0.6, 5, rng),
    }[kind]
    if kind == "ordinal":
        options = {"estimator": "ordinal", "groups": np.arange(88) % 2}
    before = np.array(X)
    text = rf.report(X, folder / "own.html", n_resamples=20, **options).read_text("utf-8")
    names = {"X": X, "labels": options.get("groups")}
    exec(script_of(text), names)
    assert f"The network joins {names['fit'].graph.n_edges} of" in text
    assert np.array_equal(X, before)


def test_a_finding_is_on_the_page_and_is_warned_of(folder):
    X = cases.batch(cases.cycle(8), 400, np.inf, 0.1, 0.3, np.random.default_rng(0), shift=12)
    with pytest.warns(rf.FitWarning) as caught:
        text = rf.report(X, folder / "own.html", n_resamples=20).read_text("utf-8")
    assert "depart together" in str(caught[0].message)
    assert "depart together" in text
    assert "in 400 rows" in text
