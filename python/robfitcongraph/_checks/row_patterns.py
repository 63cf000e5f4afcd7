"""The patterns that show a group of rows to be blank or careless."""

from __future__ import annotations

import numpy as np

from .._base.types import Floats

MOST = 0.7  # Of a group's rows, for it to be described by them.


def of_items(steps: Floats) -> bool:
    """Whether most columns are items, which have a step between their answers."""
    return bool(2 * np.count_nonzero(steps) > len(steps))


def with_sliders(usual: Floats, steps: Floats) -> Floats:
    """Return the items' steps. Sliders, known by their common ends, count as having five."""
    if of_items(steps):
        return steps
    ends = np.array([np.fmin.reduce(usual), np.fmax.reduce(usual)])
    common = np.sort(ends, axis=1)[:, [len(steps) // 2]]
    return np.where((ends == common).all(axis=0), common[1] / 5 - common[0] / 5, 0)


def blank(own: Floats, usual: Floats, steps: Floats) -> str:
    """Say so if the rows hold one number throughout, unless that is an answer to the items."""
    numbers, counts = np.unique(own[~np.isnan(own)], return_counts=True)
    number = numbers[counts.argmax()]
    throughout = ((own == number) | np.isnan(own)).mean(axis=1) > 0.9
    if throughout.mean() <= MOST or (of_items(steps) and (usual == number).mean() > 0.005):
        return ""
    return f"hold the value {number:g} throughout"


def _spreads(answers: Floats) -> Floats:
    return np.asarray(np.nanstd(answers, axis=1))


def _turns(answers: Floats) -> Floats:
    """For each row, how often its neighbouring answers lie on opposite sides of its mean."""
    sides = answers - np.nanmean(answers, axis=1, keepdims=True)
    products = sides[:, 1:] * sides[:, :-1]
    return np.asarray((products < 0).sum(axis=1) / np.maximum((~np.isnan(products)).sum(axis=1), 1))


def _in_steps(rows: Floats, steps: Floats) -> Floats:
    """Return the answers to the items, without an age. Standardised ones get their scale back."""
    answers, steps = rows[:, steps > 0] / steps[steps > 0], steps[steps > 0]
    return answers if np.allclose(steps, steps[0]) else answers - np.fmin.reduce(answers)


def answer_pattern(own: Floats, usual: Floats, steps: Floats) -> str:
    """Say so if most of the rows follow a pattern across the items."""
    if not of_items(steps):
        return ""
    answers = np.split(_in_steps(np.vstack([own, usual]), steps), [len(own)])
    own, usual = (rows[(~np.isnan(rows)).sum(axis=1) > 1] for rows in answers)
    if not (len(own) and len(usual)):
        return ""
    middle = np.median(np.fmin.reduce(usual) + np.fmax.reduce(usual)) / 2
    patterns = {
        "give one answer throughout": _spreads(own) < 1e-6,
        "give nearly one answer throughout": (
            _spreads(own) < min(0.8, 0.7 * np.median(_spreads(usual)))
        ),
        "zigzag between high and low answers": (
            _turns(own) > max(0.85, np.median(_turns(usual)) + 0.3)
        ),
        # As one answer does, once the reverse-keyed items are turned.
        "give one answer or its opposite throughout": (_spreads(abs(own - middle)) < 1e-6)
        & (np.mean(_spreads(abs(usual - middle)) < 1e-6) < 0.1),
    }
    return next((text for text, follows in patterns.items() if follows.mean() > MOST), "")
