"""The contract test."""

import json
import warnings
from typing import Any

from . import _engine, _errors
from ._errors import ContractError
from ._kinds import Kinds, is_world
from ._policy import Policy
from ._reveal import Revealed
from ._world import World


def check(
    policy: type[Policy] | type[World], /, *, strict: bool = False, **parameters: Any
) -> None:
    """Runs the contract test on `policy`, and raises `ContractError` with a remedy if it fails.

    The policy must choose valid arms on degenerate arm sets too, play alike from one seed, and
    have under half the regret of uniform play on easy instances, with fixed and changing arms.
    Favouring an arm for its position, as `numpy.argmax` does, is a warning unless `strict`.

    A world is played for 200 rounds, twice. It must give valid arms, means and feedback, and play
    alike from the same generators.
    """
    kinds = Kinds()
    kind = kinds.world(policy) if is_world(policy) else kinds.policy(policy)  # type: ignore[arg-type]
    # The contract asks both to take their random numbers from `rng`.
    kind.seeds_global_generators = False
    encoded = {key: kinds.encode(value) for key, value in parameters.items()}
    if is_world(policy):
        _check_world(kinds, {**encoded, "kind": kind.name})
        return
    Revealed.current = None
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


def _check_world(kinds: Kinds, keys: dict[str, Any]) -> None:
    experiment = {
        "horizons": [200],
        "repetitions": 3,
        "environment": [{"name": "the check", "world": keys}],
        "algorithm": [{"kind": "uniform"}],
    }
    fault = _engine.check_world(kinds, json.dumps(experiment))
    raised = _errors.take()
    if raised is not None and not isinstance(raised, Exception):
        raise raised
    if fault:
        raise ContractError(f"{fault}.") from raised
