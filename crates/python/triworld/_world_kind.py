"""A user's world, as the kind that the engine reads, and one run of it."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from ._arrays import Array, floats
from ._errors import InputError
from ._generators import State, needs_switching
from ._parameters import Signature, Values, is_scalar
from ._reveal import Revealed, is_revealing
from ._world import World

_CHOICES = {
    "setting": ("stochastic", "corrupted", "adversarial"),
    "objective": ("reward", "loss"),
    "fixed_arms": (False, True),
}
Methods = tuple[Callable[..., Any], Callable[..., Any] | None]


class WorldKind:
    """A subclass of `World`, with the parameters of its `__init__`."""

    def __init__(self, world: type[World], name: str, code: str, values: Values) -> None:
        def refuse(fault: str) -> InputError:
            return InputError(f"the world {world.__name__} {fault}")

        self.world, self.name, self.code, self.values = world, name, code, values
        self.class_name, self.seeds_global_generators = world.__name__, True
        self.summary = (vars(world).get("__doc__") or "a Python world").strip().partition("\n")[0]
        if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= 200):
            raise refuse("has a `kind` that is no name; give it one line of text")
        for key, choices in _CHOICES.items():
            if getattr(world, key) not in choices:
                raise refuse(f"has {key} = {getattr(world, key)!r}; use one of {choices}")
        self.setting, self.objective = world.setting, world.objective
        self.fixed_arms, self.reveals = bool(world.fixed_arms), is_revealing(world)
        if world.__abstractmethods__:
            raise refuse(
                f"lacks {' and '.join(sorted(world.__abstractmethods__))}; add that method"
            )
        try:
            self.signature = Signature(world, 2)
        except TypeError:
            raise refuse("cannot be started; begin with `__init__(self, horizon, rng)`") from None
        if "kind" in self.signature.names:
            raise refuse("has the parameter `kind`, which names the world; rename it")
        self.keys, self.required = self.signature.names, self.signature.required
        self.optional = [key for key in self.keys if key not in self.required]
        self.ranges: dict[str, tuple[float, float]] = {}
        defaults = self.signature.defaults.items()
        self.defaults = json.dumps({key: value for key, value in defaults if is_scalar(value)})

    def __reduce__(self) -> tuple[Any, ...]:
        return WorldKind, (self.world, self.name, self.code, self.values)

    def start(self, parameters: str, horizon: int, seed: list[int]) -> "WorldRun":
        return WorldRun(self, self.signature.arguments(parameters, self.values), horizon, seed)


class WorldRun:
    """What the engine calls in one run of a world.

    The world has its own state of the global generators, and `feedback` has another. How much
    `feedback` draws may depend on the play, and must not change the later rounds.
    """

    generator = staticmethod(np.random.default_rng)

    def __init__(
        self, kind: WorldKind, arguments: dict[str, Any], horizon: int, seed: list[int]
    ) -> None:
        Revealed.current = revealed = Revealed(kind.reveals)
        self._state = State(seed) if kind.seeds_global_generators else None
        with self._own_generators():
            self._world: Any = kind.world(horizon, np.random.default_rng(seed), **arguments)
        revealed.note_start()
        for key in _CHOICES:
            if getattr(self._world, key) != getattr(kind, key):
                raise ValueError(f"`{key}` is set in __init__; set it in the class")
        self._feedback = getattr(self._world, "feedback", None)
        has_state = self._state and self._feedback
        self._feedback_state = State([part ^ 1 for part in seed]) if has_state else None

    def _own_generators(self) -> AbstractContextManager[None]:
        return self._state or nullcontext()

    def watched_methods(self) -> Methods:
        def watched(method: Callable[..., Any], state: State | None) -> Callable[..., Any]:
            def call(*arguments: Any) -> Any:
                with state or nullcontext():
                    return method(*arguments)

            return call

        feedback = self._feedback and watched(self._feedback, self._feedback_state)
        return watched(self._world.round, self._state), feedback

    def later_methods(self) -> Methods:
        if self._state and needs_switching(self._state, self._feedback_state):
            return self.watched_methods()
        return self._world.round, self._feedback

    def attribute(self, name: str) -> Any:
        with self._own_generators():
            return getattr(self._world, name, None)

    def theta(self) -> list[float] | None:
        theta = self.attribute("theta")
        return None if theta is None else floats(theta, "`theta`").ravel().tolist()

    @staticmethod
    def as_arrays(given: Any) -> tuple[Array, Array]:
        if not (isinstance(given, tuple | list) and len(given) == 2):
            raise ValueError(f"`round` returned {given!r:.40}; return the arms and their means")
        arms, means = floats(given[0], "the table of arms"), floats(given[1], "the vector of means")
        if (arms.ndim, means.ndim) != (2, 1):
            raise ValueError(
                f"`round` returned arms of shape {arms.shape} and means of shape {means.shape}; "
                "return K × d arms and K means"
            )
        return arms, means
