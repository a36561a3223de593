"""The scenario: everything that decides a simulation's result."""

from collections.abc import Mapping
from datetime import date
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any

import tomli_w
from pydantic import PrivateAttr, ValidationError

from abm.errors import InputError, report
from abm.inputs import Attachment
from abm.scenario.burden_keys import BurdenKeys
from abm.scenario.consistency import contradictions
from abm.scenario.data import FILE_KEYS, IN_MEMORY, CalendarDate, as_space_file, data_of, inline_bands, with_weights
from abm.scenario.domains import ListOf, Number, Optional, PerSerotype, Table, Whole, plain
from abm.scenario.ecology_keys import EcologyKeys, StrainKeys
from abm.scenario.files import FORMAT, beside, folder_of, read_source
from abm.scenario.forcing_keys import ForcingKeys
from abm.scenario.interventions import AnyIntervention, stored
from abm.scenario.keys import About, Key, Section, change, declared, flatten, nest, unknown_key
from abm.scenario.kinds import GEOGRAPHIES, geography_of
from abm.scenario.overview import scenario_html, scenario_line
from abm.scenario.sections import (
    BySerotype,
    DiseaseKeys,
    HostKeys,
    InitialState,
    RecordKeys,
    SeedingKeys,
    TransmissionKeys,
    VectorKeys,
)
from abm.scenario.side_effects import report_side_effects
from abm.scenario.space_keys import SEEDS, SpaceKeys
from abm.scenario.this_run import THIS_RUN, ThisRun

_MOST_BASES = 5
IN_PLACE_OF = {"host.pyramid": "host.lifespan", "initial_force": "initial"}


def settled(values: dict[str, Any]) -> dict[str, Any]:
    """Fill in the default that depends on another key."""
    return values | {"seeding.place": _seeding_place(values)}


def _seeding_place(values: Any) -> str:
    if not values["seeding.place"] and any(values[key] is not None for key in ("seeding.sites", "seeding.nodes")):
        return "named"
    # The kind may be one that is about to be refused.
    at_centre = any(kind.seeds_the_centre and name == values["space.kind"] for name, kind in GEOGRAPHIES.items())
    return values["seeding.place"] or ("centre" if at_centre else "random")


