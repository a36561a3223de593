"""Compiling a kernel of many small functions as one program.

numba optimises each function and makes its machine code, and then does both again in every caller, and in theirs. It
also compiles a function anew for each constant that is passed to it. That would double the wait for a first result.
Here a function that only compiled code calls is a fragment, which becomes machine code in the whole that Python calls.
"""

import gc
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral


def fragment(function: Callable[..., Any], **options: Any) -> Any:
    """Like `numba.njit`, for a function that Python never calls."""
    if numba.config.DISABLE_JIT:
        return function
    options |= {"nopython": True, "no_cpython_wrapper": True}
    return _FragmentDispatcher(function, targetoptions=options, pipeline_class=_FragmentCompiler)


def whole(function: Callable[..., Any], **options: Any) -> Any:
    """Like `numba.njit`, for a function that may call fragments."""
    return numba.njit(pipeline_class=_WholeCompiler, **options)(function)


class _FragmentDispatcher(CPUDispatcher):
    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """Compile for the types of some arguments, whatever their values. LLVM folds the constants later."""
        return super().get_call_template(tuple(map(unliteral, arguments)), named)

    def add_overload(self, result: Any) -> None:
        """Keep the result for compiled callers, and offer Python nothing."""
        self.overloads[tuple(result.signature.args)] = result


class _FragmentCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        """Turn a function's bytecode into LLVM code, and make that known to callers."""
        context = self.state.targetctx
        self.state.flags.no_compile = True
        self.state.library = _FragmentCode(context.codegen(), function.__qualname__)
        # numba finds a function by its entry point, which here is only a token.
        result = super().compile_extra(function)._replace(entry_point=object())
        context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


class _FragmentCode(JITCodeLibrary):
    def add_ir_module(self, module: ir.Module) -> None:
        """Take the code of a function."""
        for function in module.functions:
            if function.name.startswith("_ZN") and function.blocks and "alwaysinline" not in function.attributes:
                self._keep_apart(function)
        super().add_ir_module(module)

    def _keep_apart(self, function: ir.Function) -> None:
        """Forbid inlining, and say that no store to an array changes a tuple that is passed by reference.

        Without that promise, a loop would fetch the address of each array anew on every turn.
        """
        function.attributes.add("noinline")
        for argument in function.args[2:]:  # The first two are where numba puts the result or an exception.
            target = getattr(argument.type, "pointee", None)
            if isinstance(target, ir.LiteralStructType):
                argument.add_attribute("noalias")
                argument.attributes.dereferenceable = target.get_abi_size(self.codegen.target_data)

    def _optimize_final_module(self) -> None:
        """Leave that to the whole."""

    def _finalize_final_module(self) -> None:
        """Make no machine code."""
        self._finalized = True


class _WholeCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        """Turn a function's bytecode into machine code."""
        self.state.library = _WholeCode(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting = gc.isenabled()
        gc.disable()  # It would spend a second going through the compiler's objects, and find little.
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class _WholeCode(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Tell LLVM that it sees every call of the fragments, so that it can optimise across those."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()
