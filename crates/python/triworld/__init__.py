"""A reproducible benchmark harness for linear bandit algorithms.

Subclass `Policy`, test it with `check`, and `run` it beside the built-in algorithms.
Decorate it with `compiled` to run it at the speed of compiled code.
Subclass `Identifier` for a policy that names the best arm.
Subclass `World` for an environment of your own, and call `record` for a metric of your own.
A world may `reveal` more than the reward to a policy.
`benchmark` gives a policy its rows on the standard leaderboard.
`tune` searches parameters, `open` reads a results folder, and `Player` puts a built-in
algorithm in a loop of your own. The module `keys` describes the keys of an experiment.
"""

from typing import TYPE_CHECKING

from . import keys as keys
from ._benchmark import benchmark as benchmark
from ._check import check
from ._compiled import compiled as compiled
from ._engine import VERSION as __version__
from ._engine import record as record
from ._errors import ContractError, InputError, TriworldError
from ._player import Player
from ._policy import Identifier as Identifier
from ._policy import Policy, Problem, argmax
from ._reveal import reveal as reveal
from ._run import run
from ._study import RunError, Study, open
from ._tune import tune
from ._world import World as World

# Later names are left out, so that `import *` replaces no such name in an older script.
__all__ = [
    "ContractError",
    "InputError",
    "Player",
    "Policy",
    "Problem",
    "RunError",
    "Study",
    "TriworldError",
    "__version__",
    "argmax",
    "check",
    "open",
    "run",
    "tune",
]

if not TYPE_CHECKING:

    class _Names(list):
        """`import *` goes through this list, but `help` asks whether a name is in it."""

        def __contains__(self, name: object) -> bool:
            later = ("Identifier", "World", "benchmark", "compiled", "record", "reveal")
            return name in later or super().__contains__(name)

    __all__ = _Names(__all__)
