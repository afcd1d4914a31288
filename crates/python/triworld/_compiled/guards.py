"""Machine code that fails where numba's would silently differ from Python, and says where."""

import ctypes
import operator
from typing import Any

from numba.core import lowering, types

from .refusals import Refusal

places: list[Any] = [None]
failed_place = ctypes.c_int64(0)
"""The index in `places` of the innermost line that raised an exception, or 0."""
_OVERFLOW = "an integer became too large for 64 bits; use a float, as in `float(t) ** 3`"


def _product(left: Any, right: Any) -> None:
    if abs(float(left) * float(right)) >= 2.0**63:
        raise OverflowError(_OVERFLOW)


def _power(left: Any, right: Any) -> None:
    if right < 0:
        raise ValueError("an integer has a negative power; use a float, as in `2.0 ** -k`")
    if abs(float(left)) ** right >= 2.0**63:
        raise OverflowError(_OVERFLOW)


def _shift(left: Any, right: Any) -> None:
    if right < 0 or abs(float(left)) * 2.0**right >= 2.0**63:
        raise OverflowError(_OVERFLOW)


def _in_place(left: Any, right: Any) -> None:
    for axis in range(1, right.ndim + 1):
        if axis > left.ndim or right.shape[-axis] not in (1, left.shape[-axis]):
            raise ValueError("the shapes of the two arrays do not match")


def _mask(array: Any, mask: Any) -> None:
    for axis in range(mask.ndim):
        if mask.shape[axis] != array.shape[axis]:
            raise IndexError("a mask does not have the shape of its array")


_OF_INTEGERS = {operator.mul: _product, operator.pow: _power, operator.lshift: _shift}


class GuardedLower(lowering.Lower):
    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        sides = expression.lhs.name, expression.rhs.name
        held = [self.typeof(side) for side in sides]
        guard, is_in_place = None, expression.op == "inplace_binop"
        if all(isinstance(side, types.Integer) for side in held):
            guard = _OF_INTEGERS.get(expression.immutable_fn if is_in_place else operation)
        elif all(isinstance(side, types.Array) for side in held):
            guard = _in_place if is_in_place else None
        if guard:
            values = [self.loadvar(side) for side in sides]
            self.context.compile_internal(self.builder, guard, types.none(*held), values)
        return super().lower_binop(result, expression, operation)

    def _check_mask(self, *variables: Any) -> None:
        held = [self.typeof(variable.name) for variable in variables]
        if all(isinstance(one, types.Array) for one in held) and held[1].dtype == types.boolean:
            values = [self.loadvar(variable.name) for variable in variables]
            self.context.compile_internal(self.builder, _mask, types.none(*held), values)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, form: Any) -> Any:
        self._check_mask(array, index)
        return super().lower_getitem(result, expression, array, index, form)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        self._check_mask(target, index)
        held = self.typeof(target.name)
        item = getattr(held, "value_type", None) or getattr(held, "dtype", None)
        is_cut = isinstance(self.typeof(value.name), types.Float) and item in types.integer_domain
        # NumPy itself cuts a float that is stored in an array of integers.
        if is_cut and not isinstance(held, types.Array):
            raise Refusal("a float is stored among integers", self.loc)
        return super().lower_setitem(target, index, value, signature)

    def lower_inst(self, line: Any) -> None:
        """Each new block that leaves the function is the path of an exception."""
        builder, known = self.builder, len(self.function.blocks)
        first = builder.block
        super().lower_inst(line)
        is_raise = type(line).__name__.endswith("Raise")
        for block in [first] * is_raise + self.function.blocks[known:]:
            if (
                block.terminator
                and block.terminator.opname == "ret"
                and (is_raise or not line.is_terminator)
            ):
                places.append(line.loc)
                with builder.goto_block(block):
                    address = self.context.get_constant(types.intp, ctypes.addressof(failed_place))
                    slot = builder.inttoptr(address, address.type.as_pointer())
                    old = builder.load(slot)
                    is_first = builder.icmp_signed("==", old, old.type(0))
                    builder.store(builder.select(is_first, old.type(len(places) - 1), old), slot)
