"""The scenario: everything that decides a simulation's result."""

from collections.abc import Mapping
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any

import tomli_w
from pydantic import ValidationError

from abm.errors import InputError
from abm.scenario.consistency import contradictions
from abm.scenario.domains import ListOf, Number, Table, Whole, plain
from abm.scenario.files import FORMAT, beside, read_source
from abm.scenario.interventions import AnyIntervention, stored
from abm.scenario.keys import About, Key, Section, change, declared, flatten, nest, unknown_key
from abm.scenario.sections import (
    DiseaseKeys,
    HostKeys,
    InitialState,
    RecordKeys,
    SeedingKeys,
    SpaceKeys,
    TransmissionKeys,
    VectorKeys,
)

_MOST_BASES = 5
SEEDS = Whole(0, 2**63 - 1)  # TOML and Parquet hold no larger integer.


def settled(values: dict[str, Any]) -> dict[str, Any]:
    """Fill in the default that depends on another key."""
    usual = "centre" if values["space.kind"] == "lattice" else "random"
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
    space: SpaceKeys = SpaceKeys()
    transmission: TransmissionKeys = TransmissionKeys()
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

    __iter__ = None  # type: ignore[assignment]  # Or mesa.batch_run would sweep over a scenario's fields.

    def __init__(self, /, **tables: Any) -> None:
        given = flatten(tables, KEYS)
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

    @classmethod
    def load(cls, source: str | Path) -> "Scenario":
        """Read a preset by its name, or a TOML file or a run folder by its path."""
        return cls._load(source, depth=0)

    @classmethod
    def _load(cls, source: str | Path, depth: int) -> "Scenario":
        tables = read_source(source)
        try:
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
        for name, value in flatten(changes, KEYS).items():
            change(given, name, value, KEYS)
        return type(self)(**given)

    def __getitem__(self, name: str) -> Any:
        """Return the value of a dotted key."""
        if name not in KEYS:
            raise unknown_key(name, KEYS)
        return attrgetter(name)(self)

    def to_toml(self) -> str:
        """Return the text of a scenario file that states every value."""
        values = {name: self[name] for name in self._used_keys() if self[name] is not None}
        values["interventions"] = tuple(map(stored, self.interventions))
        return tomli_w.dumps({"format": FORMAT} | nest({name: plain(value) for name, value in values.items()}))

    def save(self, path: str | Path) -> None:
        """Write a scenario file that states every value."""
        Path(path).write_text(self.to_toml(), encoding="utf-8")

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
        return self.space.size**2

    @property
    def expected_hosts(self) -> float:
        """The mean number of host sites."""
        if self.space.kind == "mixed":
            return self.space.hosts
        return self.sites * (self.space.host_fraction if self.transmission.route == "vector" else 1)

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

ScenarioLike = Scenario | str | Path


def as_scenario(source: ScenarioLike) -> Scenario:
    """Return the scenario itself, or load it from a preset's name or a path."""
    if isinstance(source, Scenario):
        return source
    if isinstance(source, str | Path):
        return Scenario.load(source)
    raise InputError(f"A scenario is an abm.Scenario, a preset's name or a path, not {type(source).__name__}.")
