"""The jobs that give a row for each case, or each time."""

from __future__ import annotations

import difflib
from typing import TYPE_CHECKING

import numpy as np

from . import _native, _sources
from ._keywords import SETS, takes
from ._messages import warn
from ._request import OwnSpectrum, plain
from ._sources import File, TableLike
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing

#: Names this alike differ by a letter or two.
_ALIKE = 0.85


@takes("sweep", "medium", also=("directed", "accuracy", "text"))
def sweep(cases: TableLike | File, *, spectrum: OwnSpectrum | None = None, **keywords: Unpack[_typing.Sweep]) -> Table:
    """Compute a model for each row of `cases`, on all cores.

    The cases are a ``DataFrame``, a dict of columns that broadcast to one shape, a list of dicts, or a file: a
    table, or a monitor's summaries. A keyword of `Model` may be a column, or be given here to fill in
    what the rows lack; but `rtol` can only be given here, and a sweep has no drift. The result has the input's
    columns, and then its own.

    A row that fails does not end the sweep. Its results are NaN, its ``status`` says why, and there is a warning.
    That counts the rows as lines, from 1.

    >>> import phasescreen as ps
    >>> ps.sweep({"u": [1.0], "p": [3.0]})["s4"].round(4)
    array([0.6795])
    >>> ps.sweep({"u": [[0.1], [1]], "p": [2.5, 3, 3.5]}, compute=["s4", "xi_c"]).xi_c.shape
    (2, 3)
    """
    if _sources.is_file(cases):
        given, source = None, _sources.of_file(cases)
    else:
        given = _sources.columns_of("cases", cases)
        source = _sources.of_columns("cases", given)
    columns, failures, first = _native.sweep(plain(keywords, spectrum), source)
    if failures:
        warn(f"{failures} of {len(columns['status'])} rows failed: the column status says why. The first is {first}")
    table = Table(columns)
    if given:
        _check_spelling(list(columns)[: len(given)])
        shape = next(iter(given.values())).shape
        table.update({name: column.reshape(shape) for name, column in columns.items()})
        # The input comes back as it was, with its own types.
        table.update(zip(columns, map(np.array, given.values()), strict=False))
        table._index = getattr(cases, "index", None) if hasattr(cases, "iloc") else None
    return table


def _check_spelling(columns: list[str]) -> None:
    """Any other column is a label, so a slip would leave its parameter out in silence."""
    for name in columns:
        near = difflib.get_close_matches(name, SETS["directed"], n=1, cutoff=_ALIKE)
        if near and near[0] not in name.lower() and name not in SETS["model"]:
            warn(f"the column '{name}' is not used: did you mean '{near[0]}'?")


@takes("geometry", "sited", "text")
def geometry(**keywords: Unpack[_typing.Geometry]) -> Table:
    """The ray from a `site` to each satellite in the `orbits`: its pierce point, magnetic field and Fresnel time.

    There is a row for each time and each satellite that is up. A ``datetime`` without a zone is in UTC.

    >>> import phasescreen as ps
    >>> ray = ps.geometry(site=(22.2, 114.3, 60), elevation=90, epoch="2013-10-05T12:30:00Z")
    >>> ray.fresnel_scale_m.round()
    array([103.])
    """
    return Table(_native.geometry(plain(keywords)))
