"""What a scenario's keys do not say about the one run that it was stored with."""

from dataclasses import dataclass, field
from typing import Any

from abm.errors import InputError, report
from abm.scenario.domains import Whole

THIS_RUN = "this_run"
REPLICATES = Whole(0, 2**62)
_WAY_OUT = (
    f"To run the keys as they stand, delete [{THIS_RUN}] from the file, or in Python use "
    f'scenario.replace({{"{THIS_RUN}": None}}).'
)


@dataclass(frozen=True)
class ThisRun:
    """Which replicate a run was, and what was done to it besides. Neither makes two scenarios unequal."""

    replicate: int = field(default=0, compare=False)
    altered: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def read(cls, table: Any) -> "ThisRun":
        """Return what a file's table says."""
        if isinstance(table, dict) and table.keys() <= {"replicate", "altered"}:
            replicate = REPLICATES.accept(table.get("replicate", 0))
            altered = table.get("altered", [])
            if replicate is not None and isinstance(altered, list):
                return cls(replicate, tuple(map(str, altered)))
        raise InputError(f"[{THIS_RUN}] can hold only a whole number, replicate, and a list of texts, altered.")

    def table(self) -> dict[str, Any]:
        """Return the table for a file, which is empty for an ordinary run."""
        table = {"replicate": self.replicate, "altered": list(self.altered)}
        return {name: value for name, value in table.items() if value}

    def report_left_behind(self) -> None:
        """Say that a scenario which is made from this one has none of the alterations."""
        if self.altered:
            report("The changed scenario", [f"It has only the keys of the run it came with. {' '.join(self.altered)}"])

    def require_unaltered(self) -> None:
        """Refuse to pass a plain run off as this one."""
        if self.altered:
            reasons = " ".join(self.altered)
            raise InputError(f"This scenario cannot repeat the run that it came with. {reasons} {_WAY_OUT}")

    def require_ordinary(self) -> None:
        """Do the same for a caller that begins with replicate 0."""
        self.require_unaltered()
        if self.replicate:
            raise InputError(
                f"This scenario came with a run of replicate {self.replicate} alone, which "
                f"abm.FastDengueModel(scenario).results() repeats. {_WAY_OUT}"
            )
