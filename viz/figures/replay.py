"""One replicate of some results, run again for the sake of its agents, which results do not keep."""

from collections.abc import Iterable, Iterator

import numpy as np

from abm import InputError, Results
from abm.biology import Population
from abm.fast import FastEngine, Setting
from abm.results import COUNTS
from abm.scenario import Unstored
from abm.space import space_key_of
from abm.stepping import require_memory

_MOST_LOOKED_AT = 100
_CHECKED = ("new_infections", "hosts_infectious")
_USE_THE_MODEL = "viz.plot(model) draws a model's own agents."


def why_no_replay(results: Results) -> str:
    """Say why the scenario of some results cannot repeat them, if that is known beforehand."""
    scenario = results.scenario
    if scenario.this_run.altered:
        return f"Its scenario alone does not repeat it. {' '.join(scenario.this_run.altered)} {_USE_THE_MODEL}"
    if any(isinstance(entry, Unstored) for entry in scenario.interventions):
        return "It had an intervention in Python, which its folder does not keep."
    return ""


class Replay:
    """The first replicate that has at least half the mean number of infections, since one that fizzles shows nothing.

    Attributes:
        scenario: That of the results.
        replicate: Its number.
        outcomes: Its row of `Results.replicates`.
        space: Its sites.
        space_key: What they were drawn from.
        counts: Its `new_infections` and `hosts_infectious`, by day and serotype - 1.
    """

    def __init__(self, results: Results) -> None:
        self.scenario = results.scenario
        require_memory(self.scenario, "numba")
        self._setting = Setting(self.scenario)
        self.space = self._setting.space
        infections = results.replicates["infections"]
        place = int(np.argmax(infections.head(_MOST_LOOKED_AT) >= infections.mean() / 2))
        self.outcomes = results.replicates.iloc[place]
        self.replicate = int(self.outcomes["replicate"])
        self.space_key = space_key_of(self.scenario, self.replicate)
        kept = {count: results.internals.first_runs(count, place + 1) for count in _CHECKED}
        if len(kept["new_infections"]) > place:
            self.counts = {count: runs[place] for count, runs in kept.items()}
        else:
            engine = FastEngine(self._setting, self.replicate)
            engine.run_to(self.scenario.days)
            self.counts = {count: engine.counts[COUNTS.index(count)] for count in _CHECKED}
            self._require(self.counts["new_infections"].sum() == self.outcomes["infections"])

    def agents_on(self, days: Iterable[int]) -> Iterator[tuple[int, Population]]:
        """Yield each of some days, in order, with its agents."""
        engine = FastEngine(self._setting, self.replicate)
        for day in days:
            engine.run_to(day)
            for count, kept in self.counts.items():
                self._require(np.array_equal(engine.counts[COUNTS.index(count), : day + 1], kept[: day + 1]))
            yield day, engine.population()

    def _require(self, is_the_same: bool) -> None:
        if not is_the_same:
            raise InputError(
                f"Replicate {self.replicate} came out otherwise when it was run again, so its map cannot be drawn. "
                f"Its rules may have changed, or draw numbers of their own. {_USE_THE_MODEL}"
            )
