"""What Casagrandi et al. say of their Figures 3 and 4, each beside what we find."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

import ode_reference as ode
from runs.studies.sirc_curves import BOX, Curve, crossings_before, curves_of, stable_cycles

_BETWEEN_FAMILIES = 600  # The curves whose tips have a greater beta0 are the paper's upper ones.
_TINY_SEASON = 0.001
_BETAS_FOR_A_TINY_SEASON = (150, 162, 325, 1200)  # Those at which the curves come nearest to epsilon = 0, and one more.
_IN_REGION_3 = {"epsilon": 0.125, "beta0": 900}
# By flip curve, a beta0 and values of epsilon between which cycles of 2, 4 and 8 years flip.
_CASCADES = {"lower a": (400, (0.12, 0.128, 0.137, 0.139)), "upper a": (1000, (0.138, 0.14, 0.1417, 0.143))}


class Statement(NamedTuple):
    """A row of the table."""

    paper_says: str
    holds: str
    we_find: str


def statements(curves: list[Curve], census: pd.DataFrame, influenza: tuple[float, float]) -> pd.DataFrame:
    """Return the table, from the curves, the attractors on a grid, and the range of beta0 that influenza has."""
    rows = [
        _tiny_season(curves),
        _cusps(curves),
        _degenerate_flips(curves),
        _region_3(),
        _supercritical(curves, 2),
        _cascades(curves),
        _chaos(curves, census),
        _families(curves),
        _convex_regions(curves),
        _period_3_is_low(curves),
        _supercritical(curves, 3),
        _lone_annual_cycle(curves, influenza),
    ]
    return pd.DataFrame(rows)


def _verdict(cases: Iterable[bool]) -> str:
    outcomes = set(map(bool, cases))
    if len(outcomes) > 1:
        return "in part"
    return "yes" if outcomes == {True} else "no"


def _spelt(points: Iterable[np.ndarray]) -> str:
    return " and ".join(f"({epsilon:.5g}, {beta0:.5g})" for epsilon, beta0 in points)


def _tip(curve: Curve) -> np.ndarray:
    return curve.points[curve.points[:, 0].argmin()]


def _cusps_of(curves: list[Curve]) -> list[np.ndarray]:
    return [point for curve in curves for point in curve.points[curve.table["cusp"]]]


def _tiny_season(curves: list[Curve]) -> Statement:
    found = [ode.attractors(ode.SIRC(epsilon=_TINY_SEASON, beta0=beta), starts=50) for beta in _BETAS_FOR_A_TINY_SEASON]
    alone = [table["period"].tolist() == [1] for table in found]
    return Statement(
        "Under a very small season the only attractor is an annual cycle",
        _verdict(alone),
        f"It is alone at {sum(alone)} of {len(found)} values of beta0 with epsilon = {_TINY_SEASON}. "
        f"The first curve comes at epsilon = {min(_tip(curve)[0] for curve in curves):.2g}",
    )


def _cusps(curves: list[Curve]) -> Statement:
    cusps = _cusps_of(curves_of(curves, "tangent", 1))
    return Statement(
        "Tangent curves of annual cycles leave from two cusps", _verdict([len(cusps) == 2]), f"Cusps at {_spelt(cusps)}"
    )


def _degenerate_flips(curves: list[Curve]) -> Statement:
    (flip,) = (curve for curve in curves_of(curves, "flip", 1) if _tip(curve)[1] > _BETWEEN_FAMILIES)
    tangents = [curve for curve in curves_of(curves, "tangent", 2) if _tip(curve)[1] > _BETWEEN_FAMILIES]
    ends = np.concatenate([curve.inner_ends for curve in tangents])
    nearest_rows = [abs((flip.points - end) / np.ptp(list(BOX.values()), axis=1)).sum(axis=1).argmin() for end in ends]
    subcritical = np.flatnonzero(~flip.table["supercritical"])
    is_between = len(ends) == 2 and abs(subcritical[[0, -1]] - sorted(nearest_rows)).max() <= 1
    return Statement(
        "The annual flip is subcritical between two points, from each of which a tangent curve of period 2 leaves",
        _verdict([is_between, *(np.diff(subcritical) == 1)]),
        f"Those curves end at {_spelt(ends)}. The normal form is subcritical in the rows from "
        f"{_spelt(flip.points[subcritical[:1]])} to {_spelt(flip.points[subcritical[-1:]])}",
    )


def _region_3() -> Statement:
    periods = sorted(ode.attractors(ode.SIRC(**_IN_REGION_3))["period"])
    where = _spelt([np.array(list(_IN_REGION_3.values()))])
    return Statement(
        "In region 3, two annual cycles coexist with one of 2 years",
        _verdict([periods == [1, 1, 2]]),
        f"At {where} the periods are {', '.join(f'{each:g}' for each in periods)}",
    )


def _supercritical(curves: list[Curve], period: int) -> Statement:
    flips = curves_of(curves, "flip", period)
    others = [curve.points[~curve.table["supercritical"]] for curve in flips if not curve.table["supercritical"].all()]
    found = f"{len(flips) - len(others)} of {len(flips)} curves are, all along"
    for rows in others:
        found += f". One is subcritical at least between {_spelt(rows[[0, -1]])}"
    holds = _verdict(curve.table["supercritical"].all() for curve in flips)
    return Statement(f"The flips of period {period} are supercritical", holds, found)


def _cascades(curves: list[Curve]) -> Statement:
    """Follow cycles of 2, 4 and 8 years to their flips, each from the last one's."""
    found = []
    widths = []
    for curve in curves_of(curves, "flip", 2):
        if curve.start.name not in _CASCADES:
            continue
        beta0, epsilons = _CASCADES[curve.start.name]
        row = curve.table.iloc[np.hypot(*(curve.points / [epsilons[0], beta0] - 1).T).argmin()]
        flips = []
        for period, bounds in zip((2, 4, 8), pairwise(epsilons), strict=True):
            model = ode.SIRC(epsilon=bounds[0], beta0=beta0)
            branch = ode.continue_orbit(model, "epsilon", bounds, period=period, initial=row[list(model.classes)])
            row = branch.query("bifurcation == 'flip'").iloc[0]
            flips.append(row["epsilon"])
        found.append(f"{', '.join(f'{flip:.6f}' for flip in flips)} for beta0 = {beta0}")
        widths.append(flips[-1] - flips[0])
    return Statement(
        "The later doublings lie very close to the flips of period 2",
        _verdict(width < 0.01 for width in widths),
        f"Cycles of 2, 4 and 8 years flip at epsilon = {', and at '.join(found)}. We call 0.01 close",
    )


