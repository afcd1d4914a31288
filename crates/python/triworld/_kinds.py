"""Users' classes and functions, as the kinds that the engine reads."""

import contextlib
import importlib
import inspect
import json
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np

from . import _compiled, _engine
from ._arrays import Array, floats
from ._digest import digest, unrepeatable
from ._errors import InputError, one_line
from ._generators import State
from ._local import Snapshot, load_plugin
from ._parameters import Signature, Values, is_scalar
from ._policy import Identifier, Policy, Problem
from ._progress import tell
from ._reveal import Revealed
from ._spelling import warn_of_misspelt_members
from ._world import World
from ._world_kind import WorldKind

Plugin = type[Policy] | type[World] | str | os.PathLike[str]
Draw = Callable[..., Any]
_RESERVED = ("kind", "name", "sweep")


@dataclass
class Methods:
    """What the engine calls in one run of a policy."""

    choose: Callable[..., Any]
    observe: Callable[..., Any]
    theta_estimate: Callable[..., Any] | None = None
    distribution: Callable[..., Any] | None = None
    recommend: Callable[..., Any] | None = None
    has_stopped: Callable[..., Any] | None = None
    compiled: object = None
    """The `CompiledRun`, if the policy is compiled. The methods above are then its checked ones."""


class PolicyKind:
    """A subclass of `Policy`, with the parameters of its `__init__`."""

    def __init__(
        self, policy: type[Policy], name: str, code: str, values: Values, is_decorated: bool
    ) -> None:
        def refuse(fault: str) -> InputError:
            return InputError(f"the policy {policy.__name__} {fault}")

        self.policy, self.name, self._code, self.values = policy, name, code, values
        self.class_name, self._is_decorated = policy.__name__, is_decorated
        self.is_compiled = is_decorated
        """Whether the compiled form plays. With `workers=0`, the Python form does."""
        self.seeds_global_generators = True
        self.summary = (vars(policy).get("__doc__") or "a Python policy").strip().partition("\n")[0]
        self.takes_changing_arms = not policy.needs_fixed_arms
        self.wants_rewards = policy.objective == "reward"
        if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= 200):
            raise refuse("has a `kind` that is no name; give it one line of text")
        if policy.objective not in ("reward", "loss"):
            raise refuse(f'has the objective {policy.objective!r}; use "reward" or "loss"')
        if missing := sorted(policy.__abstractmethods__):
            raise refuse(f"lacks {' and '.join(missing)}; add that method")
        if issubclass(policy, Identifier) and not callable(getattr(policy, "has_stopped", len)):
            raise refuse("has a `has_stopped` that is no method; define it with `def`")
        try:
            self.signature = signature = Signature(policy, 2)
        except TypeError:
            raise refuse("cannot be started; begin with `__init__(self, problem, rng)`") from None
        if clash := [key for key in [*signature.required, *signature.defaults] if key in _RESERVED]:
            raise refuse(f"has the parameter `{clash[0]}`, which every section has; rename it")
        signature.names = [key for key in signature.names if key not in _RESERVED]
        self.required = signature.required
        self.optional = [key for key in signature.names if key not in self.required]
        self.ranges = _ranges(policy, signature.names)
        # The engine searches whole numbers where the default is one.
        self.defaults = json.dumps(
            {
                key: float(default) if type(default) is int and _is_real(policy, key) else default
                for key, default in signature.defaults.items()
                if is_scalar(default)
            }
        )

    @property
    def code(self) -> str:
        """The two forms of a compiled policy round differently, so they do not share runs."""
        return _compiled.hash_of(self._code) if self.is_compiled else self._code

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker reads the attributes from the class that it has imported itself.
        return PolicyKind, (self.policy, self.name, self._code, self.values, self._is_decorated)

    def start(
        self, parameters: str, facts: tuple[int, int, int, float, Array | None], seed: list[int]
    ) -> Methods:
        problem = Problem(*facts)
        if problem.arms is not None:
            problem.arms.flags.writeable = False
        if self.seeds_global_generators:
            State(seed).give_to_policy()
        arguments = self.signature.arguments(parameters, self.values)
        for key, default in json.loads(self.defaults).items():
            if type(arguments.get(key)) is type(default) and arguments[key] == default:
                del arguments[key]
        with (
            contextlib.nullcontext() if Revealed.current is None else Revealed.current.as_at_start()
        ):
            rng = _compiled.generator(seed) if self._is_decorated else np.random.default_rng(seed)
            policy = self.policy(problem, rng, **arguments)
        # Any other policy may have methods of these last two names for its own use.
        names = ["theta_estimate", "distribution"]
        names += ["recommend", "has_stopped"] if isinstance(policy, Identifier) else []
        if "has_stopped" in names and not callable(getattr(policy, "has_stopped", len)):
            raise TypeError("`has_stopped` is set in __init__; make it a method")
        names = ["choose", "observe", *(n for n in names if callable(getattr(policy, n, None)))]
        if not self.is_compiled:
            return Methods(**{name: getattr(policy, name) for name in names})
        from ._compiled.run import CompiledRun

        run = CompiledRun(policy, problem, names)
        return Methods(**{name: partial(run.call, name) for name in names}, compiled=run)


