"""Users' classes and functions, as the kinds that the engine reads."""

import inspect
import json
import os
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ._digest import digest, unrepeatable
from ._errors import InputError, one_line
from ._local import Snapshot, load_plugin
from ._policy import Array, Policy, Problem
from ._progress import tell

Plugin = type[Policy] | str | os.PathLike[str]
Draw = Callable[[np.random.Generator], Any]
_RESERVED = ("kind", "name", "sweep")


def _generator(seed: list[int], in_worker: bool) -> np.random.Generator:
    """A worker's global generators are seeded too, for code that uses those."""
    if in_worker:
        random.seed(seed[0])
        np.random.seed([seed[1] & 0xFFFFFFFF, seed[1] >> 32])
    return np.random.default_rng(seed)


class PolicyKind:
    """A subclass of `Policy`, with the parameters of its `__init__`."""

    def __init__(self, policy: type[Policy], code: str) -> None:
        def refuse(fault: str) -> InputError:
            return InputError(f"the policy {policy.__name__} {fault}")

        self.policy, self.code, self.in_worker = policy, code, False
        self.name = name_of(policy)
        self.summary = (vars(policy).get("__doc__") or "a Python policy").strip().partition("\n")[0]
        self.takes_changing_arms = not policy.needs_fixed_arms
        self.wants_rewards = policy.objective == "reward"
        if not (
            isinstance(self.name, str)
            and self.name.strip()
            and self.name.isprintable()
            and len(self.name) <= 200
        ):
            raise refuse("has a `kind` that is no name; give it one line of text")
        if policy.objective not in ("reward", "loss"):
            raise refuse(f'has the objective {policy.objective!r}; use "reward" or "loss"')
        if missing := sorted(policy.__abstractmethods__):
            raise refuse(f"lacks {' and '.join(missing)}; add that method")
        signature = inspect.signature(policy)
        try:
            taken = signature.bind_partial(None, None).arguments
        except TypeError:
            raise refuse("cannot be started; begin with `__init__(self, problem, rng)`") from None
        own = [
            parameter
            for parameter in signature.parameters.values()
            if parameter.name not in taken
            and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        ]
        if clash := [parameter.name for parameter in own if parameter.name in _RESERVED]:
            raise refuse(f"has the parameter `{clash[0]}`, which every section has; rename it")
        self.required = [
            parameter.name for parameter in own if parameter.default is parameter.empty
        ]
        self.optional = [parameter.name for parameter in own if parameter.name not in self.required]
        self.ranges = _ranges(policy, [parameter.name for parameter in own])
        self.defaults = json.dumps(
            {parameter.name: parameter.default for parameter in own if _is_plain(parameter.default)}
        )

    def start(
        self, parameters: str, facts: tuple[int, int, int, float, Array | None], seed: list[int]
    ) -> tuple[object, object, object]:
        problem = Problem(*facts)
        if problem.arms is not None:
            problem.arms.flags.writeable = False
        policy = self.policy(problem, _generator(seed, self.in_worker), **json.loads(parameters))
        distribution = getattr(policy, "distribution", None)
        return policy.choose, policy.observe, distribution if callable(distribution) else None


class SourceKind:
    """A function of a generator that returns one draw, or yields one after another."""

    summary = "a Python function"

    def __init__(self, function: Draw, name: str, code: str) -> None:
        self.function, self.name, self.code, self.in_worker = function, name, code, False
        try:
            first = next(self._draws(np.random.default_rng(0)))
        except Exception as error:
            raise InputError(
                f"{name} gave no first draw: {one_line(error)}; "
                "it must take a generator, and return an array"
            ) from error
        if first.ndim not in (1, 2) or not first.size:
            raise InputError(
                f"{name} gave an array of shape {first.shape}; return a vector, or one vector a row"
            )
        self.shape = first.shape

    def _draws(self, rng: np.random.Generator) -> Iterator[Array]:
        while not isinstance(drawn := self.function(rng), Iterator):
            yield np.asarray(drawn, dtype=np.float64)
        yield from (np.asarray(item, dtype=np.float64) for item in drawn)
        raise ValueError(f"{self.name} has no more draws; yield one for every round")

    def start(self, seed: list[int], size: int) -> Callable[[], Array]:
        draws = self._draws(_generator(seed, self.in_worker))

        def draw() -> Array:
            drawn = next(draws)
            if drawn.shape != self.shape or drawn.size != size:
                raise ValueError(f"{self.name} gave the shape {drawn.shape}, after {self.shape}")
            if not abs(drawn).max() <= 1e100:
                raise ValueError(f"{self.name} gave a number that is not finite")
            return drawn.ravel()

        return draw


