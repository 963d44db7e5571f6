"""A recording that is in memory, as a table whose headings say what its types and its index do."""

from __future__ import annotations

import datetime
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _sources
from ._keywords import has_unit, in_utc, unmasked
from ._messages import warn
from ._results import Recording

if TYPE_CHECKING:
    from ._native import Source

#: The decibel-hertz between which a GNSS receiver tracks.
_CN0 = (20, 60)
#: The names of a pandas Series that give its unit.
_DECIBEL_NAME = r"(?<![a-z])db"
_CN0_NAME = _DECIBEL_NAME + r"|cn0|^s\d[a-z]?$"
_SPECTRUM_NAME = r"(?<![a-z])(psd|pxx)"
_PHASE_NAMES = {"cycles": r"cyc|^adr$|^l\d[a-z]?$", "deg": r"deg", "m": r"[_( ]m\)?$|met(er|re)s"}
#: The units that a heading names, if a column has one of their kind.
_UNITS = ("s", "rad", "Hz", "m")


def is_array(recording: object) -> bool:
    return not (_sources.is_file(recording) or _sources.is_table(recording))


def source(recording: Any, options: dict[str, Any]) -> Source:
    """What the library reads. The `options` are changed to choose its columns."""
    if _sources.is_file(recording):
        return _sources.of_file(recording)
    name = "the array" if is_array(recording) else "the recording"
    given = _of_array(recording, options) if is_array(recording) else _of_table(recording, options)
    columns = dict(part for key, column in given for part in _headed(key, column))
    if len(columns) < len(given):
        raise ValueError(f"{name} has two columns of one name")
    return _sources.of_columns(name, _sources.columns_of(name, columns))


def _of_table(table: Any, options: dict[str, Any]) -> list[tuple[str, Any]]:
    if isinstance(table, Recording) and not options.get("power") and not options.get("iq"):
        options["power"] = "power"
    columns = _sources.named_columns(table)
    # They come last, so that a column of time stands before an index that says no more.
    levels = [(key or "index_time", level) for key, level in _levels(table) if key or _is_timed(level)]
    return columns + [(key, level) for key, level in levels if key not in dict(columns)]


def _of_array(samples: Any, options: dict[str, Any]) -> list[tuple[str, Any]]:
    if np.ndim(samples) != 1:
        raise ValueError(
            f"the samples have the shape {np.shape(samples)}: give one axis, or a dict with a column for each series"
        )
    levels = _levels(samples)
    if re.search(_SPECTRUM_NAME, _name(samples)) and len(levels) == 1:
        return [(levels[0][0] or "frequency_hz", levels[0][1]), (_name(samples), samples)]
    if options["time"] is None and len(levels) == 1:
        key, index = levels[0]
        options["time"] = index if _is_timed(index) else None
        if key and options["time"] is None and options.get("rate") is None:
            options["time"] = key
            return [("power", _readings(samples, options)), (key, index)]
    if options["time"] is None and options.get("rate") is None:
        raise ValueError("an array of samples needs its rate, or the time of each")
    columns = [("power", _readings(samples, options))]
    for key in ("time", "phase"):
        if (column := options.get(key)) is None:
            continue
        if np.shape(column) != np.shape(samples):
            raise ValueError(
                f"{key} has the shape {np.shape(column)}: it must have that of the samples, {np.shape(samples)}"
            )
        if key == "phase" and levels and _levels(column) and not column.index.equals(samples.index):
            raise ValueError("phase has another index than the samples: align them first")
        columns.append((f"phase ({_unit_of_phase(column)})" if key == "phase" else key, column))
        options[key] = key
    return columns


def _name(column: Any) -> str:
    return str(getattr(column, "name", None) or "").lower()


def _unit_of_phase(column: Any) -> str:
    """The unit that the name of a pandas Series gives, or else radians."""
    named = (unit for unit, pattern in _PHASE_NAMES.items() if re.search(pattern, _name(column)))
    return next(named, "rad")


def _readings(samples: Any, options: dict[str, Any]) -> Any:
    if np.iscomplexobj(samples) or has_unit(samples):
        return samples
    numbers = _sources.floats("the samples", samples)
    read = numbers[numbers > 0]
    levels = np.quantile(read, [0.5, 0.99], method="lower") if read.size else [0]
    is_like_cn0 = all(_CN0[0] < level < _CN0[1] for level in levels)
    if options.get("unit") is None and re.search(_CN0_NAME if is_like_cn0 else _DECIBEL_NAME, _name(samples)):
        options["unit"] = "db"
    if options.get("unit") is None and is_like_cn0:
        warn('these samples are taken as linear power, but look like C/N0: give unit="db", or unit="linear"')
    return numbers


def _levels(table: Any) -> list[tuple[str, Any]]:
    """Each level of a pandas index, with its name if it has one."""
    if not hasattr(table, "iloc") or not hasattr(getattr(table, "index", None), "nlevels"):
        return []
    levels = [table.index.get_level_values(k) for k in range(table.index.nlevels)]
    return [(str(own.name or ""), own.to_timestamp() if hasattr(own, "to_timestamp") else own) for own in levels]


def _is_timed(column: Any) -> bool:
    return getattr(column.dtype, "kind", "") in ("M", "m")


def _headed(name: str, column: Any) -> list[tuple[str, Any]]:
    """A column, with whatever its type means moved to its heading. A complex one gives I and Q."""
    bare = re.split(r"[(\[]", name)[0].strip()
    column = in_utc(column)
    if isinstance(column, (list, tuple)) and column and isinstance(column[0], datetime.timedelta):
        column = np.array(column, dtype="timedelta64[ns]")
    kind = getattr(getattr(column, "dtype", None), "kind", "")
    if np.iscomplexobj(column):
        numbers = np.ma.asarray(unmasked(column) if has_unit(column) else column)
        return [(f"I {bare}".removesuffix(" power"), numbers.real), (f"Q {bare}".removesuffix(" power"), numbers.imag)]
    if kind == "m":
        return [(f"{bare} (s)", np.ma.asarray(column) / np.timedelta64(1, "s"))]
    if hasattr(column, "sec"):
        return [(f"{bare} (s)", column.sec)]
    if not has_unit(column):
        return [(name, column)]
    numbers, unit = unmasked(column), column.unit
    if str(unit).startswith("dB"):
        return [(f"{bare} ({'dB-Hz' if 'Hz' in str(unit) else 'dB'})", numbers)]
    if hasattr(unit, "physical_unit"):
        return [(bare, unmasked(column.physical))]
    for usual in _UNITS:
        if unit.is_equivalent(usual):
            return [(f"{bare} ({usual})", numbers * unit.to(usual))]
    return [(f"{bare} ({unit})" if str(unit) in ("mag", "mmag", "dex") else name, numbers)]
