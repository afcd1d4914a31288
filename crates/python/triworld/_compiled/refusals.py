"""The short message for code that cannot be compiled."""

import linecache
import os
import re
from types import FunctionType
from typing import Any

from numba.core.errors import TypingError

# Each pattern is searched for in the reason, and then in the user's line. The first match decides.
_REMEDIES = {
    r"super\(": "call the parent by its name, as in `Parent.choose(self, arms)`",
    r"(get|has)attr\(": "set the attribute to None in `__init__`, and test it with `is None`",
    r"global random": "draw from the `rng` that `__init__` was given",
    r"to a global variable": "keep the value in an attribute of `self`",
    r"stored among integers": "start with floats, as in `[0.0] * count`",
    r"first holds|[Cc]annot unify|`i[a-z]+\((int|float)64, [a-z ]*array": (
        "give it a first value of the same kind, such as `np.zeros(d)`"
    ),
    r"yield in a closure": "put the expression in square brackets, or write a loop",
    r"never given a value": "check its spelling, or set it in `__init__`",
    r"of the type (list|dict|set|deque|defaultdict|Counter)|imprecise type": (
        "make a NumPy array instead. If it must grow, give it its greatest size in `__init__`, "
        "and count the entries in use"
    ),
    r"scipy|stats\.|special\.|rv_": (
        "compute the value in `__init__`, draw from `rng`, or use `math.erf` and `math.lgamma`"
    ),
    r"`self.\w+` is of the type (function|method)": "make it a method of the class",
    r"`self.\w+` is of the type": (
        "keep only numbers, strings, tuples and NumPy arrays in the attributes that a round uses. "
        "For a policy inside this one, inherit from its class"
    ),
    r"revealed": "read `problem.revealed` in `__init__` only",
    r"axis ?=|keepdims": "use `sum(axis=…)`, which is supported, or write a loop over the rows",
    r"equal entries": 'write `np.argsort(x, kind="stable")`',
    r"(stack|concatenate)\(\[": "give the arrays as a tuple, and each with the same number of axes",
    r"rcond ?= ?None": "leave out `rcond`",
    r"\nwith ": "leave out `with`. Compiled code gives no warnings of NumPy",
    r"\n(except |try:)": "test the condition with `if`, or write `except Exception:`",
    r"key ?=": "compute the scores as an array, and use `tw.argmax`",
    r"dirichlet|gumbel": "compute it from `rng.gamma` or `rng.exponential`",
    r"einsum": "write it with `@`, `*` and `sum(axis=…)`",
    r"` returns ": "return it on every path, and use `int(…)` or `bool(…)` if necessary",
    r"(setitem|`i[a-z]+)\(readonly|[Cc]annot modify": "change a copy, made with `.copy()`",
    r"choice\(|multivariate_normal\(": "draw one value at a time, without `size` or `replace`",
    r"rng\.\w+\(": "draw in a loop, with numbers and not arrays as the parameters",
}
_OTHERWISE = "write this line with simpler NumPy calls, or as a loop over numbers"


class Refusal(TypingError):
    """A reason in our own words. The marks let it be found among what numba adds to it."""

    def __init__(self, reason: str, place: Any = None) -> None:
        if hasattr(place, "co_filename"):
            reason += f"⟧ at {place.co_filename} ({place.co_firstlineno})"
        elif place:
            reason += f"⟧ at {place.filename} ({place.line})"
        super().__init__(f"⟦{reason}⟧")


def explained(name: str, error: Exception, functions: list[FunctionType]) -> str:
    """`functions` are those of the user's that were compiled."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    files = {os.path.basename(f.__code__.co_filename): f.__code__.co_filename for f in functions}
    found = re.findall(r'(?: at | from |File ")([^\n"]+?)(?: \(|", line )(\d+)', text)
    places = [(os.path.basename(file), int(line)) for file, line in found]
    file, number = next((place for place in places if place[0] in files), ("", 0))
    line = linecache.getline(files.get(file, ""), number).strip()
    reason = _reason(text)
    matches = (remedy for key, remedy in _REMEDIES.items() if re.search(key, f"{reason}\n{line}"))
    place = f" ({file}, line {number}):\n    {line}\n" if file else ".\n"
    return (
        f"{name} cannot be compiled{place}The reason is that {reason}.\n"
        f"To mend it, {next(matches, _OTHERWISE)}. Or remove @triworld.compiled."
    )


def _reason(text: str) -> str:
    if own := re.search(r"⟦(.*?)⟧", text):
        return str(own[1])
    if re.search("STORE_GLOBAL|STORE_DEREF", text):
        return "it assigns to a global variable"
    text = re.sub(r"NumPyRandomGeneratorType_(\w+)\(\w+, ", r"rng.\1(", text)
    text = re.sub(r"Literal\[(\w+)\]\(.*?\)", r"\1", text)
    if re.search("exception_match|context manager", text):
        return "numba does not support this statement"
    call = re.search(r">>> (.*)", text)
    if call and not re.search("Function|LiteralList|Dispatcher", call[1]):
        return f"numba does not support `{call[1][:160]}`"
    if call or re.search("Resolution failure|Cannot bind|Invalid use of", text):
        return "numba does not support these arguments"
    lines = (line.strip() for line in text.splitlines())
    first = next((line for line in lines if line and not line.startswith("Failed in")), "")
    return f'numba says "{re.split(", defined at| of type Facts", first)[0][:160].rstrip(":.")}"'
