"""Copying, restoring and comparing the attributes of a policy."""

from typing import Any

import numpy as np

Values = dict[str, Any]


def snapshot(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: snapshot(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return [snapshot(item) for item in value]
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state
    return value.copy() if isinstance(value, np.ndarray) else value


def restore(value: Any, saved: Any) -> None:
    """In place, so that arrays which share memory go on sharing it."""
    if isinstance(value, dict | tuple):
        for key in value if isinstance(value, dict) else range(len(value)):
            restore(value[key], saved[key])
    elif isinstance(value, np.random.Generator):
        value.bit_generator.state = saved
    elif isinstance(value, np.ndarray) and value.flags.writeable:
        value[...] = saved


def perturbed(value: Any, noise: np.random.Generator) -> Any:
    """`value`, with each float moved by some thousand rounding errors."""
    if isinstance(value, dict):
        return {name: perturbed(item, noise) for name, item in value.items()}
    if type(value) is tuple:
        return tuple(perturbed(item, noise) for item in value)
    if isinstance(value, float):
        return value * (1 + 1e-12 * noise.normal())
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        error = np.finfo(value.dtype).eps ** 0.75 * noise.normal(size=value.shape)
        return (value * (1 + error) + 1e-3 * error).astype(value.dtype)
    return value


def differences(expected: Values, found: Values) -> set[str]:
    """What differs between two snapshots by more than rounding explains."""
    return {name for name in expected if not _agree(expected[name], found[name])}


def described(name: str, expected: Any, found: Any) -> str:
    """One difference, in words."""
    name = name if " " in name else f"`self.{name}`"
    if isinstance(expected, dict):
        return f"{name}, from which they drew different random numbers"
    if isinstance(expected, np.ndarray) and expected.ndim and expected.shape == np.shape(found):
        apart = np.nan_to_num(np.abs(1.0 * expected - found), nan=np.inf) * (expected != found)
        place = tuple(map(int, np.unravel_index(np.nanargmax(apart), expected.shape)))
        name, expected, found = f"{name} at {list(place)}", expected[place], found[place]
    return f"{name}, which is {expected!s:.60} in Python and {found!s:.60} when compiled"


def _agree(one: Any, other: Any) -> bool:
    if isinstance(one, dict | list):
        keys = one if isinstance(one, dict) else range(len(one))
        return len(one) == len(other or ()) and all(_agree(one[key], other[key]) for key in keys)
    if not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and one == other:
        return True
    one, other = np.asarray(one), np.asarray(other)
    if one.shape != other.shape or (one == other).all():
        return bool(one.shape == other.shape)
    if one.dtype.kind not in "fc" or other.dtype.kind not in "fc":
        return False
    tolerance = np.finfo(one.dtype).eps ** 0.4 * np.abs(one).max(where=np.isfinite(one), initial=0)
    with np.errstate(invalid="ignore"):
        is_close = np.abs(one - other) <= tolerance
    return bool((is_close | (one == other) | (np.isnan(one) & np.isnan(other))).all())
