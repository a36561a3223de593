"""Dormand and Prince's method of order 8, with SciPy's coefficients, made for epidemic troughs.

Errors are purely relative, so a class keeps its precision however small it gets, and an exact zero
stays exact. A strain that would underflow is linear by then, so it is stored multiplied by a power
of LIFT, its depth. Tangent vectors, if any, follow the classes in the same array.
As in the method's own description, h is the step, and n the number of classes.

All compiled code is in this one file, since numba's cache watches no other.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray
from scipy.integrate import DOP853

from abm.numerics import cached

Floats = NDArray[np.float64]

STAGES = 12
_A = np.vstack([DOP853.A, DOP853.B])  # The weights of each stage, and then of the step's end.
_C = np.append(DOP853.C, 1)  # Their times, as shares of the step.
_E3, _E5 = DOP853.E3, DOP853.E5  # The weights of the error estimates of orders 3 and 5.
_FIRST_USED = (1 + (_A[:, 1:] != 0).argmax(axis=1)).astype(np.uint64)  # After stage 0, some weights are zero.
LIFT = 1e50
_SUNK = 1e-150  # A strain that is smaller is lifted.
_RISEN = 1e-90  # A lifted strain that is larger is lowered.
_LIFTED_TANGENT, _LOWERED_TANGENT = 1e-80, 1e-30  # A tangent goes with its strain only if it is smaller.
_NEGLIGIBLE = 1e-280
TINY = np.finfo(float).tiny  # A strain that has sunk further is given as this.
_COMPLEX_STEP = 1e-30
STEPS_BETWEEN_PAUSES = 20_000
NO_STRAIN = -1
_SAFETY = 0.9  # A new step is this share of what the error would allow,
_LEAST_FACTOR, _MOST_FACTOR = 0.2, 5.0  # and within these multiples of the last.

# In `Run.clock`. The equations are given no time before EARLIEST or after LATEST, where they switch.
TIME, STEP, LONGEST_STEP, EARLIEST, LATEST = range(5)
STOPS_DONE, EXTREMA_FOUND, CULPRIT = range(3)  # In `Run.progress`.
WHEN, SIGN, FIRST_CLASS = range(3)  # In a row of `Run.extrema`. The sign is +1 for a maximum, or -1.
DONE, PAUSED, STUCK = range(3)


class Problem(NamedTuple):
    """The equations: addresses of their real and complex forms and of their constants, and the classes' roles."""

    real: int
    complex: int
    constants: int
    strain_of: NDArray[np.int64]  # NO_STRAIN for a class that is not infected.
    observed: Floats  # 1 for the classes whose sum is searched for extrema.


class Run(NamedTuple):
    """An integration under way, and its scratch space."""

    z: Floats  # The classes, then each tangent vector.
    depth: NDArray[np.int64]
    clock: Floats
    progress: NDArray[np.int64]
    growth: Floats  # If not empty, tangents are kept orthonormal, and the logs of their growth summed here.
    fixed: Floats  # Sums of classes that such tangents must not change,
    mend: Floats  # and for each the direction in which to take out what rounding puts in.
    extrema: Floats  # If not empty, those that are found are written here.
    rtol: float
    stages: Floats
    trial: Floats
    probe: NDArray[np.complex128]


def new_run(state: Floats, *, strains: int, time: float, step: float, rtol: float) -> Run:
    """Return an integration that has no tangents and looks for no extrema."""
    size = len(state)
    clock = np.empty(5)
    clock[TIME] = time
    clock[STEP] = step
    clock[LONGEST_STEP] = np.inf
    clock[EARLIEST] = -np.inf
    clock[LATEST] = np.inf
    return Run(
        z=state.copy(),
        depth=np.zeros(strains, np.int64),
        clock=clock,
        progress=np.zeros(3, np.int64),
        growth=np.zeros(0),
        fixed=np.zeros((0, size)),
        mend=np.zeros((0, size)),
        extrema=np.zeros((0, FIRST_CLASS + size)),
        rtol=rtol,
        stages=np.zeros((STAGES + 1, size)),
        trial=state.copy(),
        probe=np.zeros(2 * size, complex),
    )


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(function, nogil=True, error_model="numpy", _nrt=False, fastmath={"contract"}, **options)


def _inlined(function: Callable[..., Any]) -> Any:
    return _compiled(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _cached(function: Callable[..., Any]) -> Any:
    return cached(_compiled(function))


@intrinsic
def _call(_: Any, address: Any, t: Any, classes: Any, constants: Any, out: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        function = ir.FunctionType(ir.VoidType(), [value.type for value in values[1:]])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), values[1:])

    return numba.void(address, t, classes, constants, out, count), generate


