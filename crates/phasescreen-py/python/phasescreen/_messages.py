"""Notes and warnings, from the library and from this package."""

import inspect
import logging
import warnings

_LOGGER = logging.getLogger("phasescreen")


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


def warn(text: str) -> None:
    """Warn at the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, ResultWarning, stacklevel=level)
