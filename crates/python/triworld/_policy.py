"""What a researcher subclasses."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, plain_array
from ._reveal import Revealed


@dataclass(frozen=True)
class Problem:
    """All that a policy is told before the first round."""

    dimension: int
    """d, the length of an arm."""
    count: int
    """K, the number of arms in a round."""
    horizon: int
    """T."""
    noise_bound: float
    """R, where the noise is R-sub-Gaussian."""
    arms: Array | None
    """The K × d arms, read-only; None if they change each round."""

    @cached_property
    def revealed(self) -> Mapping[str, Any]:
        """The latest value of each name that the world has given to `reveal`. It is read-only."""
        return Revealed() if Revealed.current is None else Revealed.current


class Policy(ABC):
    """One run of an algorithm. Each round is a call of `choose`, then one of `observe`.

    The keyword arguments of `__init__`, after `problem` and `rng`, are its parameters in an
    experiment. Take all randomness from `rng`. A method `distribution()` may give the chances that
    the last `choose` drew from, which `check` then holds it to. A method `theta_estimate()` may
    give its estimate of θ, for the metric `estimation_error`.
    """

    kind: ClassVar[str]
    """Its name in experiments; by default the class's, in lower case."""
    objective: ClassVar[Literal["reward", "loss"]] = "reward"
    """What `observe` is given, whatever the environment speaks of. A reward is minus the loss."""
    needs_fixed_arms: ClassVar[bool] = False
    """Whether to leave it out where the arms change."""

    tune: ClassVar[Mapping[str, tuple[float, float]]] = MappingProxyType({})
    """The lowest and highest value that tuning tries, for each parameter that it is to search."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng

    @abstractmethod
    def choose(self, arms: Array) -> int:
        """Picks a row of this round's K × d `arms`. The array is never changed afterwards."""

    @abstractmethod
    def observe(self, arm: int, value: float) -> None:
        """Learns the reward, or the loss, of the arm that was played."""


class Identifier(Policy):
    """A policy whose aim is to name the best arm, and not to keep regret low.

    It is judged where an environment has `measure = "error"`, `"simple-regret"` or
    `"stopping-time"`. A method `has_stopped()` may end the run early. It is asked after each
    `observe`, and must return True or False. With other measures, the run goes on to the horizon.
    """

    needs_fixed_arms: ClassVar[bool] = True

    @abstractmethod
    def recommend(self) -> int:
        """The arm that it names as the best one now."""


def argmax(scores: ArrayLike, rng: np.random.Generator) -> int:
    """The place of the highest score. Unlike `numpy.argmax`, it breaks ties at random.

    A masked score is never chosen.
    """
    values, mask = plain_array(scores)
    if mask is not None:
        return int(np.flatnonzero(~mask)[argmax(values[~mask], rng)])
    first = values.argmax()
    best = values[first]
    if best != best:
        raise ValueError("a score is NaN")
    tied = (values >= (best - 1e-13 * abs(best) if best < np.inf else best)).nonzero()[0]
    return int(first if len(tied) == 1 else tied[rng.integers(len(tied))])