def _chaos(curves: list[Curve], census: pd.DataFrame) -> Statement:
    has_chaos = (census["kind"] == "chaotic").groupby([census["beta0"], census["epsilon"]]).any()
    betas, epsilons = (level.to_numpy() for level in has_chaos.index.levels)
    inside = [crossings_before(curve.points, epsilons, betas) != 0 for curve in curves_of(curves, "flip", 2)]
    there = has_chaos[np.any(inside, axis=0).ravel()]
    return Statement(
        "The model is chaotic inside the flip curves of period 2",
        _verdict(there),
        f"Some start ends in chaos at {there.sum()} of the {len(there)} points of the grid that are inside one",
    )


def _families(curves: list[Curve]) -> Statement:
    kinds = [("flip", 1), ("tangent", 2), ("flip", 2)]
    tips = [np.array([_tip(curve)[1] for curve in curves_of(curves, *kind)]) for kind in kinds]
    upper = [int((each > _BETWEEN_FAMILIES).sum()) for each in tips]
    lower = [int((each < _BETWEEN_FAMILIES).sum()) for each in tips]
    return Statement(
        "Apart from the cusps, the curves of periods 1 and 2 at high and at low beta0 match one to one",
        _verdict(np.equal(upper, lower)),
        f"Annual flips, tangents of period 2 and flips of period 2 number {upper} above and {lower} below",
    )


def _convex_regions(curves: list[Curve]) -> Statement:
    tangents = curves_of(curves, "tangent", 3)
    cusps = _cusps_of(tangents)
    return Statement(
        "Cycles of 3 years are born in pairs on entering convex regions",
        _verdict(not curve.table["cusp"].any() for curve in tangents),
        f"They are born on {len(tangents)} tangent curves. A convex region has no cusp, and these have {_spelt(cusps)}",
    )


def _period_3_is_low(curves: list[Curve]) -> Statement:
    tips = [_tip(curve) for curve in curves_of(curves, "tangent", 3)]
    middle = np.mean(BOX["beta0"])
    high = [tip for tip in tips if tip[1] > middle]
    return Statement(
        "The curves of period 3 lie at low beta0",
        _verdict(tip[1] <= middle for tip in tips),
        f"{len(tips) - len(high)} tangent curves do. Others have their tips near {_spelt(high)}",
    )


def _lone_annual_cycle(curves: list[Curve], influenza: tuple[float, float]) -> Statement:
    counts = stable_cycles(curves, np.linspace(*BOX["epsilon"], 400), np.linspace(*influenza, 400))
    share = (counts == [1, 0, 0]).all(axis=1).mean()
    return Statement(
        "For R0 from 2 to 10, very little of the plane has a lone annual cycle",
        _verdict([share < 0.1]),
        f"In {share:.0%} of it, one annual cycle is the only stable one of up to 3 years. We call 10% very little",
    )
