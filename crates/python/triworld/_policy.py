"""What a researcher subclasses."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, Literal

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
    """T, the number of rounds."""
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

    `__init__` is optional. Its arguments after `problem` and `rng` are the policy's keys in an
    experiment, and so are those that it passes to a parent class with `**`. Take all random numbers
    from `rng`. Only `choose` and `observe` are required.
    """

    kind: ClassVar[str]
    """Its name in experiments. The default is the name of the class in lower case. It replaces a
    built-in kind of that name."""
    objective: ClassVar[Literal["reward", "loss"]] = "reward"
    """What `observe` is given. The objective of the environment makes no difference. A loss is the
    negative of a reward."""
    needs_fixed_arms: ClassVar[bool] = False
    """Whether to leave it out of the environments whose arms change."""

    tune: ClassVar[Mapping[str, tuple[float, float]]] = MappingProxyType({})
    """The range that tuning searches for each parameter, as in `{"alpha": (0.03, 30)}`. If the
    default and both ends are whole numbers, only whole numbers are tried. Ends that are floats and
    less than 50 apart, such as `(0.0, 1.0)`, always mean real numbers."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng

    @abstractmethod
    def choose(self, arms: Array) -> int:
        """Returns the index of a row of this round's K × d `arms`.

        The array is never changed afterwards. With contexts, arm k is a row of length Kd that has
        the context in block k.
        """

    @abstractmethod
    def observe(self, arm: int, value: float) -> None:
        """Learns the reward, or the loss, of the arm that was played."""

    # Only an editor sees the optional methods, since a policy has them only if it defines them.
    if TYPE_CHECKING:

        def distribution(self) -> ArrayLike:
            """Optional. The probabilities that the last `choose` drew from. `check` tests them."""

        def theta_estimate(self) -> ArrayLike | None:
            """Optional. The estimate of θ, for the metric `estimation_error`.

            It predicts the values that `observe` is given.
            """


class Identifier(Policy):
    """A policy whose aim is to name the best arm, and not to keep regret low.

    It is judged where an environment has `measure = "error"`, `"simple-regret"` or
    `"stopping-time"`. With other measures, a run goes on to the horizon.
    """

    needs_fixed_arms: ClassVar[bool] = True

    @abstractmethod
    def recommend(self) -> int:
        """The arm that it names as the best one now."""

    if TYPE_CHECKING:

        def has_stopped(self) -> bool:
            """Optional. Whether the run may end now. It is asked after each `observe`."""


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