@dataclass
class Kinds:
    """All of a user's kinds, and the files that they come from."""

    policies: list[PolicyKind] = field(default_factory=list)
    sources: list[SourceKind] = field(default_factory=list)
    plugins: list[Path] = field(default_factory=list)
    snapshot: Snapshot = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.policies or self.sources)

    def add(self, plugin: Plugin) -> None:
        """Adds a policy, or every policy in a file."""
        if not isinstance(plugin, str | os.PathLike):
            self.policy(plugin)
            return
        module = load_plugin(Path(plugin), self.snapshot)
        self.plugins.append(Path(plugin).resolve())
        found = [held for held in vars(module).values() if _is_policy(held) and held is not Policy]
        # An abstract base is no mistake, unless it names a kind or is all there is.
        wanted = [
            held for held in found if not inspect.isabstract(held) or "kind" in vars(held)
        ] or found
        if not wanted:
            raise InputError(f"{plugin}: has no policy; define a subclass of triworld.Policy in it")
        for policy in wanted:
            self.policy(policy)

    def policy(self, policy: type[Policy]) -> PolicyKind:
        if not _is_policy(policy):
            raise InputError(
                f"{policy!r} is no policy; give a subclass of triworld.Policy, or a file of them"
            )
        for known in self.policies:
            if known.policy is policy:
                return known
            if known.name.lower() == str(name_of(policy)).lower():
                raise InputError(
                    f"two policies have the kind `{known.name}`; give each its own `kind`"
                )
        self.policies.append(PolicyKind(policy, self._code(policy, name_of(policy))))
        return self.policies[-1]

    def source(self, function: Draw) -> SourceKind:
        for known in self.sources:
            if known.function is function:
                return known
        name = f"{getattr(function, '__name__', type(function).__name__)}()"
        twins = sum(known.name.lower().startswith(name.lower()) for known in self.sources)
        name += f" {twins + 1}" if twins else ""
        self.sources.append(SourceKind(function, name, self._code(function, name)))
        return self.sources[-1]

    def _code(self, thing: object, name: str) -> str:
        code = digest(thing, self.snapshot)
        if code is None:
            tell(f"note: the source of {name} cannot be had, so its runs are never reused")
        return code or unrepeatable()


def name_of(policy: type[Policy]) -> str:
    """A subclass does not inherit its parent's kind."""
    name: str = vars(policy).get("kind", policy.__name__.lower())
    return name


def _ranges(policy: type[Policy], keys: list[str]) -> dict[str, tuple[float, float]]:
    """A method that happens to be called `tune` declares none."""
    declared = {} if callable(policy.tune) else policy.tune
    try:
        ranges = {key: (float(low), float(high)) for key, (low, high) in declared.items()}
    except (AttributeError, TypeError, ValueError):
        ranges = None
    if ranges is None or not all(0 < high - low < np.inf for low, high in ranges.values()):
        raise InputError(
            f"the policy {policy.__name__} has a `tune` that is no dict of ranges; "
            'write for example `tune = {"alpha": (0.01, 10)}`'
        )
    # A subclass may have dropped a parameter of its parent's.
    if strays := [key for key in ranges if key not in keys and "tune" in vars(policy)]:
        raise InputError(
            f"the policy {policy.__name__} tunes `{strays[0]}`, which its __init__ lacks; "
            f"use one of {keys}"
        )
    return ranges


def _is_policy(thing: object) -> bool:
    return isinstance(thing, type) and issubclass(thing, Policy)


def _is_plain(default: object) -> bool:
    """Whether an experiment file could hold it. Any other default is left to Python."""
    if type(default) is float:
        return bool(np.isfinite(default))
    return type(default) in (bool, str) or (type(default) is int and abs(default) < 2**63)
