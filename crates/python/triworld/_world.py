"""What a researcher subclasses to write an environment."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike


class World(ABC):
    """One run of an environment. Each round is a call of `round`, and then one of `feedback`.

    The keyword arguments of `__init__`, after `horizon` and `rng`, are its parameters in an
    experiment. Take all randomness from `rng`. In one repetition, the world of every algorithm
    gets the same generators.

    The method `feedback(arm, mean, rng)` is optional. It returns what the policy observes after it
    has played `arm`, whose true mean is `mean`. Without it, the environment's `noise` and
    `corruption` apply. An attribute `theta` is used for the metric `estimation_error`.
    Any method may call `triworld.reveal` to tell a Python policy more than the reward.
    """

    kind: ClassVar[str]
    """Its name in experiments; by default the class's, in lower case."""
    setting: ClassVar[Literal["stochastic", "corrupted", "adversarial"]] = "stochastic"
    """The column of the report that it belongs in."""
    objective: ClassVar[Literal["reward", "loss"]] = "reward"
    """Whether its means and its feedback are rewards or losses."""
    fixed_arms: ClassVar[bool] = False
    """Whether every round of a run has the same arms. Then every algorithm can play."""
    noise_bound: float | None = None
    """The R that algorithms are told; by default that of the environment's `noise`, or else 1."""
    longest_arm: float | None = None
    """The bound on the length of changing arms that algorithms are told; by default round 1's."""

    def __init__(self, horizon: int, rng: np.random.Generator) -> None:
        self.horizon, self.rng = horizon, rng

    @abstractmethod
    def round(self, t: int) -> tuple[ArrayLike, ArrayLike]:
        """Returns the K × d arms shown in round t, and their K true means. t starts at 1."""
