"""The scenario: everything that decides a simulation's result."""

from collections.abc import Mapping
from datetime import date
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import tomli_w
from pydantic import PrivateAttr, ValidationError

from abm.errors import InputError, report
from abm.inputs import Attachment
from abm.scenario.consistency import contradictions
from abm.scenario.data import FILE_KEYS, IN_MEMORY, CalendarDate, data_of, host_map_of, network_of
from abm.scenario.domains import ListOf, Number, Table, Whole, plain
from abm.scenario.files import FORMAT, beside, folder_of, read_source
from abm.scenario.interventions import AnyIntervention, stored
from abm.scenario.keys import About, Key, Section, change, declared, flatten, nest, unknown_key
from abm.scenario.sections import (
    DiseaseKeys,
    ForcingKeys,
    HostKeys,
    InitialState,
    RecordKeys,
    SeedingKeys,
    SpaceKeys,
    TransmissionKeys,
    VectorKeys,
)
from abm.scenario.this_run import TABLE, ThisRun
from abm.user_objects import fingerprint

_MOST_BASES = 5
SEEDS = Whole(0, 2**63 - 1)  # TOML and Parquet hold no larger integer.


def settled(values: dict[str, Any]) -> dict[str, Any]:
    """Fill in the default that depends on another key."""
    usual = "centre" if values["space.kind"] in ("lattice", "raster") else "random"
    return values | {"seeding.place": values["seeding.place"] or usual}


