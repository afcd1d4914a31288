"""The one conversion of users' arrays, whatever their strides, type, class or mask."""

from typing import Any

import numpy as np
from numpy.ma import MaskedArray
from numpy.typing import NDArray

Array = NDArray[np.float64]


def plain_array(given: Any) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """`given` as an array of NumPy's own class, and its mask if any entry is masked."""
    if type(given) is np.ndarray:
        return given, None
    if isinstance(given, list | tuple) and _holds_mask(given):
        arrays = [plain_array(item) for item in given]
        masks = [np.zeros(array.shape, bool) if mask is None else mask for array, mask in arrays]
        given = MaskedArray([array for array, _ in arrays], masks)  # type: ignore[no-untyped-call, unused-ignore]
    if isinstance(given, MaskedArray) and np.ma.is_masked(given):
        return np.asarray(given), np.ma.getmaskarray(given)
    # These are SciPy's sparse matrices.
    return np.asarray(given.toarray() if hasattr(given, "toarray") else given), None


def floats(given: Any, what: str, dimensions: int | None = None) -> Array:
    """The numbers of `given`, row after row in memory. An error calls it `what`."""
    array, mask = plain_array(given)
    if mask is not None:
        raise ValueError(f"{what} has a masked entry; give a number for each entry")
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    if array.dtype.kind in "cmMV":
        raise ValueError(f"{what} has the type {array.dtype}; give real numbers")
    if dimensions is not None and array.ndim != dimensions:
        wanted = "a vector" if dimensions == 1 else "one vector in each row"
        raise ValueError(f"{what} has the shape {array.shape}; give {wanted}")
    array = np.asarray(array, dtype=np.float64, order="C")
    return array if array.flags.aligned else array.copy()


def _holds_mask(items: list[Any] | tuple[Any, ...]) -> bool:
    kinds = set(map(type, items))
    if any(issubclass(kind, MaskedArray) for kind in kinds):
        return True
    is_nested = list in kinds or tuple in kinds
    return is_nested and any(_holds_mask(item) for item in items if type(item) in (list, tuple))
