"""The jobs that give a row for each case, each piece of a record, or each time."""

from __future__ import annotations

import difflib
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _sources
from ._keywords import SETS, takes
from ._messages import warn
from ._request import OwnSpectrum, plain
from ._results import Fit, Fits
from ._sources import File, Floats, TableLike
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing

#: The decibel-hertz between which a GNSS receiver tracks.
_CN0 = (20, 60)
#: Names this alike differ by a letter or two.
_ALIKE = 0.85


@takes("sweep", "medium", also=("directed", "accuracy", "text"))
def sweep(cases: TableLike | File, *, spectrum: OwnSpectrum | None = None, **keywords: Unpack[_typing.Sweep]) -> Table:
    """Compute a model for each row of `cases`, on all cores.

    The cases are a ``DataFrame``, a dict of columns that broadcast to one shape, a list of dicts, or a file: a
    table, or a Septentrio ISMR file. A keyword of `Model` may be a column, or be given here to fill in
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


@overload
def fit(  # type: ignore[overload-overlap]
    recording: File | TableLike,
    *,
    window: float | str | None = None,
    time: str | int | None = None,
    **keywords: Unpack[_typing.Fit],
) -> Fits: ...
@overload
def fit(
    recording: ArrayLike, *, window: float | str, time: ArrayLike | None = None, **keywords: Unpack[_typing.Fit]
) -> Fits: ...
@overload
def fit(
    recording: ArrayLike, *, window: None = None, time: ArrayLike | None = None, **keywords: Unpack[_typing.Fit]
) -> Fit: ...
@takes("fit", "fitted", "text")
def fit(
    recording: Any, *, window: float | str | None = None, time: Any = None, **keywords: Unpack[_typing.Fit]
) -> Fit | Fits:
    """Find the screen that explains a record of power.

    An array gives one `Fit`. It needs `rate`, or the `time` of each sample. It holds linear power unless `unit`
    says otherwise, or I + jQ if it is complex. NaN marks a gap.

    >>> import phasescreen as ps
    >>> record = ps.Model(u=1, p=3).simulate(fresnel_time=1, rate=50, duration=300, seed=1)
    >>> found = ps.fit(record.intensity, rate=50, components=1)
    >>> abs(found.p1 - 3) < 3 * found.p1_error, found.status
    (True, 'ok')

    A file, or a table with columns such as ``time_s`` and ``cn0_dbhz``, gives `Fits`: a row for each series.
    `time` then names a column. With `window`, any recording gives a row for each piece of that many seconds.

    >>> ps.fit(record, window=100, components=1).start_s
    array([  0., 100., 200.])
    """
    options: dict[str, Any] = {**keywords, "window": window, "time": time}
    is_array = not (_sources.is_file(recording) or _sources.is_table(recording))
    if is_array:
        source = _of_samples(recording, options)
    elif _sources.is_file(recording):
        source = _sources.of_file(recording)
    else:
        source = _sources.of_columns(
            "the recording", _sources.columns_of("the recording", recording, is_recording=True)
        )
    columns, spectra, answers = _native.fit(plain(options), source)
    fits = Fits(columns)
    fits._spectra = spectra
    if is_array and window is None:
        return _longest(fits.rows(), answers)
    if answers == 0:
        warn(f"nothing could be fitted: {fits.status[0]}")
    return fits


def _of_samples(samples: Any, options: dict[str, Any]) -> _native.Source:
    """An array as a table. The `options` are changed to choose its columns."""
    if np.ndim(samples) != 1:
        raise ValueError(
            f"the samples have the shape {np.shape(samples)}: give one axis, or a dict with a column for each series"
        )
    if np.iscomplexobj(samples):
        columns = {"i": _sources.floats("I", np.real(samples)), "q": _sources.floats("Q", np.imag(samples))}
    else:
        name, samples = _sources.headed("power", samples)
        columns = {name: _sources.floats("the samples", samples)}
        if options.get("unit") is None and name == "power" and _looks_like_cn0(columns[name]):
            warn('these samples are taken as linear power, but look like C/N0: give unit="db", or unit="linear"')
    if options["time"] is not None:
        if np.shape(options["time"]) != np.shape(samples):
            raise ValueError(
                f"time has the shape {np.shape(options['time'])}: it must have that of the samples, {np.shape(samples)}"
            )
        name, times = _sources.headed("time", options["time"])
        columns[name], options["time"] = np.asarray(times), name
    elif options.get("rate") is None:
        raise ValueError("an array of samples needs its rate, or the time of each")
    return _sources.of_columns("the array", columns)


def _looks_like_cn0(samples: Floats) -> bool:
    read = samples[samples > 0]
    return read.size > 0 and all(_CN0[0] < level < _CN0[1] for level in np.quantile(read, [0.5, 0.99], method="lower"))


def _longest(fits: list[Fit], answers: int) -> Fit:
    longest = max(fits, key=lambda fit: fit.samples)
    if answers == 0:
        raise ValueError(f"nothing could be fitted: {longest.status}")
    if len(fits) > 1:
        warn(
            f"gaps split the record into {len(fits)} pieces, and this is the longest: give window for all, or raise max_gap"
        )
    return longest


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
