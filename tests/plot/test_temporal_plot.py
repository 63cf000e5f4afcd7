import cases
import matplotlib.pyplot as plt
import numpy as np
import pytest
import robfitcongraph as rf
from legibility import assert_legible
from matplotlib.patches import FancyArrowPatch, Polygon


@pytest.fixture(scope="module")
def found():
    X, keys = cases.people(60, 25, "normal", np.random.default_rng(0))
    return rf.temporal_network(X, names=["$a$", *"bcdefgh"], gamma=0.5, **keys)


def test_arrows_run_from_cause_to_effect_and_panels_share_a_layout(found):
    axes = rf.plot.temporal(found, values=True)
    assert_legible(axes[0].figure)
    places = np.array([rf.plot.layout(found)[name] for name in found.names])
    for panel in axes:
        assert np.array_equal(panel.collections[0].get_offsets(), places)

    def vertex(point):
        return int(np.linalg.norm(places - point, axis=1).argmin())

    arrows = [one for one in axes[0].patches if isinstance(one, FancyArrowPatch)]
    drawn = {tuple(map(vertex, one._posA_posB)) for one in arrows}
    assert drawn == {(j, (j + 2) % 8) for j in range(8)}
    assert sum(isinstance(one, Polygon) and one.get_fill() for one in axes[0].patches) == 8


def test_one_axes_gets_the_effects_alone_and_others_are_counted(found):
    assert rf.plot.temporal(found, plt.subplots()[1], minimum=0.2).shape == (1,)
    with pytest.raises(ValueError, match="needs 3 axes"):
        rf.plot.temporal(found, plt.subplots(1, 2)[1])
    with pytest.raises(TypeError, match="temporal_network"):
        rf.plot.temporal(found.contemporaneous)


def test_the_centrality_plot_shows_both_strengths(found):
    assert [ax.get_title() for ax in rf.plot.centrality(found)] == ["out strength", "in strength"]
