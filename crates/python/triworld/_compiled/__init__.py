"""`compiled`. Only the other modules of this package import numba, and only a run imports them."""

import hashlib
import importlib.metadata
import importlib.util
from typing import TypeVar

import numpy as np

from .._errors import InputError
from .._policy import Policy

P = TypeVar("P", bound=type[Policy])
_MARK = "_triworld_compiled"


def compiled(policy: P) -> P:
    """Makes the rounds of a `Policy` or an `Identifier` run as machine code.

    It compiles `choose`, `observe` and `has_stopped`, and the methods and functions that they call.
    `__init__` and the other methods stay plain Python. Every run checks the compiled form against
    the Python form. With `workers=0` only the Python form plays, so that a debugger works.
    A subclass is compiled only if it has the decorator too.

    It needs numba, which `pip install 'triworld[compile]'` installs.
    """
    if not (isinstance(policy, type) and issubclass(policy, Policy)):
        raise InputError(
            f"{policy!r:.60} cannot be compiled; write @triworld.compiled above a subclass of "
            "triworld.Policy. The functions and methods that it calls need no decorator"
        )
    # numba uses SciPy's BLAS and LAPACK.
    if missing := [name for name in ("numba", "scipy") if not importlib.util.find_spec(name)]:
        raise InputError(
            f"@triworld.compiled needs {' and '.join(missing)}; run "
            f"`pip install 'triworld[compile]'`, or remove the decorator from {policy.__name__}"
        )
    setattr(policy, _MARK, True)
    return policy


def is_decorated(policy: type[Policy]) -> bool:
    return _MARK in vars(policy)


def hash_of(code: str) -> str:
    """The hash of the compiled form, given that of the Python form."""
    versions = [importlib.metadata.version(name) for name in ("numba", "scipy")]
    return hashlib.sha256(repr((code, versions)).encode()).hexdigest()


def generator(seed: list[int]) -> np.random.Generator:
    from .draws import Generator

    return Generator(np.random.PCG64(seed))
