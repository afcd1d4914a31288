"""One run of a compiled policy, and the checks of it against its Python form.

In most rounds the engine calls the machine code itself. In a checked round it calls `call`, which
plays the Python form on the same memory, undoes that, plays the compiled form, and compares.
"""

import contextlib
import ctypes
import io
import logging
import time
import weakref
from typing import Any

import numpy as np

from .. import _engine
from .._errors import CompiledFormError
from .._policy import Problem
from . import guards
from .program import ARMS, program_for
from .snapshots import Values, described, differences, perturbed, restore, snapshot
from .state import plain

_Entry = ctypes.PYFUNCTYPE(ctypes.c_int64, *[ctypes.c_size_t] * 2, ctypes.c_int64, ctypes.c_double)
# The first run of a program is checked in each of this many rounds.
_THOROUGH_ROUNDS = 1000
# A check also lets the other threads of the worker run, so checks are never further apart.
_LONGEST_GAP = 2**18
# A check copies every array, so large arrays earn one more round between checks for this size.
_BYTES_PER_ROUND = 200
_TIE_TRIALS = 40


class CompiledRun:
    def __init__(self, policy: object, problem: Problem, names: list[str]) -> None:
        started = time.perf_counter()
        self._program = program = program_for(policy, names)
        self.compiling_seconds = time.perf_counter() - started if program.is_new else 0.0
        if program.is_new:
            logging.getLogger("triworld").debug("compiling took %.3f s", self.compiling_seconds)
        self._policy, self._problem = policy, problem
        self._names = [name for name in program.state.fields if name != ARMS]
        self._unset = {name for name in self._names if not hasattr(policy, name)}
        size = sum(getattr(value, "nbytes", 0) for value in self._attributes().values())
        self._least_gap = size // _BYTES_PER_ROUND
        self._thorough = min(_THOROUGH_ROUNDS, 10**8 // (size + 1)) if program.is_new else 2
        program.is_new = False
        memory = np.zeros(program.size // 8 + 1)
        self._state = memory.ctypes.data
        weakref.finalize(self, lambda: program.free(memory.ctypes.data)).atexit = False
        shape = problem.count, problem.dimension
        self._arms = np.zeros(shape) if problem.arms is None else problem.arms
        self._write()

    def addresses(self) -> tuple[int, int, list[int]]:
        entries = [self._program.entries.get(n) for n in ("choose", "observe", "has_stopped")]
        return self._state, self._arms.size, [entry.address if entry else 0 for entry in entries]

    def next_check(self, t: int) -> int:
        gap = 1 if t < self._thorough else min(max(3 * t // 4 + 1, self._least_gap), _LONGEST_GAP)
        return min(t + gap, max(self._problem.horizon, t + 1))

    def located(self, error: BaseException) -> BaseException:
        """`error`, with a traceback that shows the user's line."""
        place, guards.failed_place.value = guards.places[guards.failed_place.value], 0
        if place:
            code = compile("\n" * (place.line - 1) + "raise error", place.filename, "exec")
            with contextlib.suppress(BaseException):
                exec(code.replace(co_name="compiled code"), {"error": error})
        return error

    def call(self, name: str, *arguments: Any) -> Any:
        """Calls a method from Python, and checks it if it is a compiled one."""
        before = self._read()
        if name not in self._program.entries:
            answer = getattr(self._policy, name)(*arguments)
            if any(value is not before[name] for name, value in self._attributes().items()):
                self._write()
            return answer
        if edited := self._program.edited_global():
            raise CompiledFormError(
                f"`{edited}` was changed during the run, but compiled code keeps its first value. "
                "To mend it, keep the value in an attribute of `self`."
            )
        saved = snapshot(before)
        expected = self._python_form(name, arguments, before, saved)
        answer = self._compiled_form(name, arguments)
        after = self._read()
        found = snapshot(after | {"its result": None if name == "observe" else answer})
        if different := differences(expected, found):
            # Rounding may break a tie in another way. Then a tiny change moves the Python form too.
            restore(before, saved)
            noise = np.random.default_rng(0)
            for _ in range(_TIE_TRIALS):
                if different:
                    shown, moved = perturbed(arguments, noise), perturbed(before, noise)
                    with contextlib.suppress(Exception):
                        tried = self._python_form(name, shown, moved, snapshot(moved))
                        different -= differences(expected, tried)
            restore(after, found)
            self._set(after)
        if different:
            first = min(different)
            self._program.fault = (
                f"the compiled `{name}` and its Python form disagree about "
                f"{described(first, expected[first], found[first])}. To mend it, write the lines "
                "that compute this value with simpler NumPy calls. Or remove @triworld.compiled."
            )
            raise CompiledFormError(self._program.fault)
        return answer

    def _python_form(self, name: str, arguments: Any, values: Values, saved: Values) -> Values:
        """The attributes and the result that the Python form would give. It leaves no trace."""
        self._set(values)
        _engine.mute_metrics(True)
        try:
            with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
                answer = getattr(self._policy, name)(*arguments)
            result = None if name == "observe" else answer
            return snapshot(self._attributes() | {"its result": result})  # type: ignore[no-any-return]
        finally:
            _engine.mute_metrics(False)
            restore(values, saved)

    def _compiled_form(self, name: str, arguments: Any) -> int:
        rows = arguments[0].ctypes.data if name == "choose" and self._problem.arms is None else 0
        played = arguments if name == "observe" else (0, 0.0)
        try:
            return int(_Entry(self._program.entries[name].address)(self._state, rows, *played))
        except Exception as error:
            raise self.located(error) from None

    def _attributes(self) -> Values:
        return {name: getattr(self._policy, name, None) for name in self._names}

    def _set(self, values: Values) -> None:
        for name, value in values.items():
            if getattr(self._policy, name, None) is not value:
                object.__setattr__(self._policy, name, value)
            if value is None and name in self._unset and hasattr(self._policy, name):
                object.__delattr__(self._policy, name)

    def _read(self) -> Values:
        """Brings the Python object up to date. Arrays that are changed in place already are."""
        stored = sorted(self._program.state.stored)
        values = dict(zip(stored, self._program.read(self._state), strict=True))
        self._arms = values.pop(ARMS)
        self._set(values)
        return self._attributes()

    def _write(self) -> None:
        values = {ARMS: self._arms} | self._attributes()
        for name, value in values.items():
            if not self._program.state.can_hold(name, value):
                raise CompiledFormError(
                    f"a method that is not compiled has given `self.{name}` a value of a new type. "
                    "To mend it, give it a first value of that type in `__init__`."
                )
        self._program.write(self._state, tuple(map(plain, values.values())))
