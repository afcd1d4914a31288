"""Functions that numba lacks, computes slowly on small arrays, or checks less than Python does."""

import ctypes
import functools
import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.extending import overload

from .. import _engine, _policy

# Only compiled code calls these functions, and they compile sooner without a wrapper for Python.
njit = functools.partial(numba.njit, no_cpython_wrapper=True, no_cfunc_wrapper=True)
# BLAS is faster than a loop from about this many multiplications.
_BLAS_WORK = 500
_record = ctypes.CFUNCTYPE(None, ctypes.c_size_t, ctypes.c_double)(_engine.RECORD_ADDRESS)


@functools.cache
def recorder(name: str) -> Any:
    """The compiled form of `record(name=value)`. The cache keeps the text of the name alive."""
    text = ctypes.create_string_buffer(name.encode())
    address = ctypes.addressof(text)
    function = njit(lambda value: _record(address, np.float64(value)))
    function.text = text
    return function


@njit
def argmax(scores: Any, rng: Any) -> int:
    best = scores[0] if len(scores) else np.nan
    for score in scores:
        best = score if score > best or score != score else best
    if best != best:
        raise ValueError("a score is NaN, or there is none")
    least, ties = best - 1e-13 * abs(best) if best < np.inf else best, 0
    for score in scores:
        ties += score >= least
    skipped = rng.integers(0, ties) if ties > 1 else 0
    for index in range(len(scores)):
        skipped -= scores[index] >= least
        if skipped < 0:
            break
    return index


def separate(target: Any, source: Any) -> Any:
    """`source`, or a copy if it shares memory with `target`, as NumPy takes for `a += a.T`."""
    return source


@overload(separate)
def _separate(target: Any, source: Any) -> Any:
    def as_it_is(target: Any, source: Any) -> Any:
        return source

    def of_arrays(target: Any, source: Any) -> Any:
        (low, high), (other_low, other_high) = _extent(target), _extent(source)
        return copy(source) if low <= other_high and other_low <= high else source

    if not (isinstance(target, types.Array) and isinstance(source, types.Array)):
        return as_it_is
    copy = njit((lambda a: a.T.copy().T) if source.layout == "F" else (lambda a: a.copy()))
    return of_arrays


@njit
def _extent(array: Any) -> Any:
    """The lowest and the highest address of its entries."""
    low = high = np.int64(array.ctypes.data)
    for axis in range(array.ndim):
        reach = (array.shape[axis] - 1) * array.strides[axis]
        low, high = low + min(reach, 0), high + max(reach, 0)
    return low, high


def product(a: Any, b: Any) -> Any:
    return a @ b


@overload(product)
def _product(a: Any, b: Any) -> Any:
    if not all(isinstance(side, types.Array) and side.ndim in (1, 2) for side in (a, b)):
        return None
    kind = np.result_type(str(a.dtype), str(b.dtype)).type
    loop = _of_matrices if a.ndim == b.ndim else _with_vector if b.ndim == 1 else _from_vector
    has_blas = all(side.dtype == types.float64 and side.layout != "A" for side in (a, b))
    large = np.dot if has_blas else loop

    def of_vectors(a: Any, b: Any) -> Any:
        _match(len(a), len(b))
        total = kind(0)
        for k in range(len(a)):
            total += a[k] * b[k]
        return total

    def of_arrays(a: Any, b: Any) -> Any:
        _match(a.shape[-1], len(b))
        result = np.empty(a.shape[:-1] + b.shape[1:], kind)
        return large(a, b, result) if result.size * len(b) > _BLAS_WORK else loop(a, b, result)

    return of_vectors if a.ndim == b.ndim == 1 else of_arrays


@njit
def _with_vector(a: Any, b: Any, result: Any) -> Any:
    for i in range(len(a)):
        total = result.dtype.type(0)
        for k in range(len(b)):
            total += a[i, k] * b[k]
        result[i] = total
    return result


_from_vector = njit(lambda a, b, result: _with_vector(b.T, a, result))


@njit
def _of_matrices(a: Any, b: Any, result: Any) -> Any:
    for i in range(len(a)):
        for j in range(b.shape[1]):
            total = result.dtype.type(0)
            for k in range(len(b)):
                total += a[i, k] * b[k, j]
            result[i, j] = total
    return result


@njit
def outer(a: Any, b: Any) -> Any:
    result = np.empty((a.size, b.size), type(a.dtype.type(0) * b.dtype.type(0)))
    for i, left in enumerate(a.flat):
        for j, right in enumerate(b.flat):
            result[i, j] = left * right
    return result


@njit
def _match(left: int, right: int) -> None:
    if left != right:
        raise ValueError("the shapes of the two arrays do not match")


@njit
def sum_along(a: Any, axis: int) -> Any:
    if a.ndim != 2:
        return a.sum(axis=axis)
    else:
        if not -2 <= axis < 2:
            raise ValueError("the axis is out of bounds")
        rows = a if axis % 2 else a.T
        # The sum of no entries has the type that NumPy sums in.
        zero = a[:0].sum()
        result = np.full(len(rows), zero)
        for i in range(len(rows)):
            total = zero
            for k in range(rows.shape[1]):
                total += rows[i, k]
            result[i] = total
        return result


@njit
def solve(a: Any, b: Any) -> Any:
    """Gaussian elimination with partial pivoting, as in LAPACK."""
    size = len(a)
    _match(a.shape[1], size)
    _match(len(b), size)
    upper, result = np.empty(a.shape), np.empty(b.shape)
    for index, entry in np.ndenumerate(a):
        upper[index] = entry
    for place, entry in np.ndenumerate(b):
        result[place] = entry
    x = result.reshape(size, result.size // size)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            pivot = i if abs(upper[i, k]) > abs(upper[pivot, k]) else pivot
        if upper[pivot, k] == 0:
            raise np.linalg.LinAlgError("the matrix is singular")
        for rows in (upper, x):
            for j in range(rows.shape[1] if pivot != k else 0):
                rows[k, j], rows[pivot, j] = rows[pivot, j], rows[k, j]
        for i in range(k + 1, size):
            ratio = upper[i, k] / upper[k, k]
            for j in range(k + 1, size):
                upper[i, j] -= ratio * upper[k, j]
            for j in range(x.shape[1]):
                x[i, j] -= ratio * x[k, j]
    for k in range(size - 1, -1, -1):
        for j in range(x.shape[1]):
            x[k, j] /= upper[k, k]
        for i in range(k):
            for j in range(x.shape[1]):
                x[i, j] -= upper[i, k] * x[k, j]
    return result


def _strict(function: Callable[[float], float]) -> Any:
    """Python's `math` raises an exception where numba's returns NaN or infinity."""
    fault = f"math.{function.__name__} has no finite result here"

    @njit
    def strict(x: float) -> float:
        y = function(x)
        if not math.isfinite(y) and math.isfinite(x):
            raise ValueError(fault)
        return y

    return strict


def _whole(function: Callable[[float], int]) -> Any:
    @njit
    def whole(x: float) -> int:
        if not abs(x) < 2.0**63:
            raise ValueError("a number is NaN, or too large for an integer of 64 bits")
        return function(x)

    return whole


FUNCTIONS = {
    **{id(one): _whole(one) for one in (int, math.ceil, math.floor)},
    id(_policy.argmax): argmax,
    id(float): njit(lambda x: np.float64(x)),
    id(np.outer): outer,
    id(np.linalg.solve): solve,
    id(np.linalg.inv): njit(lambda a: solve(a, np.eye(len(a)))),
    **{id(one): _strict(one) for one in (math.sqrt, math.exp, math.log, math.log2, math.log10)},
}
