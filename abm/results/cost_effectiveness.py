"""Which option is worth its cost: ratios, dominance, and the chance that each is the best buy."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from scipy import stats

from abm.results.averted import LEVELS, Values, averted_in_each_pair, central_range

BASELINE = "baseline"
_POINTS = 201


def gains_and_costs(totals: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the DALYs averted and the cost added by replicate and scenario, given the `replicates` of everyone."""

    def by_scenario(values: pd.Series) -> pd.DataFrame:
        table = totals.assign(value=values).pivot(index="replicate", columns="scenario", values="value")
        return table.reindex(columns=[BASELINE, *totals["scenario"].unique()], fill_value=0.0)

    return by_scenario(averted_in_each_pair(totals, "dalys")), by_scenario(totals["cost"] - totals["baseline_cost"])


def cost_effectiveness_table(totals: pd.DataFrame, *, over_a_fit: bool) -> pd.DataFrame:
    """Return `Comparison.cost_effectiveness`."""
    gains, costs = gains_and_costs(totals)
    spent = (totals["programme_cost"] - totals["baseline_programme_cost"]).groupby(totals["scenario"]).mean()
    table = pd.DataFrame({"dalys_averted": gains.mean(), "added_cost": costs.mean()})
    table.insert(1, "programme_cost", spent.reindex(table.index, fill_value=0))
    table["cost_per_daly"] = (table["added_cost"] / table["dalys_averted"]).where(table["dalys_averted"] > 0)
    interval = _range_of_ratios if over_a_fit else _fieller
    ends = [interval(costs[name].to_numpy(), gains[name].to_numpy()) for name in table.index]
    table[["cost_per_daly_low", "cost_per_daly_high"]] = np.array(ends)
    dominated_by, frontier = _dominance(table["dalys_averted"].to_dict(), table["added_cost"].to_dict())
    table["dominated"] = table.index.isin(dominated_by)
    table["dominated_by"] = [dominated_by.get(name, "") for name in table.index]
    steps = table.loc[frontier, ["added_cost", "dalys_averted"]].diff()
    table["incremental_cost_per_daly"] = steps["added_cost"] / steps["dalys_averted"]
    return table.rename_axis("scenario").reset_index()


def _range_of_ratios(costs: Values, gains: Values) -> Values:
    """A pair that averts no DALY pays without end for each, whatever it costs."""
    if len(gains) == 1 or not (gains.any() or costs.any()):
        return np.full(len(LEVELS), np.nan)
    return central_range(np.divide(costs, gains, out=np.full(len(gains), np.inf), where=gains > 0))


def _fieller(costs: Values, gains: Values) -> Values:
    """Return the prices of a DALY at which a paired t test cannot tell the gain's worth from the cost.

    Unless the gain is clearly above 0, they have no upper end.
    """
    pairs = len(gains)
    if pairs == 1 or not (gains.any() or costs.any()):
        return np.full(len(LEVELS), np.nan)
    cost = costs.mean()
    gain = gains.mean()
    doubt = stats.t.ppf(LEVELS[1], pairs - 1) ** 2 * np.cov(costs, gains) / pairs
    # The ends are the roots of: square * price² - 2 * middle * price + constant.
    square = gain**2 - doubt[1, 1]
    middle = cost * gain - doubt[0, 1]
    constant = cost**2 - doubt[0, 0]
    root = math.sqrt(max(middle**2 - square * constant, 0))
    if square > 0 and gain > 0:
        return np.array([middle - root, middle + root]) / square
    if constant <= 0 or cost <= 0:
        return np.array([-np.inf, np.inf])
    return np.array([(middle - root) / square if square < 0 else np.inf, np.inf])


def _dominance(gains: dict[str, float], costs: dict[str, float]) -> tuple[dict[str, str], list[str]]:
    """Return what beats each option that is dominated, and the others from the cheapest up."""
    dominated_by = {}
    equal_to = {}
    frontier: list[str] = []

    def price(one: str, other: str) -> float:
        return (costs[other] - costs[one]) / (gains[other] - gains[one])

    for name in sorted(gains, key=lambda name: (costs[name], -gains[name])):
        if not frontier or gains[name] > gains[frontier[-1]]:
            frontier.append(name)
        elif (gains[name], costs[name]) == (gains[frontier[-1]], costs[frontier[-1]]):
            equal_to[name] = frontier[-1]
        else:
            dominated_by[name] = frontier[-1]
    hull: list[str] = []
    for name in frontier:
        while len(hull) > 1 and price(hull[-2], hull[-1]) > price(hull[-1], name):
            hull.pop()
        hull.append(name)
    for cheaper, dearer in pairwise(hull):
        for name in frontier[frontier.index(cheaper) + 1 : frontier.index(dearer)]:
            dominated_by[name] = f"a mix of {cheaper} and {dearer}"
    dominated_by |= {name: dominated_by[twin] for name, twin in equal_to.items() if twin in dominated_by}
    return dominated_by, hull


def best_buy_table(totals: pd.DataFrame) -> pd.DataFrame:
    """Return `Comparison.best_buy`: the share of pairs in which each scenario has the highest net benefit."""
    gains, costs = gains_and_costs(totals)
    prices = np.linspace(0, _highest_price(gains, costs), _POINTS)
    chances = []
    for price in prices:
        benefits = price * gains.to_numpy() - costs.to_numpy()
        is_best = benefits == benefits.max(axis=1, keepdims=True)
        chances.append((is_best / is_best.sum(axis=1, keepdims=True)).mean(axis=0))  # Equals share it.
    table = pd.DataFrame(chances, pd.Index(prices, name="willingness_to_pay"), gains.columns)
    return table.melt(var_name="scenario", value_name="chance", ignore_index=False).reset_index()


def _highest_price(gains: pd.DataFrame, costs: pd.DataFrame) -> float:
    """Return a round one, well past that at which the option that averts most becomes the best buy."""
    _, frontier = _dominance(gains.mean().to_dict(), costs.mean().to_dict())
    steps = pairwise(frontier) if len(frontier) > 1 else combinations(gains, 2)
    usual = max(_prices_between(steps, gains.mean(), costs.mean()), default=0) or 1
    digit = 10 ** math.floor(math.log10(3 * usual))
    return digit * math.ceil(3 * usual / digit)


def _prices_between(steps: Iterator[tuple[str, str]], gains: pd.Series, costs: pd.Series) -> Iterator[float]:
    for one, other in steps:
        if gains[one] != gains[other]:
            yield abs((costs[one] - costs[other]) / (gains[one] - gains[other]))
