"""Methods that a user has replaced on the agents' own classes, which only `DengueModel` in this process follows."""

import sys
from types import FunctionType

from abm.errors import listed, report

_AGENT_CLASSES = {
    "abm.agents.site_agent": "SiteAgent",
    "abm.agents.carrier": "Carrier",
    "abm.agents.host": "Host",
    "abm.agents.vector": "Vector",
}


def report_patched_agents() -> None:
    """Say so if a method of the agents was replaced in this process, which compiled code and workers do not see."""
    for module, name in _AGENT_CLASSES.items():
        kind = getattr(sys.modules.get(module), name, None)
        if kind is None:  # What was never imported was never patched, and importing Mesa is slow.
            continue
        rules = vars(kind)
        patched = [key for key, rule in rules.items() if isinstance(rule, FunctionType) and rule.__module__ != module]
        if patched:
            report(name, [f"Only abm.DengueModel is sure to follow what was assigned to its {listed(patched)}."])
