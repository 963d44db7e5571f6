"""The jobs that give a row for each piece of a measured record."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike

from . import _native, _samples
from ._keywords import takes
from ._messages import warn
from ._request import plain
from ._results import Fit, Fits
from ._sources import File, TableLike
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing


@takes("indices", "recorded", "text")
def indices(
    recording: File | TableLike | ArrayLike,
    *,
    time: ArrayLike | None = None,
    phase: ArrayLike | None = None,
    **keywords: Unpack[_typing.Indices],
) -> Table:
    """A monitor's S4, σφ and τ0: a row for each series and each minute of the clock.

    The recording is whatever `fit` takes. In a file or a table, `time` and `phase` name columns. Beside an array they
    are arrays too, and the phase is in radians unless `phase_unit` says otherwise.

    >>> import phasescreen as ps
    >>> record = ps.Model(u=0.1, p=3).simulate(fresnel_time=1, rate=50, duration=180, seed=1)
    >>> minutes = ps.indices(record.intensity, phase=record.phase_rad, rate=50)
    >>> minutes.start_s, minutes.status
    (array([  0.,  60., 120.]), array(['settling', 'ok', 'ok'], dtype=object))
    """
    options: dict[str, Any] = {**keywords, "time": time, "phase": phase}
    source = _samples.source(recording, options)
    return Table(_native.indices(plain(options), source))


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
    says otherwise, or I + jQ if it is complex. NaN or a mask marks a gap. A pandas index of dates or of
    timedeltas gives the times.

    >>> import phasescreen as ps
    >>> record = ps.Model(u=1, p=3).simulate(fresnel_time=1, rate=50, duration=300, seed=1)
    >>> found = ps.fit(record.intensity, rate=50, components=1)
    >>> abs(found.p1 - 3) < 3 * found.p1_error, found.status
    (True, 'ok')

    A file, or a table with columns such as ``time_s`` and ``cn0_dbhz``, gives `Fits`: a row for each series.
    `time` then names a column. With `window`, any recording gives a row for each piece of that many seconds.

    >>> ps.fit(record, window=100, components=1).start_s
    array([  0., 100., 200.])

    A table of ``frequency_hz`` and ``psd`` is fitted as a spectrum. Say with `sides` whether it is one-sided.

    >>> spectrum = ps.Model(u=0.3, p=3, fresnel_time=1).spectrum(hz=[0.01 * k for k in range(1, 500)])
    >>> round(float(ps.fit(spectrum, sides="two").u[0]), 2)
    0.3
    """
    options: dict[str, Any] = {**keywords, "window": window, "time": time}
    source = _samples.source(recording, options)
    columns, spectra, answers = _native.fit(plain(options), source)
    fits = Fits(columns)
    fits._spectra = spectra
    if _samples.is_array(recording) and window is None:
        return _longest(fits.rows(), answers)
    if answers == 0:
        warn(f"nothing could be fitted: {fits.status[0]}")
    return fits


def _longest(fits: list[Fit], answers: int) -> Fit:
    longest = max(fits, key=lambda fit: fit.samples)
    if answers == 0:
        raise ValueError(f"nothing could be fitted: {longest.status}")
    if len(fits) > 1:
        warn(
            f"gaps split the record into {len(fits)} pieces, and this is the longest: give window for all, or raise max_gap"
        )
    return longest
