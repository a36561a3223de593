"""The rules of the model as Mesa agents, written to be read."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.agents.host import Host
    from abm.agents.model import DengueModel
    from abm.agents.vector import Vector

__all__ = ["DengueModel", "Host", "Vector"]

__getattr__ = door(__name__)
