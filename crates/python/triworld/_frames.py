"""Data frames of pandas, polars and Arrow, and arrays, as cells for the engine's table reader."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ._errors import InputError
from ._policy import Array

Column = Array | list[str]
_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


@dataclass
class Frame:
    """The cells of a table. The engine reads a text cell as it reads one in a CSV file."""

    columns: list[Column]
    names: list[str] | None = None
    row_names: list[str] | None = None
    layers: int | None = None
    """For an array of three dimensions, the number of tables that stand one under another."""


def is_table(value: object) -> bool:
    return hasattr(value, "__array__") and not isinstance(value, np.generic | type)


def is_plain(table: Any) -> bool:
    """Whether it is only numbers without names, and has no row with a missing cell."""
    if _named_columns(table) is not None or _row_names(table) is not None:
        return False
    array = np.asarray(table)
    return array.dtype.kind in "biuf" and (array.ndim < 2 or bool(np.isfinite(array).all()))


def frame_of(table: Any, name: str, is_vector: bool) -> Frame:
    """With `is_vector`, a series is one row whose columns have the names in its index."""
    if (named := _named_columns(table)) is not None:
        parts = [part for name, column in named for part in _parts(str(name), column)]
        return Frame([part[1] for part in parts], [part[0] for part in parts], _row_names(table))
    array = np.asarray(table)
    if not 1 <= array.ndim <= 3 or not array.size:
        raise InputError(f"{name} has the shape {array.shape}; give a table with one vector a row")
    if array.ndim == 1 and is_vector:
        return Frame([_cells(cell) for cell in array[:, None]], _row_names(table))
    rows = array.reshape(-1, array.shape[-1] if array.ndim > 1 else 1)
    layers = len(array) if array.ndim == 3 else None
    return Frame([_cells(column) for column in rows.T], None, _row_names(table), layers)


def _named_columns(table: Any) -> list[tuple[object, Any]] | None:
    if hasattr(table, "column_names"):  # Arrow
        return list(zip(table.column_names, table.columns, strict=True))
    if hasattr(table, "get_columns"):  # polars
        return [(column.name, column) for column in table.get_columns()]
    if hasattr(table, "iloc") and table.ndim == 2:  # pandas
        is_numbered = list(table.columns) == list(range(table.shape[1]))
        return None if is_numbered else list(table.items())
    fields = table.dtype.names if isinstance(table, np.ndarray) else None
    return [(field, table[field]) for field in fields] if fields else None


def _row_names(table: Any) -> list[str] | None:
    """pandas's index, unless it is numbers. It is never a feature."""
    if not hasattr(table, "iloc") or table.index.dtype.kind in "biuf":
        return None
    return [str(name) for name in table.index]


def _parts(name: str, column: Any) -> Iterator[tuple[str, Column]]:
    """A column of equally long lists gives one column for each place in them, as in Parquet."""
    # NumPy loses the missing cells of some Arrow types.
    has_gaps = hasattr(column, "to_pylist") and column.null_count
    cells = np.fromiter(column.to_pylist(), object) if has_gaps else np.asarray(column)
    if cells.dtype == object and any(isinstance(cell, list | np.ndarray) for cell in cells):
        if len({np.shape(cell) for cell in cells}) > 1:
            raise InputError(
                f"the column `{name}` has lists of different lengths; give all the same length"
            )
        cells = np.array(cells.tolist()).reshape(len(cells), -1)
    if cells.ndim == 1:
        yield name, _cells(cells)
    else:
        yield from ((f"{name}[{place}]", _cells(part)) for place, part in enumerate(cells.T))


def _cells(column: Any) -> Column:
    if column.dtype.kind in "biuf":
        return np.ascontiguousarray(column, dtype=np.float64)
    return [_text(cell) for cell in column]


def _text(cell: Any) -> str:
    if cell is None or type(cell).__name__ in ("NAType", "NaTType") or cell != cell:
        return ""
    # The word keeps a year or a duration from being read as a number.
    if isinstance(cell, _TIMES) or type(cell).__name__ == "Period":
        return f"time {cell}"
    return repr(float(cell)) if isinstance(cell, Real | Decimal | np.bool_) else str(cell)
