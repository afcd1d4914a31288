"""Any view of an array gives what its copy gives, and no mask is dropped."""

import numpy as np
import pytest
import scipy.sparse
from conftest import arms_of, ladder, policy, regrets

import triworld as tw


class Tagged(np.ndarray):
    pass


def as_field(array):
    records = np.zeros(array.shape, [("flag", "?"), ("value", array.dtype), ("name", "U1")])
    records["value"] = array
    return records["value"]


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


VIEWS = [
    as_field,
    unaligned,
    np.asfortranarray,
    lambda array: array[::-1].copy()[::-1],
    lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    lambda array: array.astype(array.dtype.newbyteorder()),
    lambda array: array.astype(np.float32),
    lambda array: array.astype(np.longdouble),
    lambda array: array.view(Tagged),
    lambda array: np.ma.array(array, mask=False),
]


def viewed(array, seed):
    for choice in np.random.default_rng(seed).integers(len(VIEWS), size=2):
        array = VIEWS[choice](np.asarray(array))
    return array


def all_that_is_read(arms, means, theta, out):
    """Gives the arrays to every entrance, and returns what comes of them."""

    class Shown(tw.World):
        def __init__(self, horizon, rng):
            self.theta = theta

        def round(self, t):
            return arms, means

    estimator = policy(lambda *_: 1, theta_estimate=lambda self: theta)
    environments = [
        {"name": "world", "world": Shown},
        {"name": "given", "arms": arms, "theta": theta},
        {"name": "table", "arms": {"file": arms, "drop": []}, "theta": {"file": theta}},
        {"name": "drawn", "arms": lambda rng: arms, "theta": lambda rng: theta},
    ]
    experiment = ladder(estimator, "linucb", horizon=20)
    experiment["environment"] = [one | {"metrics": ["estimation_error"]} for one in environments]
    found = tw.run(experiment, out, workers=0)
    player = tw.Player("linucb", horizon=9, alpha=0)
    player.observe(player.choose(arms), -1)
    return found.runs.regret.tolist(), found.metrics.value.tolist(), player.choose(arms)


def test_any_view_gives_what_its_copy_gives():
    # Multiples of 1/64 are the same numbers in every type.
    rng = np.random.default_rng(0)
    arrays = [rng.integers(-20, 20, shape) / 64 for shape in [(4, 3), 4, 3]]
    expected = all_that_is_read(*arrays, "copy")
    assert len(set(expected[0])) > 2
    for place, view in enumerate(VIEWS):
        assert all_that_is_read(*map(view, arrays), f"one{place}") == expected, place
    for seed in range(6):
        views = [viewed(array, [seed, part]) for part, array in enumerate(arrays)]
        assert all_that_is_read(*views, f"two{seed}") == expected, seed


def test_a_sparse_matrix_is_a_table():
    assert (arms_of(arms=scipy.sparse.csr_matrix(np.eye(3))) == np.eye(3)).all()


MASKED = np.ma.array([0.5, 0.1, 0.9], mask=[False, False, True])


@pytest.mark.parametrize(
    "shown, said",
    [
        ((np.eye(3), MASKED), "the vector of means has a masked entry"),
        (([MASKED] * 3, np.ones(3)), "the table of arms has a masked entry"),
        ((np.eye(3), np.ones(3) * 1j), "has the type complex128"),
    ],
)
def test_what_is_no_real_number_fails_the_run_of_a_world(shown, said):
    world = type("Sleeping", (tw.World,), {"round": lambda self, t: shown})
    with pytest.raises(tw.TriworldError, match=said):
        regrets(ladder("uniform", world=world, arms=None, theta=None))


def test_a_masked_cell_of_a_table_is_missing():
    table = np.ma.masked_equal([[0.1, -999], [0.2, 0.3], [0.3, 0.1]], -999)
    assert arms_of(arms={"file": table, "missing": "drop"}).tolist() == table[1:].tolist()
    for keys in [{"arms": table}, {"theta": MASKED}, {"theta": lambda rng: MASKED}]:
        with pytest.raises(tw.InputError, match="is empty|masked entry"):
            regrets(ladder("uniform", **keys))


def test_argmax_never_chooses_a_masked_score():
    assert tw.argmax(MASKED, np.random.default_rng(0)) == 0
