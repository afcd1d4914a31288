"""Data frames of pandas, polars and Arrow, and arrays, as cells for the engine's table reader."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array, floats, plain_array
from ._errors import InputError

_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)
# From this size on, two whole numbers can have one float.
_INEXACT = 2**53


@dataclass
class Column:
    cells: Array | list[str]
    """NaN and empty text are missing."""
    declared: Literal["text", "category", "time"] | None = None
    """Without a declared type, the engine reads a cell of text as it reads one in a CSV file."""


@dataclass
class Frame:
    columns: list[Column]
    names: list[str] | None = None
    row_names: list[str] | None = None
    layers: int | None = None
    """For an array of three dimensions, the number of tables that stand one under another."""
    indexes: list[int] = field(default_factory=list)
    """The columns that hold the index of a frame of pandas."""


def is_table(value: object) -> bool:
    is_array = hasattr(value, "__array__") or hasattr(value, "toarray")
    return is_array and not isinstance(value, np.generic | type)


def is_plain(table: Any) -> bool:
    """Whether it is only numbers without names, and has no row with a missing cell."""
    if _named_columns(table) is not None or _row_names(table) is not None:
        return False
    if any(_is_category(column) for column in _numbered_columns(table) or ()):
        return False
    array, mask = plain_array(table)
    is_whole = array.dtype.kind in "biuf" and mask is None
    return is_whole and (array.ndim < 2 or bool(np.isfinite(array).all()))


def frame_of(table: Any, name: str, is_vector: bool) -> Frame:
    """With `is_vector`, a series is one row whose columns have the names in its index."""
    if (named := _named_columns(table)) is not None:
        parts = [part for name, column in named for part in _parts(str(name), column)]
        names, index = [name for name, _ in parts], _index_of_arrow(table)
        indexes = [place for place, name in enumerate(names) if name in index]
        return Frame([column for _, column in parts], names, _row_names(table), None, indexes)
    array, mask = plain_array(table)
    if not 1 <= array.ndim <= 3 or not array.size:
        raise InputError(f"{name} has the shape {array.shape}; give a table with one vector a row")
    if numbered := _numbered_columns(table):
        columns = [part for column in numbered for _, part in _parts("", column)]
        return Frame(columns, None, _row_names(table))
    is_row = array.ndim == 1 and is_vector
    width = array.shape[-1] if array.ndim > 1 or is_row else 1
    masks = [None] * width if mask is None else mask.reshape(-1, width).T
    # One type holds for all columns of an array, so it says nothing about any of them.
    columns = [
        Column(_cells(cells, hidden))
        for cells, hidden in zip(array.reshape(-1, width).T, masks, strict=True)
    ]
    if is_row:
        return Frame(columns, _row_names(table))
    return Frame(columns, None, _row_names(table), len(array) if array.ndim == 3 else None)


def _named_columns(table: Any) -> list[tuple[object, Any]] | None:
    if hasattr(table, "iloc"):  # pandas
        return list(table.items()) if table.ndim == 2 and not _numbered_columns(table) else None
    if hasattr(table, "column_names"):  # Arrow
        return list(zip(table.column_names, table.columns, strict=True))
    if hasattr(table, "get_columns"):  # polars
        return [(column.name, column) for column in table.get_columns()]
    fields = table.dtype.names if isinstance(table, np.ndarray) else None
    return [(field, table[field]) for field in fields] if fields else None


def _numbered_columns(table: Any) -> list[Any] | None:
    """The columns of a frame of pandas whose names are only 0, 1, 2 and so on."""
    is_frame = hasattr(table, "iloc") and table.ndim == 2
    is_numbered = is_frame and list(table.columns) == list(range(table.shape[1]))
    return [column for _, column in table.items()] if is_numbered else None


def _index_of_arrow(table: Any) -> list[Any]:
    described = None if hasattr(table, "iloc") else getattr(table, "schema", None)
    return list((getattr(described, "pandas_metadata", None) or {}).get("index_columns", []))


def _row_names(table: Any) -> list[str] | None:
    """pandas's index, unless it is numbers. It is never a feature."""
    if not hasattr(table, "iloc") or table.index.dtype.kind in "biuf":
        return None
    return [str(name) for name in table.index]


def _is_category(column: Any) -> bool:
    kind = type(column.type if hasattr(column, "to_pylist") else column.dtype)
    is_backed_by_arrow = str(getattr(column, "dtype", "")).startswith("dictionary<")
    names = ("CategoricalDtype", "DictionaryType", "Categorical", "Enum")
    return kind.__name__ in names or is_backed_by_arrow


def _parts(name: str, column: Any) -> Iterator[tuple[str, Column]]:
    """A column of equally long lists gives one column for each place in them, as in Parquet."""
    cells, mask = plain_array(column) if _converts_exactly(column) else (_objects(column), None)
    if cells.dtype == object and any(isinstance(cell, list | np.ndarray) for cell in cells):
        if len({np.shape(cell) for cell in cells}) > 1:
            raise InputError(
                f"the column `{name}` has lists of different lengths; give all the same length"
            )
        cells, mask = plain_array(cells.tolist())
    if cells.ndim == 1:
        yield name, _column(cells, mask, _is_category(column))
        return
    for place, part in enumerate(cells.reshape(len(cells), -1).T):
        hidden = None if mask is None else mask.reshape(len(cells), -1)[:, place]
        yield f"{name}[{place}]", Column(_cells(part, hidden))


def _converts_exactly(column: Any) -> bool:
    """To hold a missing cell, the libraries make floats of whole numbers, or lose that cell."""
    if hasattr(column, "iloc"):
        return isinstance(column.dtype, np.dtype) or not column.hasnans
    count = getattr(column, "null_count", 0)
    return not (count() if callable(count) else count)


def _objects(column: Any) -> NDArray[Any]:
    cells = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    return np.fromiter(cells, object, len(cells))


def _column(cells: NDArray[Any], mask: NDArray[np.bool_] | None, is_category: bool) -> Column:
    is_numeric = cells.dtype.kind in "biuf"
    kinds = set() if is_numeric else {type(cell) for cell in cells if not _is_missing(cell)}
    if kinds and all(issubclass(kind, _TIMES) or kind.__name__ == "Period" for kind in kinds):
        return Column(_cells(cells, mask), "time")
    if is_category:
        return Column(_cells(cells, mask), "category")
    is_text = kinds and all(issubclass(kind, str | bytes) for kind in kinds)
    return Column(_cells(cells, mask), "text" if is_text else None)


def _cells(cells: NDArray[Any], mask: NDArray[np.bool_] | None) -> Array | list[str]:
    if cells.dtype.kind in "biuf":
        numbers = floats(cells, "a column")
        if cells.dtype.kind == "f" or abs(numbers).max(initial=0) < _INEXACT:
            return numbers if mask is None else np.where(mask, np.nan, numbers)
    hidden = np.zeros(len(cells), bool) if mask is None else mask
    return ["" if is_hidden else _text(cell) for cell, is_hidden in zip(cells, hidden, strict=True)]


def _is_missing(cell: Any) -> bool:
    return cell is None or type(cell).__name__ in ("NAType", "NaTType") or bool(cell != cell)


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return str.__str__(cell)
    if _is_missing(cell):
        return ""
    # The word keeps a year or a duration from being read as a number.
    if isinstance(cell, _TIMES) or type(cell).__name__ == "Period":
        return f"time {cell}"
    if isinstance(cell, Integral | np.bool_):
        return str(int(cell))
    if isinstance(cell, Real | Decimal):
        return repr(float(cell)).removesuffix(".0")
    return cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)
