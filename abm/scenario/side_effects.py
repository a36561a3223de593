"""Changes to a scenario that do more or less than they seem to, because another key has stayed as it was."""

import math
from collections.abc import Collection
from typing import Any

from abm.errors import report


def report_side_effects(old: Any, new: Any, changed: Collection[str]) -> None:
    """Give a note for each. A key that is among the `changed` has been thought of, even if its value is the same."""
    gains_serotypes = old.transmission.serotypes == 1 and new.transmission.serotypes > 1
    if gains_serotypes and new.host.cross_immunity == math.inf and "host.cross_immunity" not in changed:
        note = "host.cross_immunity is still inf, so a host who has had one serotype never gets another. Set that too."
        report("transmission.serotypes", [note])
    is_mixed = old.space.kind == new.space.kind == "mixed" and new.transmission.route == "vector"
    if is_mixed and old.space.hosts != new.space.hosts and "space.vectors" not in changed:
        note = (
            f"space.vectors is still {new.space.vectors:,}, so R0 changes as well. For the same place at another size, "
            "change both in proportion."
        )
        report("space.hosts", [note])
    gains_weather = old.forcing.file is None and new.forcing.file is not None
    names_the_season = any(name.startswith("transmission.season") for name in changed)
    if gains_weather and new.transmission.season and not names_the_season:
        report("forcing.file", ["transmission.season still holds, so the weather acts on top of those seasons."])
