"""Compiling a function that only other compiled code calls, without making machine code of it alone.

numba optimises each function and makes its machine code, and then does both again in every caller, and in theirs.
It also compiles a function anew for each constant that is passed to it. For a kernel of small functions, that was
nearly half of the wait for a first result.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral


def fragment(function: Callable[..., Any], **options: Any) -> Any:
    """Like `numba.njit`, for a function that Python never calls."""
    if numba.config.DISABLE_JIT:
        return function
    options |= {"nopython": True, "no_cpython_wrapper": True}
    return _Dispatcher(function, targetoptions=options, pipeline_class=_Compiler)


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """Compile for the types of some arguments, whatever their values. LLVM folds the constants later."""
        return super().get_call_template(tuple(map(unliteral, arguments)), named)


class _Compiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        """Compile a function from its bytecode."""
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Library(JITCodeLibrary):
    """The LLVM code of one function, which is optimised only as a part of a function that Python calls."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()  # What callers take in.
        for shared, own in zip(self._shared_module.functions, self._final_module.functions, strict=True):
            if not own.is_declaration:
                shared.linkage = "linkonce_odr"  # Two callers may each bring a copy.
                own.linkage = "available_externally"  # LLVM makes no machine code of such a function.
