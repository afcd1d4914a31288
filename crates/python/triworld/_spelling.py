"""Optional members of a policy or a world whose names are nearly right, and so have no effect."""

import difflib
from types import CodeType

from ._code import nested
from ._policy import Identifier, Policy
from ._progress import tell
from ._world import World

_OF_POLICY = ("distribution", "theta_estimate", "needs_fixed_arms", "objective")
_OPTIONAL = {
    Identifier: (*_OF_POLICY, "has_stopped"),
    Policy: _OF_POLICY,
    World: ("feedback", "fixed_arms", "noise_bound", "longest_arm", "objective", "setting"),
}


def warn_of_misspelt_members(given: type[Policy] | type[World]) -> None:
    base = next(base for base in _OPTIONAL if issubclass(given, base))
    parents = [parent for parent in given.__mro__ if parent not in base.__mro__]
    members = {name: member for parent in parents for name, member in vars(parent).items()}
    codes = (getattr(member, "__code__", None) for member in members.values())
    parts = (part for code in codes if isinstance(code, CodeType) for part in nested(code))
    used = {name for part in parts for name in part.co_names}
    lacking = [name for name in _OPTIONAL[base] if name not in members]
    if base is Policy and "recommend" in members.keys() - used:
        tell(
            f"warning: {given.__name__} has `recommend`, which has no effect; "
            "to name the best arm, make it a subclass of `tw.Identifier`"
        )
    # A member that the class uses itself is its own affair.
    for name in sorted(members.keys() - used):
        for meant in difflib.get_close_matches(name.lower(), lacking, n=1, cutoff=0.8):
            tell(
                f"warning: {given.__name__} has `{name}`, which has no effect; "
                f"if you mean `{meant}`, rename it"
            )
