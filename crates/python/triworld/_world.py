"""What a researcher subclasses to write an environment."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike


class World(ABC):
    """One run of an environment. Each round is a call of `round`, and then one of `feedback`.

    The keyword arguments of `__init__`, after `horizon` and `rng`, are its parameters in an
    experiment. Take all randomness from `rng`. In one repetition, the world of every algorithm
    gets the same generators.

    Only `round` is required. Any method may call `reveal` to tell a Python policy more than the
    reward.
    """

    kind: ClassVar[str]
    """Its name in experiments. The default is the name of the class in lower case."""
    setting: ClassVar[Literal["stochastic", "corrupted", "adversarial"]] = "stochastic"
    """The column of the report that it belongs in."""
    objective: ClassVar[Literal["reward", "loss"]] = "reward"
    """Whether its means and its feedback are rewards or losses."""
    fixed_arms: ClassVar[bool] = False
    """Whether every round of a run has the same arms. Then every algorithm can play."""
    noise_bound: float | None = None
    """The scale R of the noise that algorithms are told. The default is that of the environment's
    `noise`, or else 1."""
    longest_arm: float | None = None
    """The bound on the length of changing arms that algorithms are told. The default is the
    greatest length in round 1."""
    reveals: ClassVar[bool]
    """Set it to True if only a function outside the class calls `reveal`."""
    theta: Any
    """Optional. The current θ, for the metric `estimation_error`."""

    def __init__(self, horizon: int, rng: np.random.Generator) -> None:
        self.horizon, self.rng = horizon, rng

    @abstractmethod
    def round(self, t: int) -> tuple[ArrayLike, ArrayLike]:
        """Returns the K × d arms that are shown in round t, and their K true means.

        Rounds are counted from 1. K and d stay the same during a run. Any array of real numbers
        will do, but no entry may be masked.
        """

    # Only an editor sees this method, since a world has it only if it defines it.
    if TYPE_CHECKING:

        def feedback(self, arm: int, mean: float, rng: np.random.Generator) -> float:
            """Optional. What the policy observes after it has played `arm`, with that true mean.

            It sees the play, so the world can adapt or attack. Without it, the environment's
            `noise` and `corruption` apply. With it, those keys are refused.
            """
