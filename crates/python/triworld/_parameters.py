"""The keyword arguments of the user's classes and functions, on their way through the engine.

The engine holds only what an experiment file can hold. Any other value travels as text: `python:`
followed by a literal, or by the hash under which the object itself is kept.
"""

import ast
import copy
import inspect
import json
import math
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

_PREFIX = "python:"
_NOT_FINITE = ("inf", "-inf", "nan")
_MUTABLE = (list, dict, set, bytearray, np.ndarray)


class Values:
    """Turns values into the engine's terms, and back."""

    def __init__(self) -> None:
        self._objects: dict[str, Any] = {}

    def encode(self, value: Any, digest: Callable[[Any], str]) -> Any:
        value = value.item() if isinstance(value, np.bool_ | np.number | np.str_) else value
        if _fits_a_file(value):
            return value
        if type(value) is float or _is_literal(value):
            return _PREFIX + repr(value)
        name = getattr(value, "__name__", type(value).__name__)
        text = f"{_PREFIX}{name} {digest(value)[:16]}"
        self._objects[text] = value
        return text

    def decode(self, value: Any) -> Any:
        if not (isinstance(value, str) and value.startswith(_PREFIX)):
            return value
        if value in self._objects:
            return self._objects[value]
        literal = value.removeprefix(_PREFIX)
        try:
            return float(literal) if literal in _NOT_FINITE else ast.literal_eval(literal)
        except (SyntaxError, ValueError):
            raise ValueError(f"`{value}` is an object of a script; run that script") from None


class Signature:
    """The keyword arguments that follow the first `given` positional ones.

    Raises `TypeError` if `target` does not take that many.
    """

    def __init__(self, target: Callable[..., Any], given: int) -> None:
        own = _keywords(_signature(target), given)
        self.required = [one.name for one in own if one.default is one.empty]
        self.defaults = {one.name: one.default for one in own if one.default is not one.empty}
        names = [*self.required, *self.defaults, *_forwarded(target)]
        self.names = list(dict.fromkeys(names))

    def arguments(self, parameters: str, values: Values) -> dict[str, Any]:
        """For one run. Each run gets its own copy of a list, a dict, a set or an array."""
        given = {key: values.decode(value) for key, value in json.loads(parameters).items()}
        mutable = {key: one for key, one in self.defaults.items() if isinstance(one, _MUTABLE)}
        return {key: _own_copy(value) for key, value in (mutable | given).items()}


def _own_copy(value: Any) -> Any:
    try:
        return copy.deepcopy(value) if isinstance(value, _MUTABLE) else value
    except TypeError:
        return copy.copy(value)


def _signature(target: Callable[..., Any]) -> inspect.Signature:
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # An annotation may name something that is imported only for a type checker.
        return inspect.signature(target, annotation_format=Format.FORWARDREF)
    return inspect.signature(target)


def _keywords(signature: inspect.Signature, given: int) -> list[inspect.Parameter]:
    taken = signature.bind_partial(*[None] * given).arguments
    return [
        one
        for one in signature.parameters.values()
        if one.name not in taken and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]


def _forwarded(target: object) -> Iterator[str]:
    """The keys that a class can pass on to its parents through `**`."""
    for parent in target.__mro__[:-1] if isinstance(target, type) else ():
        if "__init__" in vars(parent):
            _, *own = _signature(vars(parent)["__init__"]).parameters.values()
            positional = [one for one in own[:2] if one.default is one.empty]
            named = [one for one in own if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
            yield from (one.name for one in named if not any(one is known for known in positional))
            if not any(one.kind is one.VAR_KEYWORD for one in own):
                return


def _fits_a_file(value: Any) -> bool:
    """Whether it comes back from the engine unchanged. The engine sorts the keys of a dict."""
    if type(value) is dict:
        has_names = all(type(key) is str for key in value) and list(value) == sorted(value)
        return has_names and all(map(_fits_a_file, value.values()))
    if type(value) is list:
        return all(map(_fits_a_file, value))
    if type(value) is str:
        return not value.startswith(_PREFIX)
    return is_scalar(value)


def is_scalar(value: Any) -> bool:
    """Whether it is a number, a truth value or a text that an experiment file can hold."""
    if type(value) is float:
        return math.isfinite(value)
    return type(value) in (bool, str) or (type(value) is int and abs(value) < 2**63)


def _is_literal(value: Any) -> bool:
    if type(value) in (list, tuple):
        return all(map(_is_literal, value))
    if type(value) is dict:
        return all(map(_is_literal, value.items()))
    return value is None or type(value) in (int, bytes) or is_scalar(value)
