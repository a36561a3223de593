"""What the two Mesa models share: their arguments, their clock, their data collector, and changes in mid-run."""

from copy import deepcopy
from dataclasses import replace
from functools import wraps
from typing import Any, ClassVar

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import Population
from abm.display import one_line
from abm.errors import InputError, listed, report
from abm.results import Batch, Census, Gathered, finish, histories_by_age, year_of
from abm.scenario import KEYS, THIS_RUN, Scenario, ScenarioLike, ThisRun, as_scenario, in_the_town_of, with_seed_stated
from abm.stepping.branching import check_change
from abm.stepping.daily_row import DailyRow
from abm.stepping.internals import Internals
from abm.stepping.journal import Journal
from abm.stepping.memory import require_memory
from abm.stepping.own_attributes import OwnAttributes
from abm.stepping.replicate import ModelReplicate
from abm.storage import Checkpoint, Results, Snapshot, results_of
from abm.user_objects import Encoder, encoded, is_ours

NEW_PARAMETERS = "To change a key, use model.parameters = model.parameters.replace({key: value})."
# For each attribute that a user cannot set, what to do instead.
COMMON_ADVICE = {
    "day": "step() moves it on, and a checkpoint leads back.",
    "replicate": "Give it to a new model, which can go on from model.checkpoint().",
    **dict.fromkeys(("counts", "host_count", "vector_count"), "It is counted from the agents."),
    "internals": "The model needs it. Give your own attribute another name.",
}
# Names that look as if they were a model's settings. A subclass is free to use them.
_NOT_ATTRIBUTES = {"scenario", *KEYS, *(name.partition(".")[0] for name in KEYS)} - {"space"}

# Mesa's batch_run before 3.4 reports the state of one step earlier than the one at which a model stops.
_STOPS_A_STEP_LATE = not hasattr(mesa.DataCollector(), "_collection_steps")