class Scenario(Section):
    """A frozen, validated set of parameters. `Scenario()` is one replicate of the thesis's model.

    Raises:
        InputError: If a key is unknown, a value is out of range, or keys contradict each other.
    """

    days: Annotated[int, Whole(0, 1_000_000), About("Length of a run", "days", "N_it")] = 1000
    replicates: Annotated[int, Whole(1, 100_000_000), About("Number of independent runs", symbol="N_Sim")] = 1
    seed: Annotated[int, SEEDS, About("Fixes every random draw")] = 0
    dt: Annotated[float, Number(1e-4, 1), About("Length of a step; 1 / dt is a whole number", "days")] = 1.0
    start_date: Annotated[date | None, CalendarDate(), About("The date of day 0")] = None
    space: SpaceKeys = SpaceKeys()
    transmission: TransmissionKeys = TransmissionKeys()
    forcing: ForcingKeys = ForcingKeys()
    host: HostKeys = HostKeys()
    vector: VectorKeys = VectorKeys()
    disease: DiseaseKeys = DiseaseKeys()
    seeding: SeedingKeys = SeedingKeys()
    record: RecordKeys = RecordKeys()
    initial: Annotated[
        tuple[InitialState, ...], ListOf(Table(InitialState)), About("Shares of hosts that do not start naive")
    ] = ()
    interventions: Annotated[
        tuple[Any, ...], ListOf(AnyIntervention()), About("What is done against the epidemic")
    ] = ()

    _this_run: ThisRun = PrivateAttr(ThisRun())

    __iter__ = None  # type: ignore[assignment]  # Or mesa.batch_run would sweep over a scenario's fields.

    def __init__(self, /, **tables: Any) -> None:
        this_run = tables.pop(TABLE, None)
        given = _spelled_out(flatten(tables, KEYS))
        for name in given:
            if name not in KEYS:
                raise unknown_key(name, KEYS)
        try:
            super().__init__(**nest(given))
        except ValidationError as error:
            faults = [f"{'.'.join(map(str, e['loc']))} {e['ctx']['error']}." for e in error.errors()]
            raise InputError("\n".join(faults)) from None
        if faults := list(contradictions(self._settled(), KEYS)):
            raise InputError("\n".join(faults))
        if this_run is not None:
            self._this_run = ThisRun.read(this_run)
        for key in FILE_KEYS:
            if self[key] and not (isinstance(given[key], Attachment) or self[key].is_copy):  # Say it only once.
                report(self[key], data_of(self, key).notes)

    @classmethod
    def load(cls, source: str | Path) -> "Scenario":
        """Read a preset by its name, or a TOML file or a run folder by its path."""
        return cls._load(source, depth=0)

    @classmethod
    def _load(cls, source: str | Path, depth: int) -> "Scenario":
        tables = read_source(source)
        try:
            this_run = {TABLE: tables.pop(TABLE)} if TABLE in tables else {}
            tables = anchored(tables, source) | this_run
            if (base := tables.pop("base", None)) is None:
                return cls(**tables)
            if not isinstance(base, str) or depth == _MOST_BASES:
                raise InputError("base must name a preset or another file, and must not lead in a circle.")
            return cls._load(beside(source, base), depth + 1).replace(tables)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """Return a copy with some dotted keys changed, as in `replace({"space.size": 51})`."""
        given = flatten({name: getattr(self, name) for name in self.model_fields_set}, KEYS)
        flat = _spelled_out(flatten({name: value for name, value in changes.items() if name != TABLE}, KEYS))
        for name in sorted(flat, key=lambda name: name.count(".")):  # A whole comes before any part of it.
            change(given, name, flat[name], KEYS)
        changed = type(self)(**given, **{TABLE: changes.get(TABLE)})
        if TABLE not in changes and self._this_run.table():
            if self._asks_the_same_as(changed):
                changed._this_run = self._this_run
            else:
                self._this_run.report_left_behind()
        return changed

    def _asks_the_same_as(self, other: "Scenario") -> bool:
        """Say whether the two differ only in what is recorded, or in the Python objects that a file cannot keep."""
        if tuple(map(stored, self.interventions)) != tuple(map(stored, other.interventions)):
            return False
        return all(self[name] == other[name] for name in KEYS if not name.startswith(("record.", "interventions")))

    def __getitem__(self, name: str) -> Any:
        """Return the value of a dotted key."""
        if name not in KEYS:
            raise unknown_key(name, KEYS)
        return attrgetter(name)(self)

    def to_toml(self) -> str:
        """Return the text that `save` writes, but with each input file named where it was read."""
        return self._toml(portable=False)

    def save(self, path: str | Path) -> None:
        """Write a file that states every value but a seed that was never set. Input files go in `inputs` beside it.

        Raises:
            InputError: If the file cannot be written.
        """
        try:
            self._write(Path(path).expanduser())
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None

    def _write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        for file in self._attachments():
            copy = path.parent / file.stored_name
            if not (copy.is_file() and copy.read_bytes() == file.content):
                copy.parent.mkdir(exist_ok=True)
                copy.write_bytes(file.content)
        path.write_text(self._toml(portable=True), encoding="utf-8")

    def _attachments(self) -> list[Attachment]:
        return [self[key] for key in FILE_KEYS if self[key]]

    def _seeded(self) -> "Scenario":
        """Return the scenario with its seed stated, as the record of a run must have it."""
        return self.model_copy(update={"seed": self.seed})

    def _toml(self, *, portable: bool) -> str:
        values = {name: self[name] for name in self._used_keys() if self[name] is not None}
        if "seed" not in self.model_fields_set:
            del values["seed"]
        values["interventions"] = tuple(map(stored, self.interventions))
        for key in values.keys() & FILE_KEYS:
            values[key] = str(values[key].stored_name if portable else values[key].path or values[key].stored_name)
        tables = {"format": FORMAT} | nest({name: plain(value) for name, value in values.items()})
        if this_run := self._this_run.table():
            tables[TABLE] = this_run
        return tomli_w.dumps(tables)

    def _python_digests(self) -> list[str]:
        """Return a digest of each intervention that is a user's object."""
        return [fingerprint(entry) for entry in self.interventions if hasattr(entry, "act")]

    def _identity(self) -> str:
        """Return a text that differs if any input does, a file's content and a user's code included."""
        return self._seeded()._toml(portable=True) + "".join(self._python_digests())

    @property
    def steps_a_day(self) -> int:
        """The whole number that 1 / dt stands for."""
        return round(1 / self.dt)

    @property
    def seeding_place(self) -> str:
        """`seeding.place`, or the default of this kind of space."""
        return settled({"seeding.place": self.seeding.place, "space.kind": self.space.kind})["seeding.place"]

    @property
    def seeding_days(self) -> tuple[float, ...]:
        """The day on which each serotype is seeded."""
        if self.seeding.days is not None:
            return self.per_serotype("seeding.days")
        return tuple(s * self.seeding.interval for s in range(self.transmission.serotypes))

    @property
    def sites(self) -> int:
        """The number of agents."""
        if self.space.kind == "mixed":
            return self.space.hosts + self.space.vectors * (self.transmission.route == "vector")
        if self.space.kind == "graph":
            return len(network_of(self).labels)
        return host_map_of(self).sites if self.space.kind == "raster" else self.space.size**2

    @property
    def expected_hosts(self) -> float:
        """The mean number of host sites."""
        if self.space.kind == "mixed":
            return self.space.hosts
        if self.transmission.route == "direct":
            return self.sites
        if self.space.kind == "graph":
            species = network_of(self).species
            return float(np.where(species < 0, self.space.host_fraction, species).sum())
        return (
            float(np.nansum(host_map_of(self).shares))
            if self.space.kind == "raster"
            else self.sites * self.space.host_fraction
        )

    def _settled(self) -> dict[str, Any]:
        return settled({name: self[name] for name in KEYS})

    def _used_keys(self) -> list[str]:
        values = self._settled()
        return [name for name, key in KEYS.items() if not key.unmet_need(values)]

    def _switch(self, name: str, value: Any) -> "Scenario":
        """Change a key, and put back to their defaults those that then have no meaning."""
        values = settled({key: self[key] for key in KEYS} | {name: value})
        unused = {key: declared.default for key, declared in KEYS.items() if declared.unmet_need(values)}
        return self.replace(unused | {name: value})

    def per_serotype(self, name: str) -> tuple[float, ...]:
        """Return the value of a per-serotype key as one number for each serotype."""
        value = self[name]
        return value if isinstance(value, tuple) else (value,) * self.transmission.serotypes


