"""The type that a frame or a file declares for a column is believed."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io.arff
from conftest import arms_of, policy, study

import triworld as tw

CODES = ["1", "01", "2", "1.1", "1.10", "NA", "none", "nan", "true", "red", "Red"]


def random_frame(rng, height=12):
    def codes():
        return rng.choice(rng.permutation(CODES)[: rng.integers(2, 5)], height)

    makers = [
        lambda: rng.normal(size=height),
        lambda: rng.integers(-3, 0, size=height),
        lambda: pd.Categorical(codes()),
        lambda: pd.Categorical(rng.choice([1, 2, 30, 4], height)),
        lambda: pd.Series(codes(), dtype=object),
        lambda: pd.Series(codes(), dtype="string"),
        lambda: pd.Timestamp("2020") + pd.to_timedelta(rng.integers(3, size=height), "D"),
    ]
    columns = {f"c{place}": makers[place]() for place in rng.permutation(len(makers))[:5]}
    return pd.DataFrame({"x": rng.random(height), **columns})


def as_parquet(frame):
    frame.set_axis(pd.Index(frame.index * 7 % 13, name="user")).to_parquet("t.parquet")
    return "t.parquet"


def as_polars(frame):
    """polars has categories only of text."""
    numbered = frame.select_dtypes("category").astype(str).astype("category")
    return pl.from_arrow(pa.Table.from_pandas(frame.assign(**numbered)))


FORMS = {
    "pandas": lambda frame: frame,
    "numbered": lambda frame: frame.set_axis(range(frame.shape[1]), axis=1),
    "arrow": lambda frame: pa.Table.from_pandas(frame.set_axis(frame.index * 7 % 13)),
    "polars": as_polars,
    "parquet": as_parquet,
}


def assert_encoded_as_by_pandas(table, frame):
    """pandas puts its indicators last, so the order of the columns is not compared."""
    expected = pd.get_dummies(frame.select_dtypes(exclude="datetime")).to_numpy(float)
    found = arms_of(arms={"file": table, "text": "one-hot"})
    assert sorted(found.T.tolist()) == sorted(expected.T.tolist()), frame


@pytest.mark.parametrize("form", FORMS)
def test_a_random_frame_is_encoded_as_get_dummies_does(form):
    rng = np.random.default_rng(list(FORMS).index(form))
    for _ in range(5):
        frame = random_frame(rng)
        assert_encoded_as_by_pandas(FORMS[form](frame), frame)


def test_a_random_arff_file_is_encoded_as_get_dummies_does():
    rng = np.random.default_rng(0)
    for _ in range(10):
        frame, lines = random_frame(rng), ["@relation r"]
        for name, column in frame.items():
            nominal = "{" + ",".join(rng.permutation(column.astype(str).unique().tolist())) + "}"
            kinds = {"f": "numeric", "i": "numeric", "M": 'date "yyyyMMdd"'}
            lines.append(f"@attribute {name} {kinds.get(column.dtype.kind, nominal)}")
        rows = frame.to_csv(index=False, header=False, date_format="%Y%m%d")
        Path("t.arff").write_text("\n".join([*lines, "@data", rows]))
        assert_encoded_as_by_pandas("t.arff", pd.DataFrame(scipy.io.arff.loadarff("t.arff")[0]))


def test_text_that_may_be_numbers_or_missing_gets_a_warning(capsys):
    frame = pd.DataFrame({"x": [0.1, 0.2, 0.3], "power": ["0.5", "?", "0.7"]})
    assert arms_of(arms=frame).shape == (3, 1)
    assert "numbers that are declared as text" in capsys.readouterr().err
    assert arms_of(arms={"file": frame, "text": "one-hot", "missing": "drop"}).shape == (3, 4)
    assert "its `?` is a value" in capsys.readouterr().err


def test_a_long_whole_number_keeps_its_digits_beside_a_missing_cell():
    nodes = pd.array([2**60, 2**60 + 1, None, 2**60], dtype="Int64")
    frame = pd.DataFrame({"from": nodes, "to": [2**60 + 1, 7, 7, 7]})
    for table in (frame, pa.Table.from_pandas(frame), pl.from_pandas(frame)):
        edges = {"file": table, "missing": "drop"}
        arms = arms_of(arms={"generate": "paths", "edges": edges, "from": 2**60, "to": 7})
        assert arms.tolist() == [[1, 1, 0], [0, 0, 1]]


@pytest.mark.parametrize("form", ["pandas", "polars", "parquet"])
def test_indicators_have_the_order_and_the_names_of_pandas(form):
    frame = pd.DataFrame({"code": ["1", "2", "10", "2"]})
    arms = {"file": FORMS[form](frame), "text": "one-hot"}
    assert arms_of(arms=arms).tolist() == pd.get_dummies(frame).to_numpy(float).tolist()
    theta = pd.Series({"code_2": 0.2, "code_1": 0.1, "code_10": 1.0})
    last = policy(lambda *_: 2)
    runs = tw.run(study(last, horizon=1, arms=arms, theta=theta), "named", workers=0).runs
    assert np.allclose(runs.regret, 0.9)
