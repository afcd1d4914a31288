"""The package's errors, and the exceptions of users' code."""

import traceback
from pathlib import Path


class TriworldError(Exception):
    """Any error of Triworld's."""


class InputError(TriworldError, ValueError):
    """Bad input. The message names the place and the remedy."""


class ContractError(TriworldError, AssertionError):
    """A policy broke a rule of the contract."""


class CompiledFormError(TriworldError):
    """A policy cannot be compiled, or its compiled form cannot be trusted."""


_kept: list[BaseException] = []


def keep(error: BaseException) -> str:
    """Holds an exception that the engine caught for `take`, and gives its one line."""
    _kept[:] = [error]
    if isinstance(error, CompiledFormError):
        return " ".join(str(error).split()).removesuffix(".")
    return f"it raised {one_line(error)}"


def take() -> BaseException | None:
    """The last exception that the engine caught, once."""
    return _kept.pop() if _kept else None


def one_line(error: BaseException) -> str:
    """Its type, its message and its last place outside a library, without any folder."""
    frames = _frames(error)
    users = [frame for frame in frames if "site-packages" not in Path(frame.filename).parts]
    place = "".join(
        f" ({Path(frame.filename).name}, line {frame.lineno})" for frame in (users or frames)[-1:]
    )
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}{place}"


def users_traceback(error: BaseException) -> str:
    """Its traceback, without the package's own frames."""
    if isinstance(error, CompiledFormError):
        return f"error: {error}"
    summary = traceback.TracebackException.from_exception(error)
    summary.stack = traceback.StackSummary.from_list(_frames(error))
    return "".join(summary.format()).rstrip()


def _frames(error: BaseException) -> list[traceback.FrameSummary]:
    own = (str(Path(__file__).parent), "<frozen importlib")
    return [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith(own)
    ]
