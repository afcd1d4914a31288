"""Compiles the methods of a round into C functions, once for each set of types and of globals."""

import sys
import warnings
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import compiler, compiler_machinery, typed_passes, types, untyped_passes
from numba.core.registry import cpu_target
from numba.extending import intrinsic, is_jitted

from .. import _progress
from .._errors import CompiledFormError
from . import guards
from .kernels import njit
from .refusals import Refusal, explained
from .rewriting import Rewriter
from .state import State, reader, transfers, type_of, writer

ARMS = "the arms"
"""The attribute that holds this round's arms. No attribute of the user's can have this name."""
_ARMS_TYPE = types.Array(types.float64, 2, "C", readonly=True)
_ARGUMENTS = {"choose": (_ARMS_TYPE,), "observe": (types.int64, types.float64), "has_stopped": ()}
_RESULTS = {"choose": "the index of an arm", "has_stopped": "True or False"}
_LIBRARIES = {"numpy", "scipy", "triworld", *sys.stdlib_module_names}
_programs: dict[type, list["Program"]] = {}


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _Rewrite(compiler_machinery.FunctionPass):
    _name = "triworld_rewrite"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, job: Any) -> bool:
        Rewriter(job.program, job.func_ir, job.args).rewrite()
        # The rewriting has defined new functions.
        job.typingctx.refresh()
        return True


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lower(typed_passes.NativeLowering):
    _name = "triworld_lowering"
    lowering_class = guards.GuardedLower


def program_for(policy: object, names: list[str]) -> "Program":
    known = _programs.setdefault(type(policy), [])
    program = next((one for one in known if one.fits(policy)), None)
    if program is None:
        _progress.note(f"compiling {type(policy).__name__}, which may take ten seconds or more")
        known.append(program := Program(policy, [name for name in names if name in _ARGUMENTS]))
    if program.fault:
        raise CompiledFormError(program.fault)
    return program


class Program:
    def __init__(self, policy: object, names: list[str]) -> None:
        self.fault: str | None = None
        """Why no run may use it."""
        self.is_new = True
        self._functions: dict[Any, Any] = {}
        self._frozen: dict[tuple[Any, str], tuple[Callable[[], Any], object]] = {}
        self._members = {name: getattr(type(policy), name) for name in names}
        self.state = State(policy, {ARMS: _ARMS_TYPE}, {ARMS})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            try:
                self.entries = self._compile()
                self.write, self.read, self.free = transfers(self.state)
                self.size = cpu_target.target_context.get_abi_sizeof(
                    cpu_target.target_context.get_data_type(self.state.layout)
                )
            except Exception as error:
                self.fault = explained(type(policy).__name__, error, list(self._functions))
        self._first_types = self._types_in(policy)

    def _types_in(self, policy: object) -> list[object]:
        return [type_of(getattr(policy, name, None)) for name in self.state.wanted]

    def fits(self, policy: object) -> bool:
        return not self.edited_global() and self._types_in(policy) == self._first_types

    def edited_global(self) -> str | None:
        """The name of a value that is no longer what the machine code holds."""
        frozen = self._frozen.items()
        return next((name for (_, name), (read, was) in frozen if _identity(read()) != was), None)

    def freeze(self, user: Any, name: str, read: Callable[[], Any]) -> None:
        """Notes that the function `user` holds the present value of `name`."""
        self._frozen[user, name] = read, _identity(read())

    def function(self, function: Any) -> Any:
        """The compiled form of a function of the user's. Any other value stays as it is."""
        function = function.py_func if is_jitted(function) else function
        is_library = str(getattr(function, "__module__", "")).partition(".")[0] in _LIBRARIES
        if not isinstance(function, FunctionType) or is_library:
            return function
        program = self

        class Pipeline(compiler.CompilerBase):
            def define_pipelines(self) -> list[Any]:
                self.state.program = program
                passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
                passes.add_pass_after(_Rewrite, untyped_passes.InlineClosureLikes)
                lowering = typed_passes.NativeLowering
                passes.passes = [(_Lower if p is lowering else p, why) for p, why in passes.passes]
                passes.finalize()
                return [passes]

        if function not in self._functions:
            self._functions[function] = njit(function, pipeline_class=Pipeline, boundscheck=True)
        return self._functions[function]

    def _compile(self) -> dict[str, Any]:
        while True:
            state, methods, faults = self.state, {}, []
            for name, member in self._members.items():
                try:
                    methods[name] = self._method(name, member)
                except Exception as fault:
                    faults.append(fault)
            wanted = {name: held for name, held in state.wanted.items() if held is not None}
            if wanted == state.fields:
                break
            self.state = State(state.policy, wanted, state.stored)
        if faults:
            # A method that cannot be compiled may be the one that sets what another one reads.
            raise min(faults, key=lambda fault: "never given a value" in str(fault))
        return {name: _entry(state, name, method) for name, method in methods.items()}

    def _method(self, name: str, member: Any) -> Any:
        method, given = self.function(member), (self.state, *_ARGUMENTS[name])
        method.compile(given)
        result = method.overloads[given].signature.return_type
        is_whole = isinstance(getattr(result, "type", result), types.Integer | types.Boolean)
        if name in _RESULTS and not is_whole:
            raise Refusal(f"`{name}` returns {result}, and not {_RESULTS[name]}", member.__code__)
        return method.overloads[given]


def _identity(value: Any) -> object:
    if isinstance(value, tuple):
        return [_identity(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    return repr(value) if type_of(value) is not None else [value]


def _entry(state: State, name: str, method: Any) -> Any:
    """The C function that the engine calls. Its `native.rs` says what that must do."""
    read_arms, write_arms = reader(ARMS), writer(ARMS)

    def build(context: Any, builder: Any, _: Any, given: Any) -> Any:
        context.add_linking_libs([method.library])
        # The state keeps the arms alive, so this loan needs no count of references.
        place = state.pointer(context, builder, given[0], ARMS)
        arms = context.unpack_value(builder, _ARMS_TYPE, place)
        chosen = {"choose": [arms], "observe": given[1:], "has_stopped": []}[name]
        status, result = context.call_internal_no_propagate(
            builder, method.fndesc, method.signature, [given[0], *chosen]
        )
        with builder.if_then(status.is_error, likely=False):
            python = context.get_python_api(builder)
            held = python.gil_ensure()
            context.call_conv.raise_error(builder, python, status)
            python.gil_release(held)
            context.call_conv.return_value(builder, given[1].type(-1))
        if name == "observe":
            context.nrt.decref(builder, method.signature.return_type, result)
            return given[1].type(0)
        return context.cast(builder, result, method.signature.return_type, types.int64)

    @intrinsic
    def call(_: Any, state: Any, arm: Any, value: Any) -> Any:
        return types.int64(state, arm, value), build

    @numba.cfunc(types.int64(state, types.intp, types.int64, types.float64))
    def entry(state: Any, rows: int, arm: int, value: float) -> Any:
        if rows:
            write_arms(state, numba.carray(_pointer(rows), read_arms(state).shape).copy())
        return call(state, arm, value)

    return entry


@intrinsic
def _pointer(_: Any, address: Any) -> Any:
    pointer = types.CPointer(types.float64)
    return pointer(address), lambda context, builder, _, given: builder.inttoptr(
        given[0], context.get_value_type(pointer)
    )
