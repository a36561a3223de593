"""How this package's functions are compiled by numba."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba._dispatcher import compute_fingerprint
from numba.core import cgutils
from numba.extending import intrinsic

from abm.numerics.machine_code import cached
from abm.numerics.pipelines import fragment, whole

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for compiled code. An unsigned index spares numba's test for a negative one.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]

BITS = 64  # Of a number in compiled code.
_CALLS_WORTH_TYPING = 3
_ENTRY_POINTS: dict[tuple[Any, bytes], Any] = {}  # By function and types. To find one takes a millisecond.

# Compiled code allocates nothing, so it can drop reference counting (`_nrt`), which would otherwise
# cost more than the work itself whenever a tuple of arrays is passed on.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code for later processes."""
    return cached(whole(function, forceinline=True, **_OPTIONS))


def brief(function: Function) -> Function:
    """Like `compiled`, for one that is often over in microseconds. To hand other threads the GIL would take longer."""
    return cached(whole(function, forceinline=True, **(_OPTIONS | {"nogil": False})))


class Repeated:
    """Calls a compiled function whose arguments always have the same types. Nothing checks that they do.

    To find the types of a tuple of thirty arrays takes numba several times as long as a small day's work.
    """

    def __init__(self, function: Any) -> None:
        self._function = function
        self._calls = 0

    def __call__(self, *arguments: Any) -> Any:
        """Return the function's result."""
        self._calls += 1
        if self._calls == _CALLS_WORTH_TYPING:
            key = self._function, compute_fingerprint(arguments)
            if key not in _ENTRY_POINTS:
                _ENTRY_POINTS[key] = self._function.compile(tuple(map(numba.typeof, arguments)))
            self._function = _ENTRY_POINTS[key]
        return self._function(*arguments)


def inlined(function: Function) -> Function:
    """Compile a function into the compiled code that calls it. Python must not call it."""
    return fragment(function, forceinline=True, **_OPTIONS)


def outlined(function: Function) -> Function:
    """Like `inlined`, for a long or seldom used function. It stays a function, which spares the compiler time."""
    return fragment(function, forceinline=False, **_OPTIONS)  # Unstated, numba would take that of the caller.


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask the processor for an array's entry that will soon be needed. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        place = builder.gep(data, [context.cast(builder, arguments[1], index, numba.intp)])
        options = [cgutils.int32_t(number) for number in (0, 3, 1)]  # To read, into all caches, as data.
        form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        call = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], form)
        builder.call(call, [builder.bitcast(place, cgutils.voidptr_t), *options])

    return numba.void(array, index), generate


@intrinsic
def count_bits(_: Any, number: Any) -> Any:
    """Return how many bits of a number are set."""
    return numba.int64(numba.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def bits_where(_: Any, array: Any, start: Any, mask: Any) -> Any:
    """Say which of `BITS` entries of an array share a bit with a mask. The lowest bit is for the one at `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        vector = ir.VectorType(data.type.pointee, BITS)
        entries = builder.load(builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer()), align=1)
        one_mask = builder.insert_element(vector(None), arguments[2], cgutils.int32_t(0))
        masks = builder.shuffle_vector(one_mask, one_mask, ir.VectorType(cgutils.int32_t, BITS)(None))
        return builder.bitcast(
            builder.icmp_unsigned("!=", builder.and_(entries, masks), vector(None)), ir.IntType(BITS)
        )

    return numba.int64(array, numba.intp, array.dtype), generate