class SourceKind:
    """A function of a generator that returns one draw, or yields one after another."""

    summary, defaults = "a Python function", "{}"

    def __init__(self, function: Draw, name: str, code: str, values: Values) -> None:
        self.function, self.name, self.code, self.values = function, name, code, values
        try:
            self.signature = Signature(function, 1)
        except TypeError:
            raise InputError(f"{name} must take a generator, and return an array") from None
        except ValueError:  # A function that is written in C may have no signature.
            self.signature = Signature(lambda rng: None, 1)
        self.keys = [key for key in self.signature.names if key not in _engine.DRAWING_KEYS]
        self.required = [key for key in self.keys if key in self.signature.required]
        self.optional = [key for key in self.keys if key not in self.required]
        self.ranges: dict[str, tuple[float, float]] = {}
        self._first_draws: dict[str, tuple[tuple[int, ...], bool]] = {}

    def first_draw(self, parameters: str) -> tuple[tuple[int, ...], bool]:
        """The shape of a draw, and whether the function yields."""
        parameters = json.dumps(json.loads(parameters), sort_keys=True)
        if parameters not in self._first_draws:
            try:
                with State([0] * 4):
                    first, yields = next(self._draws(parameters, np.random.default_rng(0)))
            except Exception as error:
                raise InputError(
                    f"{self.name} gave no first draw: {one_line(error)}; "
                    "it must take a generator, and return an array"
                ) from error
            if first.ndim not in (1, 2) or not first.size:
                raise InputError(
                    f"{self.name} gave an array of shape {first.shape}; "
                    "return a vector, or one vector a row"
                )
            self._first_draws[parameters] = first.shape, yields
        return self._first_draws[parameters]

    def shape(self, parameters: str) -> tuple[int, ...]:
        """The number of vectors in a draw, and their length."""
        return (1, *self.first_draw(parameters)[0])[-2:]

    def _draws(self, parameters: str, rng: np.random.Generator) -> Iterator[tuple[Array, bool]]:
        arguments = self.signature.arguments(parameters, self.values)
        while not isinstance(drawn := self.function(rng, **arguments), Iterator):
            yield floats(drawn, "its draw"), False
        yield from ((floats(item, "its draw"), True) for item in drawn)
        raise ValueError(f"{self.name} has no more draws; yield one for every round")

    def start(self, parameters: str, seed: list[int]) -> Callable[[], Array]:
        (shape, _), state = self.first_draw(parameters), State(seed)
        draws = self._draws(parameters, np.random.default_rng(seed))

        def draw() -> Array:
            with state:
                drawn, _ = next(draws)
            if drawn.shape != shape:
                raise ValueError(f"{self.name} gave the shape {drawn.shape}, after {shape}")
            if not abs(drawn).max() <= 1e100:
                raise ValueError(f"{self.name} gave a number that is not finite")
            return drawn.ravel()

        return draw