KEYS: dict[str, Key] = {key.name: key for key in declared(Scenario)}


def anchored(tables: Mapping[str, Any], source: str | Path) -> dict[str, Any]:
    """Return the dotted keys of a file's tables, with each path in them taken from that file's own folder."""
    flat = flatten(tables, KEYS)
    return flat | {k: folder_of(source) / Path(flat[k]).expanduser() for k in FILE_KEYS if isinstance(flat.get(k), str)}


def _spelled_out(given: dict[str, Any]) -> dict[str, Any]:
    if len(spaces := [name for name in ("space.file", *IN_MEMORY) if given.get(name) is not None]) > 1:
        raise InputError(f"{' and '.join(spaces)} are each a whole space, so give only one of them.")
    for name, kind in IN_MEMORY.items():
        if name in given:
            if hasattr(given[name], "to_numpy"):
                advice = "networkx.from_pandas_edgelist(table)" if kind == "graph" else "table.to_numpy()"
                raise InputError(f"{name} cannot be a {type(given[name]).__name__}. Give it {advice}.")
            given |= {"space.file": given.pop(name), "space.kind": given.get("space.kind", kind)}
    return given


ScenarioLike = Scenario | str | Path


def as_scenario(source: ScenarioLike) -> Scenario:
    """Return the scenario itself, or load it from a preset's name or a path."""
    if isinstance(source, Scenario):
        return source
    if isinstance(source, str | Path):
        return Scenario.load(source)
    raise InputError(f"A scenario is an abm.Scenario, a preset's name or a path, not {type(source).__name__}.")
