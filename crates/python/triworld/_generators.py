"""The global random generators of NumPy, Python and torch. SciPy uses NumPy's.

A policy, a world, and each function that draws for an environment, has its own state of all of
them. So the environment's draws are the same for every algorithm, whatever the algorithm draws.
"""

import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_numpy: Any = np.random
_lock = threading.RLock()


class State:
    """One owner's state of the global generators. Inside `with`, they have this state."""

    current: "State | None" = None
    of_policy: "State | None" = None

    def __init__(self, seed: list[int]) -> None:
        self._seed: list[int] | None = seed
        self._numpy = np.random.MT19937(0)
        self._python: Any = None
        self._torch: Any = None

    def give_to_policy(self) -> None:
        """Makes it the state that holds whenever no environment is drawing."""
        State.of_policy = self
        self._activate()

    def __enter__(self) -> None:
        _lock.acquire()
        self._activate()

    def __exit__(self, *_: object) -> None:
        if State.of_policy:
            State.of_policy._activate()
        _lock.release()

    @staticmethod
    def position() -> object:
        """A value that changes whenever one of the global generators is used."""
        numpy = repr(_numpy.get_bit_generator().state), _numpy.get_state(legacy=False)["gauss"]
        torch = _torch_generator()
        return numpy, random.getstate(), torch and torch.get_state().tolist()

    def _activate(self) -> None:
        last, torch = State.current, _torch_generator()
        if last is self:
            return
        if last:
            last._python = random.getstate()
            last._torch = torch.get_state() if torch else None
        State.current = self
        _numpy.set_bit_generator(self._numpy)
        if seed := self._seed:
            random.seed(seed[0])
            np.random.seed([seed[1] & 0xFFFFFFFF, seed[1] >> 32])
            if torch:
                sys.modules["torch"].manual_seed(seed[2])
            self._seed = None
            return
        random.setstate(self._python)
        if self._torch is not None:
            torch.set_state(self._torch)


def end_run() -> None:
    State.current = State.of_policy = None


@contextmanager
def preserved() -> Iterator[None]:
    """Afterwards, the caller's global generators are as they were before."""
    bits, state = _numpy.get_bit_generator(), _numpy.get_state(legacy=False)
    python, torch = random.getstate(), _torch_generator()
    of_torch = torch.get_state() if torch else None
    try:
        yield
    finally:
        end_run()
        _numpy.set_bit_generator(bits)
        _numpy.set_state(state)
        random.setstate(python)
        if torch:
            torch.set_state(of_torch)


def by_library(library: str) -> Any:
    """This process's global generator of `library`, which is imported if necessary."""
    if library == "torch":
        return __import__("torch").default_generator
    return _numpy.mtrand._rand if library == "numpy" else vars(random)["_inst"]


def library_of(thing: object) -> str | None:
    """The library whose global generator `thing` is, if it is one."""
    if thing is not None and thing is _torch_generator():
        return "torch"
    return next((name for name in ("numpy", "random") if thing is by_library(name)), None)


def _torch_generator() -> Any:
    return getattr(sys.modules.get("torch"), "default_generator", None)
