"""Keywords, from the library's one declaration of each parameter."""

from __future__ import annotations

import datetime
import difflib
import functools
import inspect
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import numpy as np

from . import _native

if TYPE_CHECKING:
    from ._native import Keyword

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

SETS: dict[str, dict[str, Keyword]] = {
    name: {keyword["name"]: keyword for keyword in keywords} for name, keywords in _native.declarations().items()
}
#: Keywords that share a name also share the form of their value, but for a switch, whose value has no parts.
DECLARED: dict[str, Keyword] = {
    keyword["name"]: keyword
    for keyword in sorted(
        (own for keywords in SETS.values() for own in keywords.values()), key=lambda own: own["is_list"]
    )
}
#: The keywords of each function that `takes` some, under the name of their type in ``_typing.pyi``.
TAKEN: dict[str, dict[str, Keyword]] = {}
_HINTS = {"threads": "call set_threads"}


class KeywordError(TypeError, ValueError):
    """Python calls an unknown keyword a `TypeError`, and all other bad input here is a `ValueError`."""


def takes(
    *sets: str, also: Iterable[str] = ()
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Let a function's ``**keywords`` be those of these `sets`, and add them to its signature and its help.

    Its help leaves out those that it takes `also`.
    """

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        signature = inspect.signature(function)
        *named, rest = signature.parameters.values()
        own, others = (
            {name: keyword for key in keys for name, keyword in SETS[key].items() if name not in signature.parameters}
            for keys in (sets, also)
        )
        TAKEN[rest.annotation.removeprefix("Unpack[_typing.").removesuffix("]")] = own | others
        allowed = {*signature.parameters, *own, *others} - {rest.name}

        @functools.wraps(function)
        def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
            if not allowed.issuperset(keywords):
                raise _refusal(
                    function.__qualname__.removesuffix(".__init__").split(".")[-1],
                    min(keywords.keys() - allowed),
                    allowed,
                )
            return function(*arguments, **keywords)

        added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in own | others]
        vars(checked)["__signature__"] = signature.replace(parameters=[*named, *added])
        checked.__doc__ = inspect.cleandoc(function.__doc__ or "") + _help(own.values())
        return checked

    return decorate


def _refusal(function: str, name: str, allowed: set[str]) -> KeywordError:
    near = difflib.get_close_matches(name.lower(), allowed, n=1, cutoff=0.75)
    hint = _HINTS.get(name, f"did you mean '{near[0]}'?" if near else "its help lists those that it has")
    return KeywordError(f"{function} has no parameter '{name}': {hint}")


def _help(keywords: Iterable[Keyword]) -> str:
    def entry(keyword: Keyword) -> str:
        form = " or ".join(map(repr, keyword["choices"])) or keyword["placeholder"] or "bool"
        return f"\n{keyword['name']} : {form}\n    " + "\n    ".join(textwrap.wrap(keyword["help"], 84))

    entries = "".join(map(entry, keywords))
    return entries and f"\n\nOther Parameters\n----------------{entries}\n"


def has_unit(value: object) -> bool:
    """Whether it is one of astropy's quantities, or a column that has a unit."""
    return isinstance(value, np.ndarray) and getattr(value, "unit", None) is not None


def unmasked(array: Any) -> Any:
    """The numbers of one of astropy's arrays, without its unit, and with its mask as NumPy's."""
    plain = getattr(array, "unmasked", array)
    return np.ma.array(np.asarray(plain), mask=getattr(array, "mask", False))


def in_utc(times: Any) -> Any:
    """Astropy's times as text, and pandas's of any zone as NumPy's, both in UTC. Anything else stays."""
    if hasattr(times, "jd1") and not hasattr(times, "sec"):
        exact = times.utc.copy()
        exact.precision = 9
        return exact.isot
    if getattr(getattr(times, "dtype", None), "tz", None) is not None:
        return np.asarray(times, dtype="datetime64[ns]")
    return times


def in_base_units(quantity: Any) -> tuple[Any, str]:
    """Its numbers and its unit: degrees for an angle, and SI for whatever else has such a unit."""
    unit = quantity.unit
    if hasattr(unit, "physical_unit"):
        # A logarithm is not converted by a factor.
        return in_base_units(quantity.physical)
    numbers: Any = unmasked(quantity).astype(float)
    if str(unit) == "dB":
        return numbers, "dB"
    for usual in ("deg", "Hz"):
        if unit.is_equivalent(usual):
            return numbers * unit.to(usual), usual
    parts = unit.decompose()
    base = " ".join(f"{symbol}^{power}" for symbol, power in zip(parts.bases, parts.powers, strict=True))
    return numbers * parts.scale, re.sub(r"\^1\b(?![./])", "", base)


def as_text(value: object) -> str:
    """One value as the command line would take it."""
    if has_unit(value):
        number, unit = in_base_units(value)
        return f"{as_text(float(number))} {unit}".strip()
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        return as_text(float(np.timedelta64(value) / np.timedelta64(1, "s")))
    if hasattr(value, "jd1"):
        return as_text(value.sec if hasattr(value, "sec") else str(in_utc(value)))
    if isinstance(value, (float, np.floating)):
        # Every digit is kept, and a count may be a float.
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, (bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value)


def as_texts(name: str, value: Any) -> list[str]:
    """The text of a keyword, or of each of its items if it is a list. `None` gives no text."""
    if value is None:
        return []
    if isinstance(value, (float, int, bytes)) or not np.iterable(value):
        return [as_text(value)]
    keyword = DECLARED[name]
    if isinstance(value, str):
        return value.split(",") if keyword["is_list"] and keyword["kind"] != "path" else [value]
    if isinstance(value, Mapping):
        value = [f"{key}={as_text(held)}" for key, held in value.items()]
    parts = [as_text(part) for part in value]
    if keyword["is_list"]:
        return parts
    separator = next((mark for mark in ":," if mark in keyword["placeholder"]), "")
    if len(parts) > 1 and not separator:
        raise ValueError(f"{name} takes one value, but has {len(parts)}: for many models, use sweep")
    return [separator.join(parts)]