class RecordedModel(mesa.Model):
    """A Mesa model of one replicate, whose step is one day.

    Attributes:
        parameters: The `Scenario`; assign another to change keys in mid-run. Mesa keeps the name `scenario` for itself.
        replicate: Which replicate of the scenario this is.
        day: Days simulated so far.
        datacollector: A row for each day, with every count by serotype and the outcomes so far.
    """

    _engine_name: ClassVar[str]
    _ADVICE: ClassVar[dict[str, str]] = COMMON_ADVICE

    # Any attribute that is not declared in this way, or Mesa's, is taken for a user's own.
    parameters: Scenario
    replicate: int
    day: int
    counts: NDArray[np.int32]
    host_count: int
    vector_count: int
    internals: Internals
    _journal: Journal
    _past: Snapshot | None
    _own_attributes: OwnAttributes
    _states: dict[int, Population]
    _censuses: dict[int, Census]
    _daily_row: DailyRow
    _row: dict[str, Any]
    _collector: mesa.DataCollector
    _built_in_collector: mesa.DataCollector
    _is_under_construction: bool = False
    _is_set_up: bool = False

    def __init_subclass__(cls, **options: Any) -> None:
        """Wrap `__init__`, since a checkpoint's state must come after a subclass has given its attributes a start."""
        super().__init_subclass__(**options)
        construct = cls.__init__
        if hasattr(construct, "finishes_construction"):
            return

        @wraps(construct)
        def construct_and_finish(self: RecordedModel, /, *args: Any, **kwargs: Any) -> None:
            is_outermost = not self._is_under_construction
            self._is_under_construction = True
            construct(self, *args, **kwargs)
            if is_outermost:
                self._finish_construction()

        construct_and_finish.finishes_construction = True  # type: ignore[attr-defined]
        cls.__init__ = construct_and_finish  # type: ignore[assignment, method-assign]

    def __init__(self, parameters: Scenario, replicate: int, past: Snapshot | None) -> None:
        before = set(vars(self))
        super().__init__(rng=np.random.default_rng([parameters.seed, replicate]))
        self._own_attributes = OwnAttributes(self, mesas=set(vars(self)) - before)
        self._set(parameters=parameters, replicate=replicate, day=past.day if past else 0)
        self._past = past
        self._journal = Journal(self.day, past.altered if past else ())
        self._states = dict(past.states) if past else {}
        self._censuses = dict(past.censuses) if past else {}
        self._daily_row = DailyRow(parameters.transmission.serotypes)
        if past:
            changed = check_change(past.scenario, parameters, self.day, past.begun)
            if replicate != past.replicate:
                changed.append("the replicate")
            self._journal.note_change_of_keys(changed)
        require_memory(parameters, self._engine_name)

    def __setattr__(self, name: str, value: Any) -> None:
        if not self._is_set_up:
            super().__setattr__(name, value)
        elif name == "parameters":
            self._change(value)
        elif name in self._ADVICE:
            raise InputError(f"model.{name} cannot be set. {self._ADVICE[name]}")
        elif name in _NOT_ATTRIBUTES and is_ours(type(self)):
            raise InputError(f"Setting model.{name} would change nothing. {NEW_PARAMETERS}")
        else:
            super().__setattr__(name, value)

    def __repr__(self) -> str:
        if not self._is_set_up:
            return super().__repr__()
        days = self.parameters.days
        return one_line(f"{type(self).__name__}: replicate {self.replicate} on day {self.day:,} of {days:,}")

    def __copy__(self) -> "RecordedModel":
        return deepcopy(self)  # Two models cannot share their agents.

    @property
    def datacollector(self) -> mesa.DataCollector:
        """A row for each day. The last one includes what was done to the agents since the step."""
        self._take_in_edits()
        return self._collector

    @datacollector.setter
    def datacollector(self, collector: mesa.DataCollector) -> None:
        self._collector = collector

    def step(self) -> None:
        """Simulate one day. Once the scenario's days are over, nothing changes any more."""
        self._require_between_steps("step()")
        self._take_in_edits()
        if self.day == self.parameters.days:
            self.running = False
            return
        is_last_day = self.day == self.parameters.days - 1
        self.internals.programme.report_edits(thoroughly=is_last_day)
        self.internals.prepare_day()
        if self.day in self.parameters.record.states:
            self._states[self.day] = self.internals.population()
        if self.day in self.parameters.record.seroprevalence:
            self._censuses[self.day] = histories_by_age(self.parameters, self.internals.population, self.day)
        self._journal.is_stepping = True
        self.internals.simulate_day()
        self._journal.is_stepping = False
        self._set(day=self.day + 1)
        self._journal.day = self.day
        self._update_row()
        self._collector.collect(self)
        if self.day == self.parameters.days and not _STOPS_A_STEP_LATE:
            self.running = False

    def run_model(self) -> None:
        """Step until the scenario's days are over, or `running` is set to False."""
        while self.running:
            self._step_on()

    def agent_states(self) -> pd.DataFrame:
        """Return today's state of every agent, a row for each site."""
        self._take_in_edits()
        return self.internals.space.labelled(self.internals.population().to_frame(self.parameters, self.day))

    def checkpoint(self) -> Checkpoint:
        """Return today's state, from which a model can go on or branch.

        Raises:
            InputError: If a subclass or an intervention has a state that is not plain data.
        """
        self._require_between_steps("checkpoint()")
        today = self._snapshot()
        begun = today.begun or []
        for intervention in begun:
            encoded(intervention.name, intervention.state, Encoder())  # Refuse now what `save` could not write.
        own = self._own_attributes.saved()
        mesa_only = self.internals.why_mesa_only(today.agents)
        return Checkpoint(replace(today, begun=deepcopy(begun), own=own, mesa_only=mesa_only))

    def results(self) -> Results:
        """Run on to the last day, and return the tables of this one replicate from day 0."""
        self._require_between_steps("results()")
        self._run_to_the_end()
        self._take_in_edits()
        days = [day for day in self.parameters.record.states if day == self.day or day in self._states]
        if lost := sorted(set(self.parameters.record.states) - set(days)):
            report("record.states", [f"The checkpoint did not keep the agents of day {listed(lost)}."])
        this_run = ThisRun(self.replicate, self._journal.altered)
        scenario = with_seed_stated(self.parameters).replace(
            {"replicates": 1, "record.states": days, THIS_RUN: this_run.table()}
        )
        record = finish(ModelReplicate(self, scenario), lambda days: None, self._states, self._censuses)
        run = Gathered(scenario)
        run.add(Batch.of(range(self.replicate, self.replicate + 1), [record]))
        return results_of(scenario, self._engine_name, run)

    def reset_rng(self, rng: Any = None) -> None:
        """Reset Mesa's `rng`, from which only a user's own rules draw."""
        self._report_unused_generator("rng")
        super().reset_rng(rng)

    def reset_randomizer(self, seed: int | None = None) -> None:
        """Reset Mesa's `random`, from which only a user's own rules draw."""
        self._report_unused_generator("random")
        super().reset_randomizer(seed)

    def _report_unused_generator(self, name: str) -> None:
        report(f"model.{name}", [f'The built-in rules draw by the key "seed", and not from this. {NEW_PARAMETERS}'])

    def _set(self, **values: Any) -> None:
        """Set attributes that a user may not."""
        self.__dict__.update(values)

    def _wrapped_step(self, *args: Any, **kwargs: Any) -> None:
        steps = self.steps
        super()._wrapped_step(*args, **kwargs)
        if self.steps == steps:  # Once a step has raised an error, Mesa 3.5 schedules no more.
            self._do_step()

    def _run_to_the_end(self) -> None:
        stopped = None
        while self.day < self.parameters.days:
            if stopped is None and not self.running:
                stopped = self.day
            self._step_on(may_stop=False)
        if stopped is not None:
            advice = "To end the tables there, set days in model.parameters first."
            report("results()", [f"The model had stopped on day {stopped}, but was run on to day {self.day}. {advice}"])

    def _step_on(self, *, may_stop: bool = True) -> None:
        day = self.day
        self.step()
        is_stuck = self.day == day and day < self.parameters.days
        was_stopped = may_stop and not self.running
        if is_stuck and not was_stopped:
            raise InputError(f"{type(self).__name__}.step() left the model on day {day}. It must call super().step().")

    def _require_between_steps(self, action: str) -> None:
        if self._journal.is_stepping:
            raise InputError(
                f"{action} needs a model that is between two steps. This one is within a step, or an error has cut "
                "one short. Call it from a subclass's step(), or go on from a checkpoint."
            )

    def _change(self, parameters: ScenarioLike) -> None:
        """Go on with other parameters, as a branch from a checkpoint of today would."""
        self._require_between_steps("Assigning model.parameters")
        if not isinstance(parameters, ScenarioLike):
            raise InputError(f"model.parameters must be a Scenario, not {type(parameters).__name__}. {NEW_PARAMETERS}")
        new = as_scenario(parameters).replace({THIS_RUN: None})
        if "seed" not in new.model_fields_set:
            new = new.replace({"seed": self.parameters.seed})
        new = in_the_town_of(self.parameters, new)
        today = self._snapshot()
        changed = check_change(self.parameters, new, self.day, today.begun)
        require_memory(new, self._engine_name)
        had_ended = self.day == self.parameters.days
        self.internals.go_on_with(new, today)
        self._journal.note_change_of_keys(changed)
        if had_ended and self.day < new.days:
            self.running = True

    def _snapshot(self) -> Snapshot:
        """Return the state that the engines and the interventions have, without that of a user's subclasses."""
        self._take_in_edits()
        internals = self.internals
        return Snapshot(
            scenario=self.parameters,
            replicate=self.replicate,
            space_key=internals.space_key,
            agents=internals.population(),
            counts=self.counts[:, : self.day + 1].copy(),
            spanned=internals.spanned,
            log=internals.infection_log(),
            effects=internals.programme.effects.saved() if self.parameters.interventions else {},
            states=dict(self._states),
            edges=internals.edges,
            begun=internals.programme.begun(self.day),
            altered=self._journal.altered,
            place_counts=internals.place_counts.up_to(self.day) if internals.place_counts else None,
            ecology=internals.programme.ecology.saved() if internals.programme.ecology else {},
            age_counts=internals.age_counts()[: year_of(self.day) + 1].copy() if self.parameters.record.ages else None,
            censuses=dict(self._censuses),
        )

    def _start_collecting(self) -> None:
        """Collect the first day. A subclass calls this once it is set up."""
        self._journal.is_stepping = False
        self._update_row()
        self._is_set_up = True
        # Of Mesa's forms of reporter, only this one can be pickled and works in every version.
        reporters = {column: [RecordedModel._latest, [self, column]] for column in self._row}
        self._built_in_collector = mesa.DataCollector(reporters)
        self._collector = self._built_in_collector
        self._collector.collect(self)

    def _latest(self, column: str) -> Any:
        if self._journal.has_uncounted_edits:
            self._take_in_edits()
        return self._row[column]

    def _finish_construction(self) -> None:
        self._is_under_construction = False
        self._journal.end_construction()
        self._own_attributes.note_start()
        past = self._past
        self._past = None
        if past is None:
            return
        if self._journal.repeats_the_set_up_of(past):
            self.internals.undo_edits(past)  # They are in the run's past already.
        if past.own:
            same_draws = past.scenario.seed == self.parameters.seed and past.replicate == self.replicate
            self._own_attributes.restore(past.own, same_draws=same_draws)

    def _take_in_edits(self) -> None:
        """Make today's record include what was done to the agents since the step."""
        if self._journal.has_uncounted_edits and not self._journal.is_stepping:
            self.internals.count_edits()
            self._journal.has_uncounted_edits = False
            self._update_row()
            for column, value in self._row.items():
                if values := self._built_in_collector.model_vars.get(column):
                    values[-1] = value

    def _update_row(self) -> None:
        today = self._daily_row.on(self.day, self.counts, self.host_count, self.vector_count, self.internals.spanned)
        self._row = {"seed": self.parameters.seed, "replicate": self.replicate, "day": self.day, **today}