@_inlined
def _rates(problem: Problem, run: Run, t: float, z: Floats, out: Floats) -> None:
    n = len(problem.observed)
    t = min(max(t, run.clock[EARLIEST]), run.clock[LATEST])
    _call(problem.real, t, z.ctypes.data, problem.constants, out.ctypes.data, n)
    for start in range(n, len(z), n):
        for i in range(n):
            run.probe[i] = complex(z[i], _COMPLEX_STEP * z[start + i])
        _call(problem.complex, t, run.probe.ctypes.data, problem.constants, run.probe[n:].ctypes.data, n)
        for i in range(n):
            out[start + i] = run.probe[n + i].imag * (1 / _COMPLEX_STEP)


@_inlined
def _try_step(problem: Problem, run: Run, h: float) -> None:
    """From the rates in stage 0, leave the state after h in `trial`, and its rates in the last stage."""
    z, stages, trial = run.z, run.stages, run.trial
    for stage in range(1, STAGES + 1):
        # Two classes at a time halve the cost of the short inner loop. An odd one out is done twice.
        for pair in range((len(z) + 1) // 2):
            i, j = np.uint64(2 * pair), np.uint64(min(2 * pair + 1, len(z) - 1))
            one, other = _A[stage, 0] * stages[0, i], _A[stage, 0] * stages[0, j]
            earlier = _FIRST_USED[stage]
            while earlier < np.uint64(stage):
                one += _A[stage, earlier] * stages[earlier, i]
                other += _A[stage, earlier] * stages[earlier, j]
                earlier += np.uint64(1)
            trial[i], trial[j] = z[i] + h * one, z[j] + h * other
        _rates(problem, run, run.clock[TIME] + _C[stage] * h, trial, stages[stage])


@_inlined
def _error(run: Run, n: int, h: float) -> float:
    """Return the trial's error as a share of what is allowed, and note which class is the worst."""
    high = low = worst = size = 0.0
    for i in range(len(run.z)):
        if i < n:
            if not run.trial[i] < np.inf or (run.trial[i] < -_NEGLIGIBLE and (run.z[i] > 0 or run.stages[0, i] < 0)):
                run.progress[CULPRIT] = i
                return np.inf
            if run.z[i] == 0:  # A class that has only just appeared has no relative accuracy to keep.
                continue
            size = max(run.z[i], run.trial[i]) + _NEGLIGIBLE
        elif i % n == 0:
            size = _largest(run.z[i : i + n]) + _NEGLIGIBLE
        fifth = third = 0.0
        for stage in range(STAGES):
            fifth += _E5[stage] * run.stages[stage, i]
            third += _E3[stage] * run.stages[stage, i]
        fifth, third = (fifth / size) ** 2, (third / size) ** 2
        high += fifth
        low += third
        if i < n and fifth > worst:
            worst = fifth
            run.progress[CULPRIT] = i
    return h * high / np.sqrt((high + 0.01 * low) * n + TINY) / run.rtol


@_inlined
def _largest(values: NDArray[Any]) -> float:
    largest = 0.0
    for value in values:
        largest = max(largest, abs(value))
    return largest


@_inlined
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@_inlined
def _true_values(problem: Problem, run: Run, z: Floats, out: Floats) -> None:
    """Copy the classes without their lift. One too small for a float reads as the smallest float."""
    for i in range(len(out)):
        strain = problem.strain_of[i]
        out[i] = max(z[i], 0.0)
        if strain != NO_STRAIN and run.depth[strain] and z[i] > 0:
            out[i] = max(z[i] * LIFT ** -float(run.depth[strain]), TINY)


@_inlined
def _keep_afloat(problem: Problem, run: Run) -> bool:
    """Lift a strain that nears underflow, lower one that has come back, and say whether any changed."""
    n = len(problem.observed)
    changed = False
    for strain in range(len(run.depth)):
        size = _size_of_strain(problem, run.z[:n], strain)
        if 0 < size < _SUNK:
            change, limit = 1, _LIFTED_TANGENT
        elif run.depth[strain] and size > _RISEN:
            change, limit = -1, _LOWERED_TANGENT
        else:
            continue
        run.depth[strain] += change
        changed = True
        for start in range(0, len(run.z), n):
            # A tangent that points along a dying strain is not small with it, and stays as it is.
            if _size_of_strain(problem, run.z[start : start + n], strain) < limit:
                for i in range(n):
                    if problem.strain_of[i] == strain:
                        run.z[start + i] *= LIFT ** float(change)
    return changed


@_inlined
def _size_of_strain(problem: Problem, values: Floats, strain: int) -> float:
    size = 0.0
    for i in range(len(values)):
        if problem.strain_of[i] == strain:
            size += abs(values[i])
    return size


@_inlined
def _orthonormalise(run: Run, n: int) -> None:
    """Apply Gram-Schmidt to the tangents and, since those are linear in them, to their rates."""
    z, rates = run.z, run.stages[0]
    for start in range(n, len(z), n):
        for row in range(len(run.fixed)):
            excess = _dot(run.fixed[row], z[start : start + n])
            for i in range(n):
                z[start + i] -= excess * run.mend[row, i]
        for earlier in range(n, start, n):
            overlap = _dot(z[start : start + n], z[earlier : earlier + n])
            for i in range(n):
                z[start + i] -= overlap * z[earlier + i]
                rates[start + i] -= overlap * rates[earlier + i]
        length = np.sqrt(_dot(z[start : start + n], z[start : start + n]))
        run.growth[start // n - 1] += np.log(length)
        for i in range(start, start + n):
            z[i] /= length
            rates[i] /= length


@_inlined
def _locate_extremum(problem: Problem, run: Run, h: float, before: float, after: float) -> None:
    """Record where in the step the observed sum's slope is zero, found by the Illinois rule."""
    row = run.extrema[run.progress[EXTREMA_FOUND]]
    row[SIGN] = 1 if before > 0 else -1
    low, high = 0.0, h
    for _ in range(40):
        point = high - after * (high - low) / (after - before)
        _try_step(problem, run, point)
        slope = _dot(problem.observed, run.stages[STAGES])
        moved = abs(point - high)
        if (slope > 0) != (after > 0):
            low, before = high, after
        else:
            before /= 2
        high, after = point, slope
        if moved < 1e-8 * h or slope == 0:
            break
    row[WHEN] = run.clock[TIME] + high
    _true_values(problem, run, run.trial, row[FIRST_CLASS:])
    run.progress[EXTREMA_FOUND] += 1


@_cached
def integrate(problem: Problem, run: Run, stops: Floats, out: Floats) -> int:
    """Go on through the times in `stops`, writing the classes at each. Return DONE, PAUSED or STUCK."""
    n = len(problem.observed)
    clock, progress = run.clock, run.progress
    rates = run.stages[0]
    _rates(problem, run, clock[TIME], run.z, rates)
    for _ in range(STEPS_BETWEEN_PAUSES):
        stop = stops[progress[STOPS_DONE]]
        if clock[TIME] >= stop:
            _true_values(problem, run, run.z, out[progress[STOPS_DONE]])
            progress[STOPS_DONE] += 1
            if progress[STOPS_DONE] == len(stops):
                return DONE
            continue
        clock[STEP] = min(clock[STEP], clock[LONGEST_STEP])
        h = min(clock[STEP], stop - clock[TIME])
        arrives = h < clock[STEP]
        _try_step(problem, run, h)
        error = _error(run, n, h)
        if not error <= 1:
            clock[STEP] = h * (_SAFETY * error**-0.125 if error < 1e5 else _LEAST_FACTOR)
            if clock[STEP] < 1e-15 * clock[TIME] + 1e-100:
                return STUCK
            continue
        if not arrives:
            clock[STEP] = h * min(_MOST_FACTOR, _SAFETY / np.sqrt(np.sqrt(np.sqrt(error + 1e-30))))
        if len(run.extrema):
            before, after = _dot(problem.observed, rates), _dot(problem.observed, run.stages[STAGES])
            if before != 0 and (after == 0 or (before > 0) != (after > 0)):
                if progress[EXTREMA_FOUND] == len(run.extrema):
                    return PAUSED
                _locate_extremum(problem, run, h, before, after)
                _try_step(problem, run, h)
        clock[TIME] = stop if arrives else clock[TIME] + h
        deep = _largest(run.depth) > 0
        for i in range(len(run.z)):
            deep |= 0 < run.trial[i] < _SUNK
            run.z[i] = 0 if i < n and run.trial[i] < TINY else run.trial[i]
            rates[i] = run.stages[STAGES, i]
        if deep and _keep_afloat(problem, run):
            _rates(problem, run, clock[TIME], run.z, rates)
        if len(run.growth):
            _orthonormalise(run, n)
    return PAUSED
