"""What tells this copy of the code from any other. A version number does not, since a checkout can be edited."""

from functools import cache
from hashlib import sha256
from pathlib import Path

_ABM = Path(__file__).parents[1]


@cache
def source_digest() -> str:
    """Return a digest of the sources of `abm`, which decide every simulated number, whatever their line ends."""
    return digest_of_sources(_ABM)


def sources_changed() -> bool:
    """Say whether the sources were edited under this process, which may then hold parts of both states."""
    return source_digest() != digest_of_sources(_ABM)


def digest_of_sources(package: Path) -> str:
    """Return a digest of the sources that a package has on disk now."""
    digest = sha256()
    for path in sorted(package.rglob("*.py"), key=lambda path: path.relative_to(package).parts):
        # What editors and file managers leave, such as .#host.py, has a name that cannot be imported.
        if all(name.isidentifier() for name in path.relative_to(package).with_suffix("").parts):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
