"""The bifurcation curves of the seasonal SIRC model, and the stable cycles that they bound."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import ode_reference as ode
from ode_reference.analysis import flip_coefficient

Floats = NDArray[np.float64]

BOX = {"epsilon": (0.0, 0.45), "beta0": (125.0, 2000.0)}
PERIODS = (1, 2, 3)
_CLASSES = list(ode.SIRC.start)


class Start(NamedTuple):
    """A stable cycle beside a curve: its parameters, and roughly its state. `ode.attractors` finds such cycles."""

    kind: str
    period: int
    name: str
    epsilon: float
    beta0: float
    S: float
    I: float  # noqa: E741
    C: float


STARTS = (
    Start("tangent", 1, "main", 0.0426, 850, 0.15582, 0.009548, 0.33335),
    Start("tangent", 1, "upper", 0.1279, 1590, 0.05182, 0.001717, 0.19830),
    Start("flip", 1, "upper", 0.1321, 920, 0.09440, 0.0003564, 0.24387),
    Start("flip", 1, "lower", 0.1178, 530, 0.24001, 6.928e-06, 0.36704),
    Start("tangent", 2, "upper a", 0.2308, 1560, 0.03705, 5.676e-06, 0.16741),
    Start("tangent", 2, "upper b", 0.2344, 1390, 0.05080, 1.548e-05, 0.19933),
    Start("tangent", 2, "lower a", 0.1855, 640, 0.08785, 0.04731, 0.12467),
    Start("tangent", 2, "lower b", 0.0668, 240, 0.44057, 0.002297, 0.23494),
    Start("flip", 2, "upper a", 0.1544, 1140, 0.06197, 3.507e-05, 0.20298),
    Start("flip", 2, "upper b", 0.2106, 1380, 0.05414, 3.282e-05, 0.20615),
    Start("flip", 2, "lower a", 0.1235, 410, 0.38780, 1.235e-06, 0.39474),
    Start("flip", 2, "lower b", 0.1565, 580, 0.21916, 0.002456, 0.34682),
    Start("tangent", 3, "a", 0.0525, 270, 0.46813, 0.03346, 0.23259),
    Start("tangent", 3, "b", 0.1223, 540, 0.27651, 0.000268, 0.39731),
    Start("tangent", 3, "c", 0.1291, 630, 0.22458, 7.328e-05, 0.38824),
    Start("flip", 3, "a", 0.0592, 240, 0.63776, 0.0002156, 0.27625),
    Start("flip", 3, "b", 0.125, 550, 0.27336, 0.000579, 0.39731),
    Start("flip", 3, "c", 0.1291, 630, 0.22458, 7.328e-05, 0.38824),
    Start("tangent", 3, "upper a", 0.258043, 1862.41, 0.04170, 0.000851, 0.18574),
    Start("tangent", 3, "d", 0.42568, 953.643, 0.07773, 0.03946, 0.18041),
    Start("flip", 3, "upper b", 0.3315, 1903.35, 0.03266, 0.00183, 0.14766),
    Start("flip", 3, "upper a", 0.258043, 1862.41, 0.04170, 0.000851, 0.18574),
    Start("flip", 3, "d", 0.20196, 714.14, 0.17285, 0.01729, 0.31858),
    Start("tangent", 3, "upper b", 0.31413, 1990, 0.03017, 0.001062, 0.14269),
)


class Curve(NamedTuple):
    """A curve, and what crossing it does.

    Attributes:
        start: Where it was found.
        table: From `ode.bifurcation_curve`. That of a flip has the column `supercritical` too.
        hand: 1 if the stable cycle is at greater epsilon wherever the rows go up in beta0, and -1 if it is at less.
    """

    start: Start
    table: pd.DataFrame
    hand: int

    @property
    def points(self) -> Floats:
        """Epsilon and beta0, a row for each point."""
        return self.table[list(BOX)].to_numpy()

    @property
    def inner_ends(self) -> Floats:
        """Those of its ends that are on no bound."""
        ends = self.points[[0, -1]]
        return ends[~np.isin(ends, list(BOX.values())).any(axis=1)]


def follow(start: Start) -> Curve:
    """Return the curve beside a start."""
    state = {"S": start.S, "I": start.I, "R": 1 - start.S - start.I - start.C, "C": start.C}
    model = ode.SIRC(epsilon=start.epsilon, beta0=start.beta0)
    table = ode.bifurcation_curve(model, start.kind, BOX, period=start.period, initial=state)
    if start.kind == "flip":
        rows = [row for _, row in table.iterrows()]
        table["supercritical"] = [flip_coefficient(_model_at(row), row[_CLASSES], start.period) > 0 for row in rows]
    return Curve(start, table, _hand(start, table))


def curves_of(curves: list[Curve], kind: str, period: int) -> list[Curve]:
    """Return those of one kind and period."""
    return [curve for curve in curves if (curve.start.kind, curve.start.period) == (kind, period)]


def _model_at(row: pd.Series) -> ode.SIRC:
    return ode.SIRC(**row[list(BOX)])


def _hand(start: Start, table: pd.DataFrame) -> int:
    """Follow the cycle a little way across the curve, where that is steep, and see on which side it is stable."""
    rises = table["beta0"].diff()
    is_clear_of_ends = table["epsilon"].between(0.1, 0.4)
    place = rises[is_clear_of_ends].abs().idxmax()
    row = table.loc[place]
    epsilon = row["epsilon"]
    bounds = (epsilon - 1e-5, epsilon + 1e-5)
    branch = ode.continue_orbit(_model_at(row), "epsilon", bounds, period=start.period, initial=row[_CLASSES])
    side = branch.loc[branch["stable"], "epsilon"].mean() - epsilon
    return int(np.sign(side * rises[place]))


def stable_cycles(curves: list[Curve], epsilons: Floats, betas: Floats) -> pd.DataFrame:
    """Return how many stable cycles of each period there are, at each point of a grid.

    Without a season there is one, of period 1. Each curve that is crossed on the way from there adds or removes one,
    and a supercritical flip hands stability to a cycle of twice the period.
    """
    counts = {period: np.zeros((len(betas), len(epsilons)), int) for period in PERIODS}
    counts[1] += 1
    for curve in curves:
        counts[curve.start.period] += curve.hand * crossings_before(curve.points, epsilons, betas)
    turning_points = np.concatenate([curve.inner_ends for curve in curves])
    for flip in curves_of(curves, "flip", 1):
        for stretch in _supercritical_stretches(flip, turning_points):
            counts[2] -= flip.hand * crossings_before(stretch, epsilons, betas)
    grid = pd.MultiIndex.from_product([betas, epsilons], names=["beta0", "epsilon"])
    return pd.DataFrame({period: count.ravel() for period, count in counts.items()}, grid)


def crossings_before(line: Floats, epsilons: Floats, betas: Floats) -> NDArray[np.int64]:
    """Return how often a line passes upwards to the left of each point of a grid, less how often downwards."""
    crossings = np.zeros((len(betas), len(epsilons)), int)
    for first, last in pairwise(line):
        rows = (first[1] < betas) != (last[1] < betas)
        if rows.any():
            places = first[0] + (betas[rows] - first[1]) * (last[0] - first[0]) / (last[1] - first[1])
            crossings[rows] += np.where(epsilons > places[:, None], 1 if last[1] > first[1] else -1, 0)
    return crossings


def _supercritical_stretches(flip: Curve, turning_points: Floats) -> list[Floats]:
    """Return them as lines. An annual flip changes its kind exactly where a tangent curve ends on it."""
    points = flip.points
    is_supercritical = flip.table["supercritical"].to_numpy()
    changes = 1 + np.flatnonzero(np.diff(is_supercritical))
    turns = [turning_points[abs(turning_points[:, 1] - points[row, 1]).argmin()] for row in changes]
    limits = pairwise([points[0], *turns, points[-1]])
    stretches = [
        np.vstack([first, rows, last]) for rows, (first, last) in zip(np.split(points, changes), limits, strict=True)
    ]
    return stretches[::2] if is_supercritical[0] else stretches[1::2]  # The two kinds take turns.
