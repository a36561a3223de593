"""Studies: short scripts, each with a function `study(report, quick)`."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.studies.catalogue import STUDIES, load_study

__all__ = ["STUDIES", "load_study"]

__getattr__ = door(__name__)
