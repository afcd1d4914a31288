"""The attributes of a policy, as compiled code holds them: a pointer to a tuple of typed values.

Their types are found by trial. Reading or writing an attribute that does not fit the present types
notes what is wanted, and fails. The compiler then tries again with those types.
"""

import itertools
from collections import namedtuple
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, errors, types
from numba.core.registry import cpu_target
from numba.extending import NativeValue, intrinsic, models, register_model, unbox

from .._policy import Problem
from .refusals import Refusal

Facts = namedtuple("Facts", list(Problem.__annotations__))  # type: ignore[misc]
_NUMBERS = (bool, int, float, complex, np.number, np.bool_)
_serial = itertools.count()
_unified = cpu_target.typing_context.unify_types


def plain(value: Any) -> Any:
    """`value` in the form that numba takes."""
    return (
        Facts(*(getattr(value, key) for key in Problem.__annotations__))
        if type(value) is Problem
        else value
    )


def type_of(value: Any) -> Any:
    """None if compiled code cannot hold `value`. numba would copy a list, and drop a mask."""
    value = plain(value)
    if isinstance(value, tuple):
        can_hold = all(type_of(item) is not None for item in value)
    else:
        kinds = (*_NUMBERS, str, type(None), np.random.Generator)
        can_hold = type(value) is np.ndarray or isinstance(value, kinds)
    try:
        return numba.typeof(value) if can_hold else None
    except (ValueError, errors.NumbaError):
        return None


class State(types.Type):
    """The type of `self`. `policy` gives the first value of each attribute."""

    def __init__(self, policy: object, fields: dict[str, Any], stored: set[str]) -> None:
        super().__init__(f"{type(policy).__name__}#{next(_serial)}")
        self.policy, self.fields, self.stored = policy, fields, stored
        self.wanted = dict(fields)
        self.layout = types.Tuple(list(fields.values()))

    def require(self, name: str, written: Any = None) -> Any:
        """The type of the attribute, if it can hold values of the type `written` too."""
        first = getattr(self.policy, name, None)
        if (held := self.wanted.setdefault(name, type_of(first))) is None:
            raise Refusal(f"`self.{name}` is of the type {type(first).__name__}")
        if isinstance(written, types.List | types.Set | types.DictType | types.ListType):
            raise Refusal(f"`self.{name}` is of the type list, set or dict")
        if written is not None:
            self.stored.add(name)
            if (both := _unified(held, written)) is None:
                raise Refusal(f"`self.{name}` first holds {held}, and here it is given {written}")
            self.wanted[name] = both
        if self.wanted[name] != self.fields.get(name):
            raise errors.TypingError(f"the type of {name} is not known yet")
        return self.fields[name]

    def can_hold(self, name: str, value: Any) -> bool:
        given = type_of(value)
        return given is not None and _unified(self.fields[name], given) == self.fields[name]

    def pointer(self, context: Any, builder: Any, address: Any, name: str) -> Any:
        whole = builder.bitcast(address, context.get_data_type(self.layout).as_pointer())
        return cgutils.gep_inbounds(builder, whole, 0, list(self.fields).index(name))

    def read(self, context: Any, builder: Any, address: Any, name: str) -> Any:
        held = self.fields[name]
        value = context.unpack_value(builder, held, self.pointer(context, builder, address, name))
        context.nrt.incref(builder, held, value)
        return value

    def write(self, context: Any, builder: Any, address: Any, name: str, value: Any) -> None:
        held, pointer = self.fields[name], self.pointer(context, builder, address, name)
        context.nrt.incref(builder, held, value)
        context.nrt.decref(builder, held, context.unpack_value(builder, held, pointer))
        context.pack_value(builder, held, value, pointer)


register_model(State)(models.OpaqueModel)
unbox(State)(lambda _, address, c: NativeValue(c.pyapi.long_as_voidptr(address)))


def reader(name: str, may_be_none: bool = False) -> Any:
    """The compiled form of `self.name`. Few functions take a value that may be None."""

    @intrinsic
    def read(_: Any, state: State) -> Any:
        held = state.require(name)
        if held == types.none and not may_be_none:
            raise Refusal(f"`self.{name}` is never given a value")
        given = held.type if isinstance(held, types.Optional) and not may_be_none else held

        def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            value = state.read(context, builder, arguments[0], name)
            if given != held:
                with cgutils.if_unlikely(
                    builder, builder.not_(context.make_helper(builder, held, value).valid)
                ):
                    fault = (f"`self.{name}` is None, or has no value yet",)
                    context.call_conv.return_user_exc(builder, AttributeError, fault)
            return context.cast(builder, value, held, given)

        return given(state), build

    return read


def writer(name: str) -> Any:
    """The compiled form of `self.name = value`."""

    @intrinsic
    def write(_: Any, state: State, value: Any) -> Any:
        held = state.require(name, types.unliteral(value))

        def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            state.write(context, builder, arguments[0], name, arguments[1])
            return context.get_dummy_value()

        return types.none(state, held), build

    return write


def transfers(state: State) -> tuple[Callable[..., Any], ...]:
    """Functions by which Python writes all attributes, reads those in `stored`, and frees all."""
    stored = sorted(state.stored)
    given = types.Tuple([state.fields[name] for name in stored])

    def write(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values = arguments[1] if arguments[1:] else context.get_constant_null(state.layout)
        for place, name in enumerate(state.fields):
            state.write(context, builder, arguments[0], name, builder.extract_value(values, place))
        return context.get_dummy_value()

    def read(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values = [state.read(context, builder, arguments[0], name) for name in stored]
        return context.make_tuple(builder, given, values)

    put = intrinsic(lambda _, a, b: (types.none(a, b), write))
    get = intrinsic(lambda _, a: (given(a), read))
    free = intrinsic(lambda _, a: (types.none(a), write))
    return (
        numba.njit(lambda a, b: put(a, b), no_cfunc_wrapper=True).compile((state, state.layout)),
        numba.njit(lambda a: get(a), no_cfunc_wrapper=True).compile((state,)),
        numba.njit(lambda a: free(a), no_cfunc_wrapper=True).compile((state,)),
    )
