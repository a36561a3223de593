"""What the two Mesa models share: their arguments, their clock, their data collector, and changes in mid-run."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import Any, ClassVar

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import Population
from abm.errors import InputError, listed, report
from abm.interventions import Programme
from abm.numerics import replicate_key
from abm.results import Batch, finish
from abm.scenario import KEYS, THIS_RUN, Scenario, ScenarioLike, ThisRun, as_scenario, with_seed_stated
from abm.space import Edges, space_of
from abm.stepping.branching import check_change
from abm.stepping.daily_row import DailyRow
from abm.stepping.memory import require_memory
from abm.stepping.own_attributes import OwnAttributes, then_finishing
from abm.storage import Checkpoint, Extras, Results, results_of
from abm.user_objects import Encoder, State, encoded, is_ours, overrides

NEW_PARAMETERS = "To change a key, use model.parameters = model.parameters.replace({key: value})."
# Names that look as if they were a model's settings. A subclass is free to use them.
_NOT_ATTRIBUTES = {"scenario", *KEYS, *(name.partition(".")[0] for name in KEYS)} - {"space"}
_EDITED_WHEN_MADE = "Its agents or contacts were changed by hand when the model was made."

# Mesa's batch_run before 3.4 reports the state of one step earlier than the one at which a model stops.
_STOPS_A_STEP_LATE = not hasattr(mesa.DataCollector(), "_collection_steps")


def _report(model: "RecordedModel", column: str) -> Any:
    if model._is_edited:
        model._take_in_edits()
    return model._row[column]


class RecordedModel(mesa.Model):
    """A Mesa model of one replicate, whose step is one day.

    Attributes:
        parameters: The `Scenario`; assign another to change keys in mid-run. Mesa keeps the name `scenario` for itself.
        replicate: Which replicate of the scenario this is.
        day: Days simulated so far.
        datacollector: A row for each day, with every count by serotype and the outcomes so far.
    """

    _engine_name: ClassVar[str]
    _ADVICE: ClassVar[dict[str, str]] = {  # For each attribute that a user cannot set, what to do instead.
        "day": "step() moves it on, and a checkpoint leads back.",
        "replicate": "Give it to a new model, which can go on from model.checkpoint().",
        **dict.fromkeys(("counts", "host_count", "vector_count"), "It is counted from the agents."),
    }

    # Any attribute that is not declared in this way, or Mesa's, is taken for a user's own.
    parameters: Scenario
    replicate: int
    day: int
    counts: NDArray[np.int32]
    host_count: int
    vector_count: int
    _programme: Programme
    _space_key: int
    _origin: Checkpoint | None
    _own_attributes: OwnAttributes
    _states: dict[int, Population]
    _altered: dict[str, str]
    _is_stepping: bool
    _is_edited: bool
    _is_edited_when_made: bool = False
    _daily_row: DailyRow
    _row: dict[str, Any]
    _collector: mesa.DataCollector
    _built_in_collector: mesa.DataCollector
    _is_under_construction: bool

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not hasattr(cls.__init__, "finishes"):
            cls.__init__ = then_finishing(cls.__init__)  # type: ignore[method-assign]

    def __init__(self, parameters: Scenario, replicate: int, checkpoint: Checkpoint | None) -> None:
        before = set(vars(self))
        super().__init__(rng=np.random.default_rng([parameters.seed, replicate]))
        self._own_attributes = OwnAttributes(self, mesas=set(vars(self)) - before)
        self._set(parameters=parameters, replicate=replicate, day=checkpoint.day if checkpoint else 0)
        self._space_key = checkpoint._space_key if checkpoint else replicate_key(parameters.seed, replicate)
        self._origin = checkpoint
        self._states, self._altered = {}, {}
        self._is_stepping, self._is_edited = True, False
        self._daily_row = DailyRow(parameters.transmission.serotypes)
        if checkpoint:
            self._states = dict(checkpoint._extras.states)
            self._altered = {sentence: sentence for sentence in checkpoint._extras.altered}
            changed = check_change(checkpoint.scenario, parameters, self.day, checkpoint._extras.begun)
            self._note_change(changed if replicate == checkpoint.replicate else [*changed, "the replicate"])
        require_memory(parameters, self._engine_name)

    def __setattr__(self, name: str, value: Any) -> None:
        is_made = "_row" in vars(self)
        if is_made and name == "parameters":
            self._change(value)
        elif is_made and name in self._ADVICE:
            raise InputError(f"model.{name} cannot be set. {self._ADVICE[name]}")
        elif is_made and name in _NOT_ATTRIBUTES and is_ours(type(self)):
            raise InputError(f"Setting model.{name} would change nothing. {NEW_PARAMETERS}")
        else:
            super().__setattr__(name, value)

    def __copy__(self) -> "RecordedModel":
        return deepcopy(self)  # Two models cannot share their agents.

    @property
    def datacollector(self) -> mesa.DataCollector:
        """A row for each day. The last one includes what was done to the agents since the step."""
        if not self._is_stepping:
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
        self._programme.report_edits(thoroughly=self.day == self.parameters.days - 1)
        self._prepare_day()
        if self.day in self.parameters.record.states:
            self._states[self.day] = self._population()
        self._is_stepping = True
        self._simulate_day()
        self._is_stepping = False
        self._set(day=self.day + 1)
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
        return space_of(self.parameters).labelled(self._population().to_frame(self.parameters, self.day))

    def checkpoint(self) -> Checkpoint:
        """Return today's state, from which a model can go on or branch.

        Raises:
            InputError: If a subclass or an intervention has a state that is not plain data.
        """
        self._require_between_steps("checkpoint()")
        checkpoint = self._snapshot()
        begun = checkpoint._extras.begun or []
        for each in begun:
            encoded(each.name, each.state, Encoder())
        own, mesa_only = self._own_attributes.saved(), self._why_mesa_only(checkpoint._agents)
        checkpoint._extras = replace(checkpoint._extras, begun=deepcopy(begun), own=own, mesa_only=mesa_only)
        return checkpoint

    def results(self) -> Results:
        """Run on to the last day, and return the tables of this one replicate from day 0."""
        self._require_between_steps("results()")
        self._run_to_the_end()
        self._take_in_edits()
        days = [day for day in self.parameters.record.states if day == self.day or day in self._states]
        if lost := sorted(set(self.parameters.record.states) - set(days)):
            report("record.states", [f"The checkpoint did not keep the agents of day {listed(lost)}."])
        this_run = ThisRun(self.replicate, tuple(self._altered.values()))
        scenario = with_seed_stated(self.parameters).replace(
            {"replicates": 1, "record.states": days, THIS_RUN: this_run.table()}
        )
        record = finish(ModelReplicate(self, scenario), lambda days: None, self._states)
        return results_of(scenario, self._engine_name, [Batch.of(range(self.replicate, self.replicate + 1), [record])])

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
        if self.day == day and day < self.parameters.days and (self.running or not may_stop):
            raise InputError(f"{type(self).__name__}.step() left the model on day {day}. It must call super().step().")

    def _require_between_steps(self, action: str) -> None:
        if self._is_stepping:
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
        today = self._snapshot()
        changed = check_change(self.parameters, new, self.day, today._extras.begun)
        require_memory(new, self._engine_name)
        had_ended = self.day == self.parameters.days
        self._go_on_with(new, today)
        self._note_change(changed)
        if had_ended and self.day < new.days:
            self.running = True

    def _note_change(self, changed: list[str]) -> None:
        if changed:
            self._note_alteration("keys", f"After day {self.day} it went on with a change of {listed(changed)}.")

    def _note_alteration(self, kind: str, sentence: str) -> None:
        """Keep the first of each kind of reason why the scenario alone does not give this run."""
        self._altered.setdefault(kind, sentence)

    def _note_edit(self, part: str) -> None:
        """Take note that a user's code has changed the agents or the contacts."""
        self._is_edited |= not self._is_stepping
        if "_is_under_construction" in vars(self):
            self._is_edited_when_made = True
            self._note_alteration(_EDITED_WHEN_MADE, _EDITED_WHEN_MADE)
        else:
            self._note_alteration(part, f"Its {part} were changed by hand, first after day {self.day}.")

    def _snapshot(self) -> Checkpoint:
        """Return the state that the engines and the interventions have, without that of a user's subclasses."""
        self._take_in_edits()
        extras = Extras(
            states=dict(self._states),
            edges=self._rewired_edges(),
            begun=self._programme.begun(self.day),
            altered=tuple(self._altered.values()),
        )
        return Checkpoint(
            self.parameters,
            self.replicate,
            self._space_key,
            self._population(),
            self.counts[:, : self.day + 1].copy(),
            self._has_spanned(),
            self._infection_log(),
            self._programme.effects.saved() if self.parameters.interventions else {},
            extras,
        )

    def _start_collecting(self) -> None:
        """Collect the first day. A subclass calls this once it is set up."""
        self._is_stepping = False
        self._update_row()
        # Of Mesa's forms of reporter, only this one can be pickled and works in every version.
        self._built_in_collector = mesa.DataCollector({column: [_report, [self, column]] for column in self._row})
        self._collector = self._built_in_collector
        self._collector.collect(self)

    def _finish_construction(self) -> None:
        self._own_attributes.note_start()
        checkpoint, self._origin = self._origin, None
        if checkpoint is None:
            return
        if self._is_edited_when_made and _EDITED_WHEN_MADE in checkpoint._extras.altered:
            self._undo_edits(checkpoint)  # They set the run up, and so they are in its past already.
        if checkpoint._extras.own:
            same_draws = (checkpoint.scenario.seed, checkpoint.replicate) == (self.parameters.seed, self.replicate)
            self._own_attributes.restore(checkpoint._extras.own, same_draws=same_draws)

    def _take_in_edits(self) -> None:
        """Make today's record include what was done to the agents since the step."""
        if self._is_edited and not self._is_stepping:
            self._count_edits()
            self._is_edited = False
            self._update_row()
            for column, value in self._row.items():
                if values := self._built_in_collector.model_vars.get(column):
                    values[-1] = value

    def _update_row(self) -> None:
        today = self._daily_row.on(self.day, self.counts, self.host_count, self.vector_count, self._has_spanned())
        self._row = {"seed": self.parameters.seed, "replicate": self.replicate, "day": self.day, **today}

    def _own_classes(self) -> dict[str, str]:
        """Return the names of the classes that bring rules of a user's own, by their role."""
        return {"model": type(self).__name__} if overrides(type(self), "step") else {}

    def _stated_roles(self) -> set[str]:
        """Return the roles for which the user has chosen a class."""
        return set() if is_ours(type(self)) else {"model"}

    def _named(self) -> dict[str, Any]:
        """Return the objects that a user's state can refer to, by a name that a later model knows too."""
        return {"model": self, "random": self.random, "rng": self.rng, "parameters": self.parameters}

    def _own_parts(self) -> dict[str, State]:
        return {}

    def _restore_parts(self, states: dict[str, State]) -> None:
        if states:
            report("The checkpoint", ["The fast engine has no agent objects, so it leaves out their own attributes."])

    def _why_mesa_only(self, agents: Population) -> str:
        return ""

    def _count_edits(self) -> None:
        pass

    def _undo_edits(self, checkpoint: Checkpoint) -> None:
        pass

    def _prepare_day(self) -> None:
        pass

    def _go_on_with(self, parameters: Scenario, today: Checkpoint) -> None:
        raise NotImplementedError

    def _simulate_day(self) -> None:
        raise NotImplementedError

    def _infect(self, sites: NDArray[np.int64], serotype: int) -> None:
        raise NotImplementedError

    def _population(self) -> Population:
        raise NotImplementedError

    def _rewired_edges(self) -> Edges | None:
        raise NotImplementedError

    def _has_spanned(self) -> bool:
        raise NotImplementedError

    def _infection_log(self) -> NDArray[np.int32]:
        raise NotImplementedError


class ModelReplicate:
    """The `Replicate` protocol for a Mesa model."""

    def __init__(self, model: RecordedModel, scenario: Scenario | None = None) -> None:
        self.model = model
        self.space = space_of(model.parameters)
        self.scenario = scenario or model.parameters
        self.counts, self.programme = model.counts, model._programme
        self.hosts, self.vectors = model.host_count, model.vector_count
        self.population = model._population
        self.infection_log = model._infection_log

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""
        return self.model._has_spanned()

    def run_to(self, day: int, pause: Callable[[float], None]) -> None:
        """Step the model up to and including a day."""
        while self.model.day < day:
            self.model.step()
            pause(1)

    def histories(self) -> NDArray[np.int64]:
        """Return the number of living hosts by the serotypes they have had."""
        agents = self.population()
        return np.bincount(agents.had[agents.is_living_host], minlength=2**self.scenario.transmission.serotypes)
