"""The keys that turn cases into deaths, DALYs and money. docs/comparing.md has the source of each default."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from abm.scenario.domains import PROBABILITY, ListOf, Number, Whole, Words
from abm.scenario.keys import About, Section
from abm.scenario.needs import COSTED

MOST_COST = 1e30
COST = Number(0, MOST_COST)
YEARS_BETWEEN_AGES = 10  # Those of `life_expectancy`.


@dataclass(frozen=True)
class OneOrEach(ListOf):
    """A list that is not empty, or one number for all of its entries."""

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return f"{self.each.allowed}, or a list of {self.length or 'them'}"

    def accept(self, value: Any) -> tuple[Any, ...] | None:
        """Return the list, or None if the value is none."""
        if not isinstance(value, list | tuple | range):
            one = self.each.accept(value)
            return None if one is None else (one,) * (self.length or 1)
        return super().accept(value) or None


def _about(label: str, meaning: str, unit: str = "") -> About:
    """A baseline may have the burden of the options that it is compared with, so it can be set without a cost."""
    return About(label, meaning, unit, needs=COSTED, parts=("Mild case", "Severe case"), can_be_set_alone=True)


BySeverity = tuple[float, float]


class BurdenKeys(Section):
    """What a mild and a severe case count for in a comparison. None of it changes a run."""

    disability_weights: Annotated[
        BySeverity,
        OneOrEach(PROBABILITY, 2),
        _about("Disability weights", "Share of health lost during a mild and a severe case"),
    ] = (0.545, 0.545)
    durations: Annotated[
        BySeverity,
        OneOrEach(Number(0, 1e5), 2),
        _about("Length of a case", "How long a mild and a severe case last", "days ill"),
    ] = (4.0, 14.0)
    case_fatality: Annotated[
        BySeverity, OneOrEach(PROBABILITY, 2), _about("Case fatality", "Chance that a mild and a severe case die")
    ] = (0.0, 0.0038)
    life_expectancy: Annotated[
        tuple[float, ...],
        OneOrEach(Number(0, 200)),
        _about("Life expectancy", "What is left of a life at the ages 0, 10, 20 and so on", "years"),
    ] = (70.0, 60.0, 50.0, 40.0, 30.5, 22.5, 16.8, 13.2, 10.9)
    case_cost: Annotated[
        BySeverity, OneOrEach(COST, 2), _about("Cost of a case", "Cost of a mild and of a severe case")
    ] = (22.45, 316.24)
    discount_rate: Annotated[
        float, PROBABILITY, _about("Discount rate", "By which later costs and DALYs count less", "per year")
    ] = 0.03
    currency: Annotated[str, Words(), _about("Currency", "The currency of all costs")] = "US$"
    price_year: Annotated[int, Whole(1000, 9000), _about("Year of the prices", "The year whose prices they are")] = 2017

    @property
    def money(self) -> str:
        """The unit of costs."""
        return f"{self.currency} of {self.price_year}"


_USUAL = BurdenKeys()


def burden_faults(values: Mapping[str, Any]) -> Iterator[str]:
    """Yield a sentence for each key of the burden that does not fit the others."""
    is_other_money = (values["burden.currency"], values["burden.price_year"]) != (_USUAL.currency, _USUAL.price_year)
    if is_other_money and values["burden.case_cost"] == _USUAL.case_cost:
        yield f"The default of burden.case_cost is in {_USUAL.money}. For another currency or year, give your own."
    if values["host.fatality"] and values["burden.case_fatality"] != _USUAL.case_fatality:
        yield "With a host.fatality, that decides the deaths, so burden.case_fatality has no meaning."
