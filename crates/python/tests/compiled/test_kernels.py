"""The package's own compiled functions, against NumPy's."""

import itertools

import numba
import numpy as np
import pytest

import triworld as tw
from triworld._compiled import draws, kernels

RNG = np.random.default_rng(1)
product = numba.njit(lambda a, b: kernels.product(a, b))
outer = numba.njit(lambda a, b: kernels.outer(a, b))
sum_along = numba.njit(lambda a, axis: kernels.sum_along(a, axis))
solve = numba.njit(lambda a, b: kernels.solve(a, b))
argmax = numba.njit(lambda scores, rng: kernels.argmax(scores, rng))
choice = numba.njit(lambda rng, a, p: draws.choice(rng, a, p))
normal = numba.njit(lambda rng, mean, cov: draws.multivariate_normal(rng, mean, cov))


def test_products_and_sums_agree_with_numpy_for_each_shape_layout_and_type():
    for rows, inner in (1, 1), (3, 4), (70, 9), (0, 2):
        a, b = RNG.normal(size=(rows, inner)), RNG.normal(size=(inner, 5))
        whole = RNG.integers(-9, 9, size=(rows, inner))
        lefts, rights = (a, b[:, 0], whole), (b, np.asfortranarray(b), b[:, 1].copy())
        for left, right in itertools.product(lefts, rights):
            np.testing.assert_allclose(product(left, right), left @ right, atol=1e-12)
        np.testing.assert_allclose(outer(whole, b[:, 0]), np.outer(whole, b[:, 0]))
        for table, axis in itertools.product((a, whole > 0), (0, 1, -1)):
            np.testing.assert_allclose(sum_along(table, axis), table.sum(axis), atol=1e-12)


def test_solve_agrees_with_lapack_and_pivots():
    for size in (1, 2, 5, 30):
        a, b = RNG.normal(size=(size, size)), RNG.normal(size=(size, 3))
        a[0, 0] *= size == 1
        for right in (b, b[:, 0].copy()):
            np.testing.assert_allclose(solve(a, right), np.linalg.solve(a, right), 1e-8)


def test_argmax_and_choice_draw_what_their_python_forms_draw():
    ours, theirs = np.random.default_rng(2), np.random.default_rng(2)
    for _ in range(2000):
        scores = RNG.choice([-np.inf, 0.0, 0.3, 0.1 + 0.2, np.inf], size=RNG.integers(1, 5))
        assert argmax(scores, ours) == tw.argmax(scores, theirs)
        p = RNG.dirichlet(np.full(4, 0.1))
        assert choice(ours, 4, p) == theirs.choice(4, p=p)
        assert choice(ours, scores, None) == theirs.choice(scores)


@pytest.mark.parametrize("rank", [3, 2, 0])
def test_normal_vectors_have_the_mean_and_the_covariance_that_are_asked_for(rank):
    root, mean = RNG.normal(size=(3, rank)), np.array([1.0, -2.0, 0.0])
    cov, rng = root @ root.T, np.random.default_rng(3)
    drawn = np.array([normal(rng, mean, cov) for _ in range(20_000)])
    np.testing.assert_allclose(drawn.mean(axis=0), mean, atol=0.03 * np.sqrt(cov.max()) + 1e-12)
    np.testing.assert_allclose(np.cov(drawn.T), cov, atol=0.04 * cov.max())