@dataclass
class Kinds:
    """All of a user's kinds, and the files that they come from."""

    policies: list[PolicyKind] = field(default_factory=list)
    sources: list[SourceKind] = field(default_factory=list)
    worlds: list[WorldKind] = field(default_factory=list)
    plugins: list[Path] = field(default_factory=list)
    snapshot: Snapshot = field(default_factory=dict)
    values: Values = field(default_factory=Values)
    modules: set[str] = field(default_factory=set)
    """The top-level modules that their code names."""

    def __bool__(self) -> bool:
        return bool(self.policies or self.sources or self.worlds)

    def for_worker(self) -> "Kinds":
        """Without the files, which a worker needs before it can unpickle the rest."""
        return replace(self, plugins=[], snapshot={})

    def import_libraries(self) -> None:
        """A run that imported torch could not be seeded, and numba would make one slow."""
        if any(policy.is_compiled for policy in self.policies):
            importlib.import_module("._compiled.run", __package__)
        if "torch" in self.modules:
            with contextlib.suppress(ImportError):
                __import__("torch")

    def add(self, plugin: Plugin) -> None:
        """Adds a policy or a world, or every one in a file."""
        if not isinstance(plugin, str | os.PathLike):
            self._add_class(plugin)
            return
        module = load_plugin(Path(plugin), self.snapshot)
        self.plugins.append(Path(plugin).resolve())
        found = [
            held
            for held in vars(module).values()
            if (_is_policy(held) or is_world(held)) and held not in (Policy, Identifier, World)
        ]
        # An abstract base is no mistake, unless it names a kind or is all there is.
        wanted = [
            held for held in found if not inspect.isabstract(held) or "kind" in vars(held)
        ] or found
        if not wanted:
            raise InputError(
                f"{plugin}: has no policy and no world; "
                "define a subclass of triworld.Policy or triworld.World in it"
            )
        for held in wanted:
            self._add_class(held)

    def _add_class(self, given: Any) -> None:
        (self.world if is_world(given) else self.policy)(given)

    def find_world(self, name: object) -> WorldKind | None:
        return next((one for one in self.worlds if one.name.lower() == str(name).lower()), None)

    def world(self, world: type[World]) -> WorldKind:
        name = vars(world).get("kind", world.__name__.lower())
        if known := self.find_world(name):
            if known.world is world:
                return known
            raise InputError(f"two worlds have the kind `{known.name}`; give each its own `kind`")
        warn_of_misspelt_members(world)
        self.worlds.append(WorldKind(world, name, self._code(world, name), self.values))
        return self.worlds[-1]

    def find(self, name: object) -> PolicyKind | None:
        return next((one for one in self.policies if one.name.lower() == str(name).lower()), None)

    def policy(self, policy: type[Policy]) -> PolicyKind:
        if not _is_policy(policy):
            raise InputError(
                f"{policy!r} is no policy; give a subclass of triworld.Policy, or a file of them"
            )
        # A subclass does not inherit its parent's kind.
        name = vars(policy).get("kind", policy.__name__.lower())
        if known := self.find(name):
            if known.policy is policy:
                return known
            raise InputError(f"two policies have the kind `{known.name}`; give each its own `kind`")
        warn_of_misspelt_members(policy)
        code, is_decorated = self._code(policy, name), _compiled.is_decorated(policy)
        self.policies.append(PolicyKind(policy, name, code, self.values, is_decorated))
        return self.policies[-1]

    def source(self, function: Draw) -> SourceKind:
        for known in self.sources:
            if known.function is function:
                return known
        name = f"{getattr(function, '__name__', type(function).__name__)}()"
        twins = sum(known.name.lower().startswith(name.lower()) for known in self.sources)
        name += f" {twins + 1}" if twins else ""
        self.sources.append(SourceKind(function, name, self._code(function, name), self.values))
        return self.sources[-1]

    def encode(self, value: object) -> Any:
        """A parameter of a policy or a function, as the engine holds it."""
        return self.values.encode(value, lambda thing: self._code(thing, "a parameter"))

    def _code(self, thing: object, name: str) -> str:
        code = digest(thing, self.snapshot, self.modules)
        if code is None:
            tell(f"note: the source of {name} cannot be had, so its runs are never reused")
        return code or unrepeatable()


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


def _is_real(policy: type[Policy], key: str) -> bool:
    """Whether the range that `policy` declares for `key` is one of real numbers."""
    if callable(policy.tune) or key not in policy.tune:
        return False
    low, high = policy.tune[key]
    are_floats = isinstance(low, float) and isinstance(high, float)
    return _engine.is_real_range(float(low), float(high), are_floats)


def _is_policy(thing: object) -> bool:
    return isinstance(thing, type) and issubclass(thing, Policy)


def is_world(thing: object) -> TypeGuard[type[World]]:
    return isinstance(thing, type) and issubclass(thing, World)
