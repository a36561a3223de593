"""The engine whose agents are Mesa agents. `carrier.py`, `host.py` and `vector.py` define the model."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.agents.carrier import Carrier
    from abm.agents.host import Host
    from abm.agents.model import DengueModel
    from abm.agents.vector import Vector

__all__ = ["Carrier", "DengueModel", "Host", "Vector"]

__getattr__ = door(__name__)
