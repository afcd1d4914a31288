"""`Player`."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _engine
from ._errors import InputError
from ._experiment import plain
from ._policy import Array


class Player:
    """A built-in algorithm on fixed K × d `arms`, in a loop of your own. Lower loss is better.

    Further keywords are its parameters. `noise_bound` is the R that it is told.
    """

    def __init__(
        self,
        kind: str,
        arms: ArrayLike,
        horizon: float,
        seed: int = 0,
        noise_bound: float = 1.0,
        **parameters: Any,
    ) -> None:
        try:
            rows = np.asarray(arms, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"`arms` are not a table of numbers: {error}") from None
        if rows.ndim != 2:
            raise InputError(f"`arms` have the shape {rows.shape}; give one arm a row")
        for name, value, least in (("horizon", horizon, 1), ("seed", seed, 0)):
            if not least <= value < 2**63 or value != int(value):
                raise InputError(f"`{name}` is {value}; give a whole number from {least}")
        keys = json.dumps(plain(parameters, kind))
        self._own = _engine.Player(kind, keys, rows.tolist(), int(horizon), noise_bound, int(seed))

    def choose(self) -> int:
        """This round's arm, counted from 0. It stays the same until a loss is observed."""
        return self._own.choose()

    def observe(self, arm: int, loss: float) -> None:
        """Ends the round: `arm`, which need not be the one chosen, lost `loss`."""
        if arm < 0:
            raise InputError(f"there is no arm {arm}; arms are counted from 0")
        self._own.observe(arm, loss)

    def distribution(self) -> Array:
        """The chances that this round's arm is drawn with."""
        return np.array(self._own.distribution())
