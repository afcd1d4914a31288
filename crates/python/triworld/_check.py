"""The contract test."""

import warnings
from typing import Any

from . import _engine, _errors
from ._errors import ContractError
from ._experiment import as_json
from ._kinds import Kinds
from ._policy import Policy

# The remedies are written for Rust.
_IN_PYTHON = {
    "`stream`": "`rng`",
    "`blocks::Minimiser`": "`triworld.argmax`",
    "`see_arms` showed": "`choose` was given",
    ", or return an error from `start`": "",
    "minimise losses rather than maximise rewards": (
        'maximise what `observe` is given, or set `objective = "loss"`'
    ),
}


def check(policy: type[Policy], /, *, strict: bool = False, **parameters: Any) -> None:
    """Runs the contract test on `policy`, and raises `ContractError` with a remedy if it fails.

    The policy must choose valid arms on degenerate arm sets too, play alike from one seed, and
    have under half the regret of uniform play on easy instances, with fixed and changing arms.
    Favouring an arm for its position, as `numpy.argmax` does, is a warning unless `strict`.
    """
    kinds = Kinds()
    broken = _engine.check(kinds, kinds.policy(policy).name, as_json(parameters))
    raised = _errors.take()
    if raised is not None and not isinstance(raised, Exception):
        raise raised
    if broken is None:
        return
    found, remedy, is_bias = broken
    for rust, python in _IN_PYTHON.items():
        remedy = remedy.replace(rust, python)
    message = f"{found}. To mend it: {remedy}."
    if strict or raised or not is_bias:
        raise ContractError(message) from raised
    warnings.warn(message, stacklevel=2)
