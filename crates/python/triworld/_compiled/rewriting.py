"""Rewrites a function of the user's, in numba's intermediate form, so that numba can compile it."""

import builtins
import inspect
import operator
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any, Protocol

import numpy as np
from numba.core import ir
from numba.core.ir_utils import build_definitions, get_definition, guard
from numba.core.registry import cpu_target

from .. import _engine, _generators
from . import draws, kernels, semantics
from .refusals import Refusal
from .state import State, reader, type_of, writer

_METHODS = {"sum": kernels.sum_along, **draws.METHODS}
_DTYPES = {id(int): np.int64, id(float): np.float64, id(bool): np.bool_}
_IDENTITY_TESTS = (operator.is_, operator.is_not)
# numba would decide the last two once, when it compiles.
_REFUSED = (super, getattr, hasattr)


class Linker(Protocol):
    def function(self, function: Any) -> Any: ...
    def freeze(self, user: Any, name: str, read: Callable[[], Any]) -> None: ...


class Rewriter:
    def __init__(self, linker: Linker, code: Any, argument_types: tuple[Any, ...]) -> None:
        self._linker, self._code, self._types = linker, code, argument_types
        code._definitions = build_definitions(code.blocks)
        values = [getattr(line, "value", None) for b in code.blocks.values() for line in b.body]
        expressions = [value for value in values if isinstance(value, ir.Expr)]
        self._calls = {id(self._source(e.func)): e for e in expressions if e.op == "call"}
        self._owners = {id(self._source(e.value)) for e in expressions if e.op == "getattr"}
        tests = [e for e in expressions if e.op == "binop" and e.fn in _IDENTITY_TESTS]
        self._tested = {id(self._source(side)) for e in tests for side in (e.lhs, e.rhs)}

    def rewrite(self) -> None:
        for block in self._code.blocks.values():
            self._scope, self._lines = block.scope, []
            for line in block.body:
                self._place = line.loc
                if isinstance(line, ir.SetAttr):
                    self._assign(self._store(line))
                    continue
                if isinstance(line, ir.Assign):
                    line.value = self._value(line.value)
                self._lines.append(line)
            block.body = self._lines
        semantics.check_variables(self._code)
        self._code._definitions = build_definitions(self._code.blocks)

    def _source(self, variable: Any) -> Any:
        return guard(get_definition, self._code, variable)

    def _state(self, variable: Any) -> State | None:
        source = self._source(variable)
        held = self._types[source.index] if isinstance(source, ir.Arg) else None
        return held if isinstance(held, State) else None

    def _assign(self, value: Any) -> Any:
        variable = self._scope.make_temp(self._place)
        self._lines.append(ir.Assign(value, variable, self._place))
        return variable

    def _call(self, function: Any, *arguments: Any) -> Any:
        callee = self._assign(ir.Global("callee", function, self._place))
        return ir.Expr.call(callee, list(arguments), (), self._place)

    def _store(self, line: Any) -> Any:
        state = self._state(line.target)
        if not state or isinstance(getattr(type(state.policy), line.attr, 0), property):
            raise Refusal(f"`{line.attr}` is not a plain attribute of `self`", self._place)
        return self._call(writer(line.attr), line.target, line.value)

    def _value(self, value: Any) -> Any:
        if constant := self._constant(value):
            return self._global(value, *constant)
        match getattr(value, "op", None):
            case "getattr":
                return self._attribute(value)
            case "binop" if value.fn is operator.matmul:
                return self._call(kernels.product, value.lhs, value.rhs)
            case "inplace_binop" if not self._is_new(value.rhs):
                value.rhs = self._assign(self._call(kernels.separate, value.lhs, value.rhs))
            case "call" if _name(self._source(value.func)) in ("argsort", "argpartition"):
                self._sort_stably(value)
            case "call" if (callee := self._constant(self._source(value.func))) and (
                callee[1]() is _engine.record
            ):
                if value.args or value.vararg or value.varkwarg:
                    raise Refusal("`record` takes only names with values here", self._place)
                for name, number in value.kws:
                    self._assign(self._call(kernels.recorder(name), number))
                return ir.Const(None, self._place)
        return value

    def _is_new(self, variable: Any) -> bool:
        """Whether nothing else can share its memory."""
        source = self._source(variable)
        return isinstance(source, ir.Const) or (variable.is_temp and self._is_arithmetic(source))

    def _is_arithmetic(self, value: Any) -> bool:
        if getattr(value, "op", None) != "call":
            return getattr(value, "op", None) in ("binop", "unary")
        callee = self._constant(self._source(value.func))
        return bool(callee and isinstance(callee[1](), np.ufunc))

    def _sort_stably(self, call: Any) -> None:
        """Only a stable sort puts equal entries in the same order in both forms."""
        keys = dict(call.kws)
        kind = getattr(self._source(keys.pop("kind")), "value", "") if "kind" in keys else ""
        if kind not in ("stable", "mergesort"):
            raise Refusal("this sort may put equal entries in any order", self._place)
        call.kws = [*keys.items(), ("kind", self._assign(ir.Const("mergesort", self._place)))]

    def _users(self, function: Any) -> Any:
        """The compiled form of a function that is about to be called."""
        compiled = self._linker.function(function)
        if compiled is not function:
            semantics.finish_expressions(self._lines, self._is_arithmetic)
        return compiled

    def _attribute(self, value: Any) -> Any:
        call, state = self._calls.get(id(value)), self._state(value.value)
        member = state and inspect.getattr_static(state.policy, value.attr, None)
        if isinstance(member, property):
            return self._call(self._users(member.fget), value.value)
        if isinstance(member, staticmethod):
            return ir.Global(value.attr, self._users(member.__func__), self._place)
        if state and call and isinstance(member, FunctionType):
            # A function that `__init__` has stored is not given `self`.
            if value.attr in vars(state.policy):
                raise Refusal(f"`self.{value.attr}` is of the type function", self._place)
            method = self._users(member)
        elif state:
            return self._call(reader(value.attr, id(value) in self._tested), value.value)
        elif call and value.attr in _METHODS and (value.attr != "sum" or _has_axis(call, 0)):
            method = _METHODS[value.attr]
        else:
            return value
        call.args = [value.value, *call.args]
        return ir.Global(value.attr, method, self._place)

    def _constant(self, value: Any) -> tuple[str, Callable[[], Any]] | None:
        """The name of a value from outside the function, and how to read it as it is now."""
        function = self._code.func_id.func
        if isinstance(value, ir.FreeVar):
            return value.name, lambda: function.__closure__[value.index].cell_contents
        if isinstance(value, ir.Global):
            # numba adds names of its own, which are in neither place.
            usual = getattr(builtins, value.name, value.value)
            return value.name, lambda: function.__globals__.get(value.name, usual)
        if getattr(value, "op", None) == "getattr":
            name, read = self._constant(self._source(value.value)) or ("", lambda: 0)
            if _is_namespace(read()):
                return f"{name}.{value.attr}", lambda: getattr(read(), value.attr, ir.UNDEFINED)
        return None

    def _global(self, source: Any, name: str, read: Callable[[], Any]) -> Any:
        value = read()
        if (id(source) in self._owners and _is_namespace(value)) or value is _engine.record:
            return ir.Const(None, self._place)
        if _generators.library_of(getattr(value, "__self__", None)) or _is_random_module(value):
            raise Refusal(f"`{name}` is a global random generator", self._place)
        if any(value is refused for refused in _REFUSED):
            raise Refusal(f"`{name}()` is not supported", self._place)
        self._linker.freeze(self._code.func_id.func, name, read)
        call = self._calls.get(id(source))
        if call and value is np.sum and _has_axis(call, 1):
            value = kernels.sum_along
        elif not call:
            value = _DTYPES.get(id(value), value)
        # `float("inf")` needs numba's own `float`.
        elif not (value is float and all(type(self._source(a)) is ir.Const for a in call.args)):
            replacement = kernels.FUNCTIONS.get(id(value))
            value = replacement or self._users(value)
        if isinstance(value, list | dict | set):
            raise Refusal(f"`{name}` is of the type {type(value).__name__}", self._place)
        try:
            cpu_target.typing_context.resolve_value_type(value)
        except ValueError:
            raise Refusal(f"`{name}` is not known to numba", self._place) from None
        return ir.Global(name, value, self._place)


def _name(source: Any) -> str:
    """The name of an attribute or of a global variable."""
    is_attribute = getattr(source, "op", None) == "getattr"
    return str(source.attr if is_attribute else source.name if type(source) is ir.Global else "")


def _has_axis(call: Any, others: int) -> bool:
    """Whether the call has an axis, and no further argument than the `others` before it."""
    names = [name for name, _ in call.kws]
    return (len(call.args), names) in ((others, ["axis"]), (others + 1, []))


def _is_namespace(value: Any) -> bool:
    """Whether its attributes are looked up now, as those of a module or a class are."""
    return type_of(value) is None or isinstance(value, np.random.Generator)


def _is_random_module(value: Any) -> bool:
    module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(module).startswith("numpy.random") or module == "random"
