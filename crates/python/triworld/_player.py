"""`Player`."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _engine
from ._arrays import Array, floats
from ._errors import InputError
from ._experiment import plain
from ._progress import tell


class Player:
    """A built-in algorithm in a loop of your own. Lower loss is better.

    Give fixed K × d `arms` here. For arms that change, leave them out, and give each round's arms
    to `choose`. Further keywords are the algorithm's parameters. `noise_bound` is the R that it
    is told. `loss_range` is the range that the losses are meant to lie in. For a logistic
    algorithm on clicks, give `loss_range=(0, 1)` and the loss 1 − click.
    """

    def __init__(
        self,
        kind: str,
        arms: ArrayLike | None = None,
        horizon: float = 0,
        seed: int = 0,
        noise_bound: float = 1.0,
        loss_range: tuple[float, float] = (-1.0, 1.0),
        **parameters: Any,
    ) -> None:
        for name, value, least in (("horizon", horizon, 1), ("seed", seed, 0)):
            if not least <= value < 2**63 or value != int(value):
                raise InputError(f"`{name}` is {value}; give a whole number from {least}")
        keys, self._changing = json.dumps(plain(parameters, kind)), arms is None

        def start(rows: Array) -> _engine.Player:
            given = rows.tolist(), self._changing
            losses = noise_bound, (loss_range[0], loss_range[1])
            return _engine.Player(kind, keys, given, int(horizon), losses, int(seed))

        # Changing arms are not known yet, so the parameters are checked on stand-in arms.
        self._start, self._own = start, start(np.eye(2) if arms is None else _table(arms))
        if warning := self._own.warning():
            remedy = ", or for a Player with `loss_range=(0, 1)`" if "bernoulli" in warning else ""
            tell(f"warning: {kind}: {warning}{remedy}")
        self._shape: tuple[int, ...] | None = None
        self._has_arms = not self._changing

    def _show(self, arms: ArrayLike | None) -> None:
        if arms is None:
            if not self._has_arms:
                raise InputError("the arms change; give this round's arms to `choose`")
            return
        if not self._changing:
            raise InputError("the arms are fixed; for arms that change, make a Player without arms")
        rows = _table(arms)
        if self._shape is None:
            self._own, self._shape = self._start(rows), rows.shape
        if rows.shape != self._shape:
            raise InputError(f"`arms` have the shape {rows.shape}, after {self._shape}; keep one")
        self._own.see_arms(rows)
        self._has_arms = True

    def choose(self, arms: ArrayLike | None = None) -> int:
        """This round's arm, counted from 0. It stays the same until a loss is observed.

        Giving `arms` begins a new round. The longest arm of the first round sets the bound L.
        """
        self._show(arms)
        return self._own.choose()

    def observe(self, arm: int, loss: float) -> None:
        """Ends the round: `arm`, which need not be the one chosen, lost `loss`."""
        if arm < 0:
            raise InputError(f"there is no arm {arm}; arms are counted from 0")
        self._show(None)
        self._own.observe(arm, loss)
        self._has_arms = not self._changing

    def distribution(self) -> Array:
        """The chances that this round's arm is drawn with."""
        self._show(None)
        return np.array(self._own.distribution())


def _table(arms: ArrayLike) -> Array:
    try:
        return floats(arms, "it", 2)
    except (TypeError, ValueError) as error:
        raise InputError(f"`arms` are not a table of numbers: {error}") from None
