"""Differences between groups that a test would take for one of their networks."""

import numpy as np

from .._base.adjustment import Adjustment
from .._base.names import columns_named
from .._base.notes import Note
from .._base.types import Floats, Indices, Mask, Names
from .._input.residuals import small_groups


def about_groups(values: Floats, codes: Indices, names: Names) -> list[Note]:
    """Say where groups differ in what their rows can show, which a test takes for the network."""
    parts = [values[codes == code] for code in range(codes.max() + 1)]
    held = np.array([np.count_nonzero(~np.isnan(part), axis=0) for part in parts])
    uneven = np.zeros(len(names), dtype=bool)
    for end in (np.nanmin(values, axis=0), np.nanmax(values, axis=0)):
        shares = np.array([(part == end).sum(axis=0) for part in parts]) / held
        noise = np.sqrt(0.5 / held.min(axis=0))  # Of a difference of two shares, at most.
        uneven |= (shares.max(axis=0) > 0.4) & (
            np.ptp(shares, axis=0) > np.maximum(0.15, 2.5 * noise)
        )
    notes = []
    if uneven.any():
        text = (
            "the groups differ in their shares of rows at the floor or the ceiling of "
            f"{columns_named(names, np.flatnonzero(uneven))}. A floor weakens correlations, so the "
            "networks, and above all their strengths, can differ for that reason alone. "
            "For items, ordinal=True compares the latent networks, which a floor does not change"
        )
        notes.append(Note(text, serious=bool(uneven.sum() >= max(2, len(names) / 4))))
    lacking = 1 - held.mean(axis=1) / np.bincount(codes)
    if np.ptp(lacking) > 0.05:
        text = (
            f"the groups lack from {lacking.min():.0%} to {lacking.max():.0%} of their values, so "
            "pval_strength may be too small"
        )
        notes.append(Note(text, serious=bool(np.ptp(lacking) > 0.1)))
    return notes


def about_shared_means(adjustment: Adjustment | None, usable: Mask, codes: Indices) -> list[Note]:
    """Say if the few rows behind one mean lie in several groups, and so mirror each other."""
    if adjustment is None or (levels := small_groups(adjustment)) is None:
        return []
    owners = np.unique([levels[usable], codes[usable]], axis=1)[0]
    if (np.bincount(owners)[owners] > 1).mean() < 0.25:
        return []
    text = (
        f"the means of {adjustment.grouped_by} were taken over rows of several groups. That mixes "
        "the groups' networks, so the test can hardly find a difference. Leave that covariate out, "
        "and pass it as clusters= here"
    )
    return [Note(text, serious=True)]
