"""Notes and warnings, from the library and from this package."""

import inspect
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LOGGER = logging.getLogger("phasescreen")
#: The warnings that need not be given again, while `except_for` holds.
_TOLD: ContextVar[set[str] | None] = ContextVar("told", default=None)


class ResultWarning(UserWarning):
    """A result missed its tolerance, or may not be what was meant. Its ``status`` says which values.

    To stop at the first, make it an error:

    >>> import warnings
    >>> import phasescreen as ps
    >>> with warnings.catch_warnings():  # doctest: +ELLIPSIS
    ...     warnings.simplefilter("error", ps.ResultWarning)
    ...     ps.Model(u=1, p=3, mu_inner=2).spectrum(1000)
    Traceback (most recent call last):
    phasescreen.ResultWarning: 1 of 1 values are too small to resolve...
    """


def note(text: str) -> None:
    _LOGGER.info("%s", text)


@contextmanager
def except_for(told: frozenset[str]) -> Iterator[set[str]]:
    """Leave out the warnings that were `told` before, and give those with the new ones."""
    both = set(told)
    token = _TOLD.set(both)
    try:
        yield both
    finally:
        _TOLD.reset(token)


def warn(text: str) -> None:
    """Warn at the line that called this package."""
    if (told := _TOLD.get()) is not None:
        if text in told:
            return
        told.add(text)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, ResultWarning, stacklevel=level)
