"""The global random generators of NumPy, Python and torch. SciPy uses NumPy's.

A policy, a world, and each function that draws for an environment, has its own state of all of
them. So the environment's draws are the same for every algorithm, whatever the algorithm draws.
"""

import pickle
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
    _is_shared = False
    _may_share = True

    def __init__(self, seed: list[int]) -> None:
        self._seed = seed
        self._start: bytes | None = None
        self._saved: _Saved | None = None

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

    def _is_used(self) -> bool:
        with self:
            return _position() != self._start

    def _activate(self) -> None:
        if State.current is self:
            return
        if State.current:
            State.current._saved = _Saved()
        State.current = self
        if self._saved:
            self._saved.restore()
            return
        random.seed(self._seed[0])
        _numpy.set_bit_generator(np.random.MT19937(0))
        np.random.seed([self._seed[1] & 0xFFFFFFFF, self._seed[1] >> 32])
        if _torch_generator():
            sys.modules["torch"].manual_seed(self._seed[2])
        self._start = _position()


class _Saved:
    """The whole state of the generators, with the second Gaussian that two of them keep."""

    def __init__(self) -> None:
        self._bits, self._numpy = _numpy.get_bit_generator(), _numpy.get_state(legacy=False)
        self._python, torch = random.getstate(), _torch_generator()
        self._torch = torch.get_state() if torch else None

    def restore(self) -> None:
        # The bits are in their object. Setting that drops the Gaussian, which is slow to set.
        _numpy.set_bit_generator(self._bits)
        if self._numpy["has_gauss"]:
            _numpy.set_state(self._numpy)
        random.setstate(self._python)
        if self._torch is not None:
            _torch_generator().set_state(self._torch)


def _position() -> bytes:
    """A value that changes whenever one of the global generators is used."""
    torch = _torch_generator()
    of_torch = torch and torch.get_state().numpy().tobytes()
    return pickle.dumps((_numpy.get_state(legacy=False), random.getstate(), of_torch))


def needs_switching(*states: State | None) -> bool:
    """Whether a world that has played its first rounds must go on entering its `states`.

    Switching is slow. So if neither the world nor the policy has used the generators so far, they
    share one state. Should either use it after all, `was_shared_wrongly` says so.
    """
    if State.of_policy is None:
        if not all(states):
            return False
        # A built-in policy draws nothing here, but the world's two states must still be kept apart.
        State([0] * 4).give_to_policy()
    is_used = any(state._is_used() for state in (*states, State.of_policy) if state)
    State._is_shared = State._may_share and not is_used
    return not State._is_shared


def was_shared_wrongly() -> bool:
    """Whether the last run used a state that its world and its policy shared.

    That run must then be played again. No later run shares a state.
    """
    is_wrong = bool(State._is_shared and State.of_policy and State.of_policy._is_used())
    State._may_share &= not is_wrong
    return is_wrong


def end_run() -> None:
    State.current, State.of_policy, State._is_shared = None, None, False


@contextmanager
def preserved() -> Iterator[None]:
    """Afterwards, the caller's global generators are as they were before."""
    saved = _Saved()
    try:
        yield
    finally:
        end_run()
        State._may_share = True
        saved.restore()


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
