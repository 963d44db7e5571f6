"""Arrays, tables and files, in the forms that the library takes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import IO, TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._keywords import as_text, has_unit, in_base_units, in_utc, unmasked

if TYPE_CHECKING:
    from ._native import Source


class Frame(Protocol):
    """A pandas or Polars ``DataFrame``."""

    @property
    def columns(self) -> Any: ...
    def __getitem__(self, name: Any, /) -> Any: ...


Floats: TypeAlias = NDArray[np.float64]
File: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str]"
TableLike: TypeAlias = "Mapping[str, Any] | Frame | list[dict[str, Any]] | NDArray[np.void]"

#: The most that is read into memory from one file. A path is streamed instead, unless a model must keep it.
MOST_BYTES = 1 << 28
#: The most rows in a table that is broadcast from smaller arrays: some gigabytes of results.
_MOST_ROWS = 10**8
#: Larger whole numbers, such as nanoseconds since 1970, lose digits as floats.
_EXACT = 2**53


def floats(name: str, values: object) -> Floats:
    """Real numbers, in any shape. A masked one becomes NaN."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    try:
        array = unmasked(values) if hasattr(values, "unmasked") else np.asanyarray(values)
        if array.dtype.kind in "fiuOUS":
            return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))
        cause = f"it holds {array.dtype}"
    except (TypeError, ValueError, OverflowError) as error:
        cause = str(error)
    raise ValueError(f"{name} must be real numbers: {cause}")


def points(name: str, values: Any) -> Floats:
    """The same for wavenumbers, separations or frequencies, which may have a unit."""
    if isinstance(values, (list, tuple)) and any(map(has_unit, values)):
        return np.array([points(name, value) for value in values])
    if not has_unit(values):
        return floats(name, values)
    numbers, unit = in_base_units(values)
    return floats(name, numbers * _native.size_of(name, unit))


def is_path(source: object) -> bool:
    return isinstance(source, (str, bytes, os.PathLike))


def is_file(source: object) -> bool:
    """Whether it is a path, or an open file."""
    # One of astropy's tables has a method `read` too.
    return is_path(source) or (callable(getattr(source, "read", None)) and not is_table(source))


def read_whole(name: str, file: IO[Any]) -> bytes:
    content: bytes | str = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise ValueError(f"{name} is over {MOST_BYTES >> 20} MB, which is the most that is kept in memory")
    return content.encode(errors="replace") if isinstance(content, str) else content


def of_file(file: Any) -> Source:
    if is_path(file):
        return os.fsdecode(file)
    if not is_file(file):
        raise ValueError(f"a path or an open file is needed, not {type(file).__name__}")
    name = _printable(str(getattr(file, "name", "the file")))
    return name, read_whole(name, file)


def is_table(table: Any) -> bool:
    is_rows = isinstance(table, (list, tuple)) and len(table) > 0 and all(isinstance(row, Mapping) for row in table)
    has_fields = isinstance(table, np.ndarray) and table.dtype.names is not None
    return is_rows or has_fields or isinstance(table, Mapping) or hasattr(table, "columns")


def named_columns(table: Any) -> list[tuple[str, Any]]:
    """Each column of a table, as it is there."""
    if isinstance(table, (list, tuple)):
        table = {key: [row.get(key) for row in table] for key in dict.fromkeys(key for row in table for key in row)}
    keys = list(table.dtype.names or ()) if isinstance(table, np.ndarray) else list(getattr(table, "columns", table))
    return [(str(key), table[key]) for key in keys]


def columns_of(name: str, table: Any) -> dict[str, NDArray[Any]]:
    """The columns of a table, broadcast to one shape."""
    if not is_table(table):
        raise ValueError(
            f"{name} must be a file, a DataFrame, a dict of columns or a list of dicts, not {type(table).__name__}"
        )
    named = named_columns(table)
    columns = {key: _array(in_utc(column)) for key, column in named}
    if len(columns) < len(named):
        raise ValueError(f"{name} has two columns of one name")
    try:
        shape = np.broadcast_shapes((1,), *(column.shape for column in columns.values()))
    except ValueError:
        shapes = ", ".join(f"{key} has {column.shape}" for key, column in columns.items())
        raise ValueError(f"the columns of {name} must have one shape, but {shapes}") from None
    if np.prod(shape, dtype=float) > _MOST_ROWS:
        raise ValueError(f"{name} has the shape {shape}: it may have {_MOST_ROWS:.0e} rows")
    return {key: np.broadcast_to(column, shape) for key, column in columns.items()}


def _array(column: Any) -> NDArray[Any]:
    if has_unit(column):
        # Each cell carries the unit, as a keyword would.
        numbers, unit = in_base_units(column)
        texts = ["" if np.isnan(number) else f"{number!r} {unit}" for number in numbers.filled(np.nan).ravel().tolist()]
        return np.array(texts, dtype=object).reshape(numbers.shape)
    if isinstance(column, (list, tuple)) and any(map(has_unit, column)):
        return np.array([as_text(cell) if has_unit(cell) else cell for cell in column], dtype=object)
    if hasattr(column, "unmasked"):
        column = unmasked(column)
    if np.ma.isMaskedArray(column) and column.dtype.kind in "fMm":
        filled: NDArray[Any] = column.filled(column.dtype.type("nan" if column.dtype.kind == "f" else "NaT"))
        return filled
    if np.ma.isMaskedArray(column):
        return np.where(np.ma.getmaskarray(column), np.array(None), column.data.astype(object))
    array = np.asarray(column)
    # NumPy would turn the numbers among some text into text too.
    return np.asarray(column, dtype=object) if array.dtype.kind in "US" else array


def cells(column: NDArray[Any]) -> Floats | list[str]:
    """A column as numbers, or else as text. NaN and empty text are empty cells."""
    column, kind = column.ravel(), column.dtype.kind
    if kind == "f" or (kind in "iu" and np.all(np.abs(column) < _EXACT)):
        return column.astype(np.float64)
    if kind == "m":
        seconds: Floats = column / np.timedelta64(1, "s")
        return seconds
    if kind == "M":
        return ["" if text == "NaT" else text for text in np.datetime_as_string(column, "ns").tolist()]
    return [cell_text(cell) for cell in column]


def cell_text(cell: object) -> str:
    text = "" if cell is None else _printable(as_text(cell)).strip()
    return "" if text in ("nan", "NaT", "<NA>") else text


def _printable(text: str) -> str:
    """Text without the lone surrogates that stand for bytes of a file's name."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def of_columns(name: str, columns: Mapping[str, NDArray[Any]]) -> Source:
    return name, list(columns), [cells(column) for column in columns.values()]
