"""The methods of a generator that numba lacks. Each draws exactly what its Python form draws."""

from typing import Any

import numpy as np

from .kernels import njit


@njit
def integers(rng: Any, low: Any, high: Any = None, size: Any = None) -> Any:
    if high is None:
        return rng.integers(0, low, size)
    return rng.integers(low, high, size)


@njit
def _index(rng: Any, count: int, p: Any) -> Any:
    if p is None:
        return rng.integers(0, count)
    total = 0.0
    for chance in p:
        total += chance if chance >= 0 else np.nan
    if len(p) != count or not abs(total - 1) <= 1.4901161193847656e-08:
        raise ValueError("`p` must have a probability for each choice, and they must sum to 1")
    drawn, below = rng.random(), 0.0
    for index in range(count - 1):
        below += p[index]
        if drawn < below / total:
            return index
    return count - 1


@njit
def choice(rng: Any, a: Any, p: Any = None) -> Any:
    if isinstance(a, int):
        return _index(rng, a, p)
    else:
        return a[_index(rng, len(a), p)]


@njit
def multivariate_normal(rng: Any, mean: Any, cov: Any, method: str = "") -> Any:
    """It uses the Cholesky factor, in which a column is zero if `cov` is singular there."""
    size = len(mean)
    if cov.shape != (size, size):
        raise ValueError("`cov` must be square, and as long as `mean`")
    factor, drawn = np.zeros((size, size)), mean.astype(np.float64)
    for column in range(size):
        normal, tolerance = rng.standard_normal(), 1e-8 * cov[column, column]
        for row in range(column, size):
            rest = cov[row, column]
            for earlier in range(column):
                rest -= factor[row, earlier] * factor[column, earlier]
            if row == column and not rest >= -tolerance:
                raise ValueError("`cov` is not positive semidefinite")
            if row == column and rest <= 1e-7 * tolerance:
                break
            factor[row, column] = np.sqrt(rest) if row == column else rest / factor[column, column]
            drawn[row] += factor[row, column] * normal
    return drawn


METHODS = {"integers": integers, "choice": choice, "multivariate_normal": multivariate_normal}


class Generator(np.random.Generator):
    """The generator of a compiled policy. NumPy's own `multivariate_normal` takes a slow SVD."""

    def multivariate_normal(self, mean: Any, cov: Any, *more: Any, **keys: Any) -> Any:
        if more or set(keys) - {"method"}:
            return super().multivariate_normal(mean, cov, *more, **keys)
        return multivariate_normal.py_func(self, np.asarray(mean), np.asarray(cov))
