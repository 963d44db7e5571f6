"""Results whose fields are the command's columns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

#: Columns that hold whole numbers.
_COUNTS = frozenset(
    ["components", "samples", "bridged", "repeated", "dropped", "held", "slips", "grid", "steps", "stride", "points"]
)
#: The rows that a `repr` shows at each end, and the width at which it breaks a table.
_SHOWN = 4
_WIDTH = 100


class Fields(dict[str, Any]):
    """A dictionary whose items are also its attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"this {type(self).__name__} has no '{name}': it has {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """Keep IPython from showing it as a plain dictionary."""
        printer.text(repr(self))


class Row(Fields):
    """One row of results. Read a field as ``row.s4`` or ``row["s4"]``. One that has no value is ``None``.

    It is a `dict`, so ``pandas.DataFrame(rows)`` makes a table of many.

    >>> import phasescreen as ps
    >>> stats = ps.Model(u=1, p=3).stats()
    >>> round(stats.s4, 4), stats["status"], stats.xi_c_m
    (0.6795, 'ok', None)
    """

    def __init__(self, *fields: Any, **named: Any) -> None:
        super().__init__(*fields, **named)
        for name in _COUNTS.intersection(self):
            if isinstance(self[name], float) and self[name].is_integer():
                self[name] = int(self[name])

    def to_pandas(self) -> pd.DataFrame:
        """A ``DataFrame`` of this one row."""
        return _pandas().DataFrame([self])  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        shown = {name: value for name, value in self.items() if value is not None}
        width, lines = max(map(len, shown), default=0), [type(self).__name__]
        for name, value in shown.items():
            if name.removesuffix("_error") == name or name.removesuffix("_error") not in shown:
                error = f" ± {shown[f'{name}_error']:.2g}" if f"{name}_error" in shown else ""
                lines.append(f"  {name:{width}}  {_brief(value)}{error}")
        return "\n".join(lines)


class Table(Fields):
    """Columns of results, each a NumPy array. Read one as ``table.s4`` or ``table["s4"]``.

    It is a `dict` of its columns. An empty cell is NaN among numbers, and ``None`` among text. What is the
    same in every row of a spectrum or a correlation is given once, and not as an array.

    >>> import phasescreen as ps
    >>> table = ps.sweep({"u": [0.1, 1], "p": 3})
    >>> table.s4.round(2)
    array([0.22, 0.68])
    >>> table.to_pandas().shape
    (2, 5)
    """

    #: The index of the ``DataFrame`` that its rows came from.
    _index: Any = None

    def _flat(self) -> dict[str, Any]:
        arrays = np.broadcast_arrays(*(np.asarray(np.nan if column is None else column) for column in self.values()))
        return {name: array.ravel() for name, array in zip(self, arrays, strict=True)}

    def rows(self) -> list[Row]:
        """Each row, with ``None`` for an empty cell."""
        columns = (column.tolist() if column.dtype.kind not in "Mm" else column for column in self._flat().values())
        cells = (
            [None if isinstance(cell, float) and np.isnan(cell) else cell for cell in row]
            for row in zip(*columns, strict=True)
        )
        return [Row(zip(self, row, strict=True)) for row in cells]

    def to_pandas(self) -> pd.DataFrame:
        """A ``DataFrame``, in which arrays of any shape are flattened. That of a sweep keeps its input's index."""
        return _pandas().DataFrame(self._flat(), index=self._index)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        columns = self._flat()
        count = min(map(len, columns.values()), default=0)
        blocks: list[list[str]] = []
        for name, column in columns.items():
            ends = column if count <= 2 * _SHOWN + 1 else [*column[:_SHOWN], "…", *column[-_SHOWN:]]
            texts = [name, *map(_brief, ends)]
            width = max(map(len, texts)) + 2
            if not blocks or len(blocks[-1][0]) + width > _WIDTH:
                blocks.append([""] * len(texts))
            blocks[-1] = [line + text.rjust(width) for line, text in zip(blocks[-1], texts, strict=True)]
        title = f"{type(self).__name__} of {count} row{'' if count == 1 else 's'}\n"
        return title + "\n\n".join(map("\n".join, blocks))


def _brief(cell: object) -> str:
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.7g}"
    # A label from a file may hold what a terminal would obey.
    return "" if cell is None else "".join(letter if letter.isprintable() else " " for letter in str(cell))


def _pandas() -> Any:
    """Pandas, which nothing else here needs."""
    import pandas

    return pandas
