"""The contract test."""

import json
import warnings
from typing import Any

from . import _engine, _errors
from ._errors import ContractError
from ._kinds import Kinds
from ._policy import Policy


def check(policy: type[Policy], /, *, strict: bool = False, **parameters: Any) -> None:
    """Runs the contract test on `policy`, and raises `ContractError` with a remedy if it fails.

    The policy must choose valid arms on degenerate arm sets too, play alike from one seed, and
    have under half the regret of uniform play on easy instances, with fixed and changing arms.
    Favouring an arm for its position, as `numpy.argmax` does, is a warning unless `strict`.
    """
    kinds = Kinds()
    kind = kinds.policy(policy)
    # The contract asks a policy to take its random numbers from `rng`.
    kind.seeds_global_generators = False
    encoded = {key: kinds.encode(value) for key, value in parameters.items()}
    broken = _engine.check(kinds, kind.name, json.dumps(encoded))
    raised = _errors.take()
    if raised is not None and not isinstance(raised, Exception):
        raise raised
    if broken is None:
        return
    found, remedy, is_bias = broken
    message = f"{found}. To mend it: {remedy}."
    if strict or raised or not is_bias:
        raise ContractError(message) from raised
    warnings.warn(message, stacklevel=2)
