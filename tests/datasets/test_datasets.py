import hashlib
import http.server
import logging.handlers
import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pooch
import pytest
import rdata
from numpy.testing import assert_allclose, assert_array_equal
from robfitcongraph import Graph, datasets, fit_graph
from robfitcongraph.datasets import _download

NAMES = ("MPA", "GAD", "SAD", "PD", "AG", "SP", "SEP", "ILL")
STAND_IN = pd.DataFrame(np.arange(24.0).reshape(3, 8), columns=NAMES)
STOCKS = {
    "data": pd.DataFrame(np.exp([[0.0, 1], [1, 3], [3, 2]]), columns=["V1", "V2"]),
    "info": np.array(["AA", "BB", "Energy", "Materials", "A Inc.", "B Inc."]),
}
SYMPTOMS = pd.DataFrame(np.arange(78).reshape(3, 26) % 4).add_prefix("item")


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serve a stand-in for the data on loopback, and point the download at it."""
    if not hasattr(rdata, "write_rda"):
        pytest.skip("writing the stand-in needs rdata 1.0, and so Python 3.11")
    rdata.write_rda(
        tmp_path / "served.rda", {"anxieties": STAND_IN, "stockdata": STOCKS, "Rogers": SYMPTOMS}
    )
    state = SimpleNamespace(body=(tmp_path / "served.rda").read_bytes(), status=200, requests=0)

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests += 1
            self.send_response(state.status)
            self.end_headers()
            self.wfile.write(state.body)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        url, digest = f"http://127.0.0.1:{running.server_port}/", hashlib.sha256(state.body)
        for file in _download.SOURCES:
            monkeypatch.setitem(_download.SOURCES, file, (url, digest.hexdigest()))
        yield state
        running.shutdown()


def test_the_download_is_cached_and_silent(server, tmp_path, capfd):
    for _ in range(2):
        assert_array_equal(datasets.fetch_anxieties(cache_dir=tmp_path / "cache"), STAND_IN)
    assert server.requests == 1
    assert capfd.readouterr() == ("", "")


def test_stocks_come_as_returns_with_their_sectors(server, tmp_path):
    stocks = datasets.fetch_stocks(cache_dir=tmp_path / "cache")
    assert_allclose(stocks, [[1, 2], [2, -1]])
    assert (stocks.names, stocks.groups, server.requests) == (
        ("AA", "BB"),
        ("Energy", "Materials"),
        1,
    )


def test_symptoms_come_with_their_disorders(server, tmp_path):
    symptoms = datasets.fetch_symptoms(cache_dir=tmp_path / "cache")
    assert_array_equal(symptoms, SYMPTOMS)
    assert symptoms.groups[15:17] == ("Depression", "OCD")
    assert (symptoms.names, server.requests) == (tuple(SYMPTOMS), 1)


def test_the_published_symptoms(data_folder):
    file = data_folder / "Rogers.rda"
    assert hashlib.sha256(file.read_bytes()).hexdigest() == _download.SOURCES[file.name].sha256
    symptoms = datasets.fetch_symptoms(file)
    assert (symptoms.shape, symptoms.names[16]) == ((408, 26), "obtime")
    with pytest.raises(ValueError, match="does not hold the Rogers data"):
        datasets.fetch_symptoms(data_folder / "bfi.rda")


def test_the_published_stocks(stocks, data_folder):
    assert (stocks.shape, len(set(stocks.names)), len(set(stocks.groups))) == ((1257, 452), 452, 10)
    with pytest.raises(ValueError, match="does not hold the stock data"):
        datasets.fetch_stocks(data_folder / "anxieties.rda")


def test_a_changed_download_is_refused(server, tmp_path):
    server.body += b"!"
    with pytest.raises(ValueError, match="SHA256"):
        datasets.fetch_anxieties(cache_dir=tmp_path / "cache")
    assert not list((tmp_path / "cache").iterdir())


def test_a_failed_download_says_what_to_do(server, tmp_path):
    server.status = 404
    with pytest.raises(OSError, match="pass its path"):
        datasets.fetch_anxieties(cache_dir=tmp_path / "cache")


def test_a_download_leaves_the_logger_of_pooch_as_it_was(server, tmp_path, monkeypatch):
    logger, heard = pooch.get_logger(), logging.handlers.BufferingHandler(10)
    monkeypatch.setattr(logger, "handlers", [heard])
    datasets.fetch_anxieties(cache_dir=tmp_path / "cache")
    logger.info("another library's download")
    assert [record.msg for record in heard.buffer] == ["another library's download"]


@pytest.mark.parametrize("folder", ["served.rda", "served.rda/cache"])
def test_an_unusable_cache_folder_is_named(server, tmp_path, folder):
    with pytest.raises(OSError, match=r"in the cache folder .*served\.rda.*cache_dir"):
        datasets.fetch_anxieties(cache_dir=tmp_path / folder)


def test_the_published_file_has_the_pinned_hash(data_folder, anxieties):
    for file, source in _download.SOURCES.items():
        assert hashlib.sha256((data_folder / file).read_bytes()).hexdigest() == source.sha256
    assert (anxieties.shape, anxieties.names) == ((82, 8), NAMES)
    assert_array_equal(datasets.fetch_anxieties(data_folder / "anxieties.csv"), anxieties)


def test_another_file_is_refused(tmp_path):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    with pytest.raises(ValueError, match="does not hold the anxieties data"):
        datasets.fetch_anxieties(tmp_path / "other.csv")


def test_marks_have_the_published_means(marks):
    assert marks.shape == (88, 5)
    assert_allclose(marks.data.mean(axis=0), [38.95, 50.59, 50.60, 46.68, 42.31], atol=0.005)
    assert fit_graph(marks).names == marks.names


def test_simulated_data_follow_the_graph():
    star = Graph.from_edges([("hub", leaf) for leaf in "abcd"])  # Its largest eigenvalue is 2.
    fit = fit_graph(datasets.simulate(star, 50_000, 3, rng=0))
    assert fit.names == star.names
    assert_allclose(fit.precision, np.eye(5) - 0.4 * np.asarray(star), atol=0.03)


def test_the_published_personality_items(bfi, data_folder):
    # From R: table(bfi$gender), sum(complete.cases(bfi[1:25])) and mean(bfi$age).
    assert ((bfi["gender"] == "male").sum(), (bfi["gender"] == "female").sum()) == (919, 1881)
    assert (~np.isnan(bfi.data).any(axis=1)).sum() == 2436
    assert bfi["age"].mean() == pytest.approx(28.78214)
    assert [trait[0] for trait in bfi.groups] == [name[0] for name in bfi.names]
    with pytest.raises(ValueError, match="does not hold the bfi data"):
        datasets.fetch_bfi(data_folder / "anxieties.rda")
