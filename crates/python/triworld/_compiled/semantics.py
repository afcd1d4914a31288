"""Changes to numba's intermediate form that restore rules of Python which numba does not keep."""

from typing import Any

from numba.core import analysis, ir

from .kernels import njit

_same = njit(lambda value: value)


@njit
def _require(is_assigned: bool) -> None:
    if not is_assigned:
        raise UnboundLocalError("a variable is read before it has been given a value")


def _call(function: Any, argument: Any, target: Any) -> list[Any]:
    callee = target.scope.make_temp(target.loc)
    call = ir.Expr.call(callee, [argument], (), target.loc)
    named = ir.Global("callee", function, target.loc)
    return [ir.Assign(named, callee, target.loc), ir.Assign(call, target, target.loc)]


def check_variables(code: Any) -> None:
    """numba reads a variable without a value as 0. So each doubtful one gets a flag."""
    first = code.blocks[min(code.blocks)]
    doubtful = sorted(name for name in _read_before_set(code) if not name.startswith("$"))
    flags = {name: first.scope.redefine(f"{name} is set", first.loc) for name in doubtful}
    for block in code.blocks.values():
        unset = flags.values() if block is first else ()
        lines = [ir.Assign(ir.Const(False, block.loc), flag, block.loc) for flag in unset]
        for line in block.body:
            is_assignment = isinstance(line, ir.Assign)
            value = line.value if is_assignment else line
            read = [value] if isinstance(value, ir.Var) else getattr(value, "list_vars", list)()
            for name in sorted(flags.keys() & {variable.name for variable in read}):
                lines += _call(_require, flags[name], block.scope.make_temp(line.loc))
            lines.append(line)
            if is_assignment and line.target.name in flags:
                lines.append(ir.Assign(ir.Const(True, line.loc), flags[line.target.name], line.loc))
        block.body = lines


def _read_before_set(code: Any) -> set[str]:
    """The variables that some path through the function reads before it sets them."""
    found = analysis.compute_use_defs(code.blocks)
    needed, count = {label: set(names) for label, names in found.usemap.items()}, -1
    while count != (count := sum(map(len, needed.values()))):
        for label, block in code.blocks.items():
            for successor in block.terminator.get_targets():
                needed[label] |= needed[successor] - found.defmap[label]
    return needed[min(code.blocks)]


def finish_expressions(lines: list[Any], is_arithmetic: Any) -> None:
    """Makes numba compute the unfinished expressions among `lines` now.

    It would wait until their results are used, although a call may change their arrays meanwhile.
    """
    used = {one.name for line in lines for one in line.list_vars() if one is not _target(line)}
    for line in list(lines):
        target = _target(line)
        if target and target.is_temp and target.name not in used and is_arithmetic(line.value):
            line.target = target.scope.make_temp(target.loc)
            lines += _call(_same, line.target, target)


def _target(line: Any) -> Any:
    return line.target if isinstance(line, ir.Assign) else None