class Scenario(Section):
    """A frozen, validated set of parameters. `Scenario()` is one replicate of the thesis's model.

    Raises:
        InputError: If a key is unknown, a value is out of range, or keys contradict each other.
    """

    days: Annotated[
        int, Whole(0, 1_000_000), About("Length of the run", "Length of a run", "days", "N_it", usual=(10, 2000))
    ] = 1000
    replicates: Annotated[
        int, Whole(1, 100_000_000), About("Replicates", "Number of independent runs", symbol="N_Sim")
    ] = 1
    seed: Annotated[int, SEEDS, About("Random seed", "Fixes every random draw")] = 0
    dt: Annotated[float, Number(1e-4, 1), About("Time step", "Length of a step; 1 / dt is a whole number", "days")] = (
        1.0
    )
    start_date: Annotated[date | None, CalendarDate(), About("Start date", "The date of day 0")] = None
    space: SpaceKeys = SpaceKeys()
    transmission: TransmissionKeys = TransmissionKeys()
    forcing: ForcingKeys = ForcingKeys()
    host: HostKeys = HostKeys()
    vector: VectorKeys = VectorKeys()
    ecology: EcologyKeys = EcologyKeys()
    wolbachia: StrainKeys = StrainKeys()
    disease: DiseaseKeys = DiseaseKeys()
    seeding: SeedingKeys = SeedingKeys()
    burden: BurdenKeys = BurdenKeys()
    record: RecordKeys = RecordKeys()
    initial: Annotated[
        tuple[InitialState, ...],
        ListOf(Table(InitialState)),
        About("Hosts that are not naive", "Shares of hosts that do not start naive"),
    ] = ()
    initial_force: Annotated[
        BySerotype | None,
        Optional(PerSerotype(Number(0, 1000))),
        About(
            "Past force of infection",
            "Force of infection of each serotype before day 0, which gives immunity by age, in place of initial",
            "per year",
        ),
    ] = None
    interventions: Annotated[
        tuple[Any, ...], ListOf(AnyIntervention()), About("Interventions", "What is done against the epidemic")
    ] = ()

    _this_run: ThisRun = PrivateAttr(ThisRun())

    __iter__ = None  # type: ignore[assignment]  # Or mesa.batch_run would sweep over a scenario's fields.

    def __init__(self, /, **tables: Any) -> None:
        this_run = tables.pop(THIS_RUN, None)
        given = _spelled_out(flatten(tables, KEYS))
        if "space.file" in given:
            given["space.file"] = with_weights(given["space.file"], given.get("space.weights"))
        for name in given:
            if name not in KEYS:
                raise unknown_key(name, KEYS)
        try:
            super().__init__(**nest(given))
        except ValidationError as error:
            faults = [f"{'.'.join(map(str, e['loc']))} {e['ctx']['error']}." for e in error.errors()]
            raise InputError("\n".join(faults)) from None
        if faults := list(contradictions(values_of(self), KEYS)):
            raise InputError("\n".join(faults))
        if this_run is not None:
            self._this_run = ThisRun.read(this_run)
        newly_read = [
            key for key in FILE_KEYS if self[key] and not isinstance(given[key], Attachment) and not self[key].is_copy
        ]
        for key in dict.fromkeys(key.replace("space.nodes", "space.file") for key in newly_read):
            report(self[key], data_of(self, key).notes)

    @classmethod
    def load(cls, source: str | Path) -> "Scenario":
        """Read a preset by its name, or a TOML file or a run folder by its path."""
        return cls._load(source, depth=0)

    @classmethod
    def _load(cls, source: str | Path, depth: int) -> "Scenario":
        tables = read_source(source)
        try:
            this_run = {THIS_RUN: tables.pop(THIS_RUN)} if THIS_RUN in tables else {}
            tables = anchored(tables, source) | this_run
            base = tables.pop("base", None)
            if base is None:
                return cls(**tables)
            if not isinstance(base, str) or depth == _MOST_BASES:
                raise InputError("base must name a preset or another file, and must not lead in a circle.")
            return cls._load(beside(source, base), depth + 1).replace(tables)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """Return a copy with some dotted keys changed, as in `replace({"space.size": 51})`."""
        given = flatten({name: getattr(self, name) for name in self.model_fields_set}, KEYS)
        flat = flatten({name: value for name, value in changes.items() if name != THIS_RUN}, KEYS)
        if "space.raster" in flat and geography_of(self).has_places:  # A town takes it for a raster of people.
            flat.setdefault("space.kind", self.space.kind)
        flat = self._lists_for(flat) | _spelled_out(flat)
        replaced = self._replaced_by(flat)
        for old in replaced.values():
            del given[old]
        for name in sorted(flat, key=lambda name: name.count(".")):  # A whole comes before any part of it.
            change(given, name, flat[name], KEYS)
        changed = type(self)(**given, **{THIS_RUN: changes.get(THIS_RUN)})
        for new, old in replaced.items():
            report(new, [f"It takes the place of the scenario's {old}."])
        report_side_effects(self, changed, flat)
        if changed.space.weights != self.space.weights and changed.space.file is self.space.file:
            report(changed.space.file, data_of(changed, "space.file").notes)
        if THIS_RUN in changes or not self.this_run.table():
            return changed
        if self._asks_the_same_as(changed):
            return changed.replace({THIS_RUN: self.this_run.table()})
        self.this_run.report_left_behind()
        return changed

    def _lists_for(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return a list for each key by serotype that has none so far, and of which one serotype's value changes."""
        lists: dict[str, Any] = {}
        for key, _, index in (name.rpartition(".") for name in changes):
            if not (index.isdecimal() and key in KEYS and isinstance(KEYS[key].domain.when_given, PerSerotype)):
                continue
            if key == "seeding.days" and self[key] is None:
                lists |= {key: self.seeding_days, "seeding.interval": KEYS["seeding.interval"].default}
            elif self[key] is not None or key != "seeding.fraction":  # No share stands for a count of seeds.
                lists[key] = [value or 0.0 for value in self.per_serotype(key)]
        return lists

    def _replaced_by(self, changes: Mapping[str, Any]) -> dict[str, str]:
        """Return each key among some changes that says in another way what a key of this scenario does, and that."""
        return {
            new: old
            for new, old in IN_PLACE_OF.items()
            if changes.get(new) is not None
            and self[old] != KEYS[old].default
            and not any(name == old or name.startswith(f"{old}.") for name in changes)
        }

    def _asks_the_same_as(self, other: "Scenario") -> bool:
        """Say whether the two differ only in what is recorded or valued, or in objects that a file cannot keep."""
        if tuple(map(stored, self.interventions)) != tuple(map(stored, other.interventions)):
            return False
        return all(
            self[name] == other[name] for name in KEYS if not name.startswith(("record.", "burden.", "interventions"))
        )

    def __getitem__(self, name: str) -> Any:
        """Return the value of a dotted key."""
        if name not in KEYS:
            raise unknown_key(name, KEYS)
        return attrgetter(name)(self)

    def __repr__(self) -> str:
        return scenario_line(self, KEYS)

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return scenario_html(self, KEYS)

    def to_toml(self) -> str:
        """Return the text that `save` writes, but with each input file named where it was read."""
        return as_toml(self, portable=False)

    def save(self, path: str | Path) -> None:
        """Write a file that states every value but a seed that was never set. Input files go in `inputs` beside it.

        Raises:
            InputError: If the file cannot be written.
        """
        try:
            write_with_inputs(self, Path(path).expanduser())
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None

    @property
    def this_run(self) -> ThisRun:
        """What the keys do not say about the run that it was stored with. This is not public."""
        return self._this_run

    @property
    def steps_a_day(self) -> int:
        """The whole number that 1 / dt stands for."""
        return round(1 / self.dt)

    @property
    def seeding_place(self) -> str:
        """`seeding.place`, or the default of this kind of space."""
        return _seeding_place(self)

    @property
    def seeding_days(self) -> tuple[float, ...]:
        """The day on which each serotype is seeded."""
        if self.seeding.days is not None:
            return self.per_serotype("seeding.days")
        return tuple(s * self.seeding.interval for s in range(self.transmission.serotypes))

    @property
    def sites(self) -> int:
        """The number of agents."""
        return geography_of(self).sites

    @property
    def expected_hosts(self) -> float:
        """The mean number of host sites."""
        return geography_of(self).expected_hosts

    def per_serotype(self, name: str) -> tuple[float, ...]:
        """Return the value of a per-serotype key as one number for each serotype."""
        value = self[name]
        return value if isinstance(value, tuple) else (value,) * self.transmission.serotypes


KEYS: dict[str, Key] = {key.name: key for key in declared(Scenario)}
BURDEN_KEYS: tuple[str, ...] = tuple(name for name in KEYS if name.startswith("burden."))


def values_of(scenario: Scenario) -> dict[str, Any]:
    """Return every value by its dotted key."""
    return settled({name: scenario[name] for name in KEYS})


def used_keys(scenario: Scenario) -> list[str]:
    """Return the keys that have a meaning in a scenario."""
    values = values_of(scenario)
    return [name for name, key in KEYS.items() if not key.unmet_need(values)]


def attachments_of(scenario: Scenario) -> list[Attachment]:
    """Return the files that a scenario carries."""
    return [scenario[key] for key in FILE_KEYS if scenario[key]]


def as_toml(scenario: Scenario, *, portable: bool) -> str:
    """Return the text of a scenario's file. A `portable` one names the copies of its input files."""
    values = {name: scenario[name] for name in used_keys(scenario) if scenario[name] is not None}
    if "seed" not in scenario.model_fields_set:
        del values["seed"]
    values["interventions"] = tuple(map(stored, scenario.interventions))
    for key in values.keys() & FILE_KEYS:
        file = values[key]
        values[key] = file.stored_name if portable or file.path is None else str(file.path)
    if not portable and (bands := inline_bands(scenario.host.pyramid)):
        values["host.pyramid"] = bands
    tables = {"format": FORMAT} | nest({name: plain(value) for name, value in values.items()})
    if this_run := scenario.this_run.table():
        tables[THIS_RUN] = this_run
    return tomli_w.dumps(tables)


def write_with_inputs(scenario: Scenario, path: Path) -> None:
    """Write a scenario's file, and beside it a copy of each input file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for file in attachments_of(scenario):
        copy = path.parent / file.stored_name
        if not (copy.is_file() and copy.read_bytes() == file.content):
            copy.parent.mkdir(exist_ok=True)
            copy.write_bytes(file.content)
    path.write_text(as_toml(scenario, portable=True), encoding="utf-8")


def anchored(tables: Mapping[str, Any], source: str | Path) -> dict[str, Any]:
    """Return the dotted keys of a file's tables, with each path in them taken from that file's own folder."""
    flat = flatten(tables, KEYS)
    for key in FILE_KEYS:
        if isinstance(flat.get(key), str):
            flat[key] = folder_of(source) / Path(flat[key]).expanduser()
    return flat


def _spelled_out(given: dict[str, Any]) -> dict[str, Any]:
    """Turn the keys of `IN_MEMORY` into the file and the kind that they stand for."""
    spaces = [name for name in ("space.file", *IN_MEMORY) if given.get(name) is not None]
    if len(spaces) > 1:
        raise InputError(f"{' and '.join(spaces)} are each a whole space, so give only one of them.")
    for name, kind in IN_MEMORY.items():
        if name in given:
            given["space.file"] = as_space_file(name, given.pop(name))
            given.setdefault("space.kind", kind)
    return given


ScenarioLike = Scenario | str | Path


def as_scenario(source: ScenarioLike) -> Scenario:
    """Return the scenario itself, or load it from a preset's name or a path."""
    if isinstance(source, Scenario):
        return source
    if isinstance(source, str | Path):
        return Scenario.load(source)
    raise InputError(f"A scenario is an abm.Scenario, a preset's name or a path, not {type(source).__name__}.")
