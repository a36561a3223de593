"""What tells this copy of the code from any other. A version number does not, since a checkout can be edited."""

import sys
from functools import cache
from hashlib import sha256
from pathlib import Path
from types import FunctionType

from abm.errors import listed, report

_AGENT_CLASSES = {"abm.agents.carrier": "Carrier", "abm.agents.host": "Host", "abm.agents.vector": "Vector"}


@cache
def source_digest() -> str:
    """Return a digest of the sources of `abm`, which decide every simulated number, whatever their line ends."""
    return _digest_on_disk()


def sources_changed() -> bool:
    """Say whether the sources were edited under this process, which may then hold parts of both states."""
    return source_digest() != _digest_on_disk()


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


def _digest_on_disk() -> str:
    package, digest = Path(__file__).parents[1], sha256()
    for path in sorted(package.rglob("*.py"), key=lambda path: path.relative_to(package).parts):
        # What editors and file managers leave, such as .#host.py, has a name that cannot be imported.
        if all(name.isidentifier() for name in path.relative_to(package).with_suffix("").parts):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
