"""Records of `logging` in a worker, which go to the handlers of the user's process."""

import copy
import logging
from collections.abc import Callable
from typing import Any

Settings = dict[str, tuple[int, bool, bool]]
"""For each logger: its level, whether it propagates, and whether it has handlers."""


def settings() -> Settings:
    known = {"root": logging.root, **logging.root.manager.loggerDict}
    return {
        name: (logger.level, logger.propagate, any(map(_writes, logger.handlers)))
        for name, logger in known.items()
        if isinstance(logger, logging.Logger)
    }


def _writes(handler: logging.Handler) -> bool:
    return not isinstance(handler, logging.NullHandler)


def forward(parents: Settings, send: Callable[[str, dict[str, Any]], None]) -> None:
    """In a worker. A logger to which an import has given handlers keeps those."""
    for name, (level, propagates, has_handlers) in parents.items():
        logger = logging.getLogger(name)
        logger.setLevel(level)
        logger.propagate = propagates
        if has_handlers and not any(map(_writes, logger.handlers)):
            logger.addHandler(_Sender(name, send))


class _Sender(logging.Handler):
    def __init__(self, logger: str, send: Callable[[str, dict[str, Any]], None]) -> None:
        super().__init__()
        self._logger, self._send = logger, send

    def emit(self, record: logging.LogRecord) -> None:
        # Only text and numbers are sent, because the user's objects may not be picklable.
        text, fields = self.format(copy.copy(record)), vars(record).items()
        plain = {key: one for key, one in fields if type(one) in (str, int, float, type(None))}
        self._send(self._logger, plain | {"msg": text, "args": (), "exc_text": None})


def handle(logger: str, fields: dict[str, Any]) -> None:
    """In the user's process."""
    record = logging.makeLogRecord(fields)
    for handler in logging.getLogger(logger).handlers:
        if record.levelno >= handler.level:
            handler.handle(record)
