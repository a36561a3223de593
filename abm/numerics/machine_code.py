"""Keeping numba's machine code for later processes, without ever running code that is stale or damaged.

numba's own cache watches only the file that defines a function, so it would outlive a change to a function that this
one calls. It also trusts whatever its files hold.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache, IndexDataCacheFile
from platformdirs import user_cache_dir

from abm.errors import InputError
from abm.numerics.sources import source_digest, sources_changed


def require_compiler() -> None:
    """Refuse to go on if numba is switched off. Run as Python, compiled functions fail or give other numbers."""
    if numba.config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT is set, but both engines need numba's compiler. Unset it.")


def cached(function: Callable[..., Any]) -> Any:
    """Make a function from `numba.njit` keep its machine code. This takes the place of `cache=True`."""
    if numba.config.DISABLE_JIT:
        return lambda *arguments: require_compiler()
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(Path(usual or user_cache_dir("dengue-abm"), source_digest(), numba.__version__))
    try:
        # numba's own attribute. Its public `enable_caching` takes no other cache than its own.
        function._cache = _Cache(function.py_func)  # type: ignore[attr-defined]  # noqa: SLF001
    except RuntimeError:  # No folder at all is writable, so each process compiles for itself.
        pass
    finally:
        numba.config.CACHE_DIR = usual
    return function


class _Cache(FunctionCache):
    """One function's cache, which is passed over whenever it cannot be trusted or written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # The folder's name is not enough: if it cannot be written, numba turns to others, such as __pycache__.
        stamp = source_digest(), self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return what was compiled for a signature, or None to have it compiled."""
        if sources_changed():
            return None
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Store what was compiled for a signature."""
        if not sources_changed():
            with suppress(Exception):  # The disk may be full, or hold a damaged index that cannot be replaced.
                super().save_overload(signature, result)


class _CheckedFiles(IndexDataCacheFile):
    """Stores machine code with a checksum, and with a label that says what it was compiled from and for.

    The index alone can point to other code: it is written first, and two processes that compile at once can choose
    the same name for their files.
    """

    def save(self, key: Any, code: Any) -> None:
        """Store the code of a key, which names a signature and a processor."""
        content = serialize.dumps((self._label(key), code))
        super().save(key, (sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        """Return the code of a key, or None if it is not there as it was stored."""
        stored = super().load(key)
        if stored is None:
            return None
        checksum, content = stored
        if sha256(content).digest() != checksum:
            return None
        label, code = pickle.loads(content)
        return code if label == self._label(key) else None

    def _label(self, key: Any) -> tuple[Any, ...]:
        return numba.__version__, self._source_stamp, key
