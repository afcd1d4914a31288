"""A frame or an array gives what the same table gives in a file."""

import itertools
import re

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import ladder, policy, regrets

import triworld as tw


def as_arrow(frame):
    return pa.Table.from_pandas(frame, preserve_index=False)


LIBRARIES = {"pandas": lambda frame: frame, "arrow": as_arrow}
LIBRARIES["polars"] = lambda frame: pl.from_arrow(as_arrow(frame))


def labelled(table, **keys):
    contexts = {"file": table, "label": "y", **keys}
    return ladder("linucb", arms=None, theta=None, contexts=contexts, horizon=400)


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_dropped_column_does_not_give_the_label_away(library):
    rng = np.random.default_rng(0)
    y = rng.integers(2, size=400)
    frame = pd.DataFrame(
        {"a": rng.random(400), "b": rng.random(400), "answer": 2.0 * y - 1, "y": y}
    )
    frame.to_csv("t.csv", index=False)
    for table in ("t.csv", LIBRARIES[library](frame)):
        assert regrets(labelled(table, drop=["answer"])) == [184]
    assert regrets(labelled(frame.to_numpy(), drop=[2], label=-1)) == [184]


def test_named_arms_and_a_named_theta_are_matched_by_name():
    arms = pd.DataFrame(np.eye(3), columns=["price", "size", "age"])
    theta, first = pd.Series({"age": 0.1, "price": 0.9, "size": 0.5}), policy(lambda *_: 0)
    for own in (arms, arms.reset_index(), arms.set_axis(list("abc"))):
        assert regrets(ladder(first, arms=own, theta=theta)) == [80]
    replay = {"kind": "replay", "thetas": pd.DataFrame([theta] * 100)}
    assert regrets(ladder(first, arms=arms, theta=None, adversary=replay)) == [80]


@pytest.mark.parametrize("library", LIBRARIES)
def test_ordinary_frames_run_as_their_files_do(library):
    frame = pd.DataFrame({"u": [0.1, 0.5, 0.2, 0.9], "colour": list("rgrg"), "y": [0, 1, 1, 1]})
    frame = pd.get_dummies(frame).assign(day=pd.to_timedelta([1, 2, 3, 4], "D"))
    frame.drop(columns="day").to_csv("t.csv", index=False)
    table = LIBRARIES[library](frame)
    assert regrets(labelled(table)) == regrets(labelled("t.csv"))
    fitted = [ladder("linucb", arms={"file": own}, theta={"fit": "u"}) for own in (table, "t.csv")]
    assert regrets(fitted[0]) == regrets(fitted[1])


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_missing_label_is_refused_with_its_row(library):
    frame = pd.DataFrame({"u": [0.1, 0.5, 0.2, 0.9], "y": [0, 1, np.nan, 1]})
    with pytest.raises(tw.InputError, match="row 3: column `y` has no value"):
        regrets(labelled(LIBRARIES[library](frame)))


def random_frame(rng):
    height = rng.integers(5, 9)
    makers = {
        "id": lambda: np.arange(height),
        "price": lambda: rng.normal(size=height),
        "größe, cm": lambda: rng.integers(9, size=height) + 0.5,
        "items": lambda: pd.array(rng.integers(4, size=height), dtype="Int64"),
        "is new": lambda: pd.array(rng.random(height) < 0.5, dtype="boolean"),
        "colour": lambda: rng.choice(["red", "None", 'a "b"'], height),
        "shop": lambda: pd.Categorical(rng.choice(["north", "south"], height)),
    }
    frame = pd.DataFrame({name: make() for name, make in makers.items() if rng.random() < 0.6})
    frame = frame.assign(u=rng.random(height), y=rng.permutation(np.arange(height) % 2))
    if rng.random() < 0.5:
        frame["y"] = frame.y.map({0: "no", 1: "yes"})
    for name in frame.columns.drop("id", errors="ignore"):
        frame[name] = frame[name].mask(rng.random(height) < 0.04)
    words = [f"row{place}" for place in range(height)]
    return frame.set_axis([range(height), rng.permutation(99)[:height], words][rng.integers(3)])


KEYS = {
    "drop": ["u"],
    "columns": ["u", 0],
    "text": "one-hot",
    "missing": "drop",
    "transpose": True,
    "row": -1,
    "header": True,
    "key": "X",
}
# A message names the file and its line, or the frame and its row. The header is line 1.
PLACE = re.compile(r"(?:t\.csv|the table of \w+)(?:, line (\d+)|: row (\d+))?")


def outcome(role, table, keys):
    """The experiment's fingerprint, or the refusal."""
    world = {"arms": None, "theta": {"generate": "sphere"}, "unbounded": True}
    world[role] = {"file": table, **keys}
    if role == "contexts":
        world = {"arms": None, "theta": None, role: world[role] | {"label": "y"}}
    try:
        job = tw._job.Job(ladder("uniform", **world), (), 1)
        return job.engine.fingerprints(job.source, job.kinds, job.host)
    except tw.InputError as error:
        return cause(str(error))


def cause(message):
    if "`key`" in message:
        return "it has no keys"
    # After transposing, a frame's index gives names that the file lacks.
    if "has no column `y`" in message or "names the column `y`" in message:
        return "it has no column y"
    return PLACE.sub(lambda place: f"row {int(place[1]) - 1 if place[1] else place[2]}", message)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_frame_gives_the_experiment_or_the_refusal_of_its_file(seed):
    frame, accepted = random_frame(np.random.default_rng(seed)), 0
    frame.to_csv("t.csv", index=False)
    table = list(LIBRARIES.values())[seed % 3](frame)
    for size, role in itertools.product(range(len(KEYS) + 1), ["arms", "contexts"]):
        for keys in map(dict, itertools.combinations(KEYS.items(), size)):
            expected = outcome(role, "t.csv", keys)
            assert outcome(role, table, keys) == expected, (role, keys)
            accepted += isinstance(expected, list)
    assert accepted >= 16
