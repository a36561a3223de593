"""A task as bytes for a worker on another machine, which opens them only if it has the same code.

The worker is asked for `pickle.loads(parcel, buffers=files)`, which runs the task. So Dask itself loads nothing but
bytes and a function of the standard library. A worker that lacks this package then raises ImportError, where it would
otherwise be shut down for a message that it cannot read.
"""

import io
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import CodeType
from typing import Any

import cloudpickle

from abm.numerics import source_digest, sources_changed
from abm.running import check_engine, run_task
from abm.scenario import attachments_of
from abm.stepping import require_memory

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


def pack(task: Any, run: Callable[[Any], Any] = run_task) -> tuple[bytes, list[bytes]]:
    """Return the parcel that runs a task, and the content of its input files, which many tasks can share."""
    files = [file.content for file in attachments_of(task.scenario)]
    content = io.BytesIO()
    packer = _Packer(content, files)
    packer.dump((run, task))
    parcel = _Parcel(content.getvalue(), files, _PYTHON if packer.has_bytecode else None)
    return pickle.dumps(parcel, protocol=5, buffer_callback=lambda buffer: None), files


@dataclass
class _Parcel:
    """Turns into the result of its task when it is unpickled."""

    task: bytes
    files: list[bytes]
    python: str | None

    def __reduce__(self) -> tuple[Any, ...]:
        return _run, (source_digest(), self.python, self.task, list(map(pickle.PickleBuffer, self.files)))


def _run(digest: str, python: str | None, content: bytes, files: list[bytes]) -> Any:
    if digest != source_digest():
        raise ImportError("its copy of dengue-abm has other code")
    if sources_changed():
        raise ImportError("its copy of dengue-abm was edited while it ran")
    if python not in (None, _PYTHON):  # Bytecode of another Python would crash the worker.
        raise ImportError(f"it has Python {_PYTHON}, and what your own script defines needs Python {python}")
    run, task = _Unpacker(io.BytesIO(content), files).load()
    check_engine(task.engine)
    require_memory(task.scenario, task.engine)
    return run(task)


class _Packer(cloudpickle.Pickler):
    """Puts a number in the place of each file, and notes whether a function or a class travels as bytecode."""

    def __init__(self, target: io.BytesIO, files: list[bytes]) -> None:
        super().__init__(target, protocol=5)
        self._numbers = {id(file): number for number, file in enumerate(files)}
        self.has_bytecode = False

    def persistent_id(self, value: Any) -> int | None:
        if isinstance(value, CodeType):
            self.has_bytecode = True
        return self._numbers.get(id(value))


class _Unpacker(pickle.Unpickler):
    def __init__(self, source: io.BytesIO, files: list[bytes]) -> None:
        super().__init__(source)
        self._files = files

    def persistent_load(self, number: int) -> bytes:
        return bytes(self._files[number])
