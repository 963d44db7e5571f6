"""The result of each job, and the fields that it always has."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._request import Request
from ._sources import Floats
from ._tables import Row, Table


@dataclass(frozen=True)
class Value:
    """A computed number.

    Its `status` is ``ok`` if the error is within the tolerance, ``inexact`` if it is not, and ``unresolved``
    if the value cannot be told from zero. It is then 0, and the error is an upper bound.

    >>> import phasescreen as ps
    >>> s4 = ps.Model(u=1, p=3).s4()
    >>> round(s4.value, 4), s4.error < 1e-6, s4.status
    (0.6795, True, 'ok')
    """

    value: float
    #: A bound on the absolute error.
    error: float
    status: str

    def __float__(self) -> float:
        return self.value

    def __format__(self, form: str) -> str:
        return format(self.value, form) if form else repr(self)

    def __repr__(self) -> str:
        return f"Value({self.value:.7g} ± {self.error:.1e}, {self.status})"


class Stats(Row):
    """S4 and the lengths, from `Model.stats`. Each computed field has another that ends in ``_error``.

    Behind a thick medium there is also ``method``, which says what gave S4.
    """

    s4: float
    #: The separations at which the correlation of intensity falls to ½ and to 1/e, in Fresnel scales.
    xi_c: float
    xi_e: float
    #: The same in metres, for a model in physical units.
    xi_c_m: float | None
    xi_e_m: float | None
    #: The separation at which the coherence of the field falls to 1/e, if it does.
    coherence_length: float | None
    #: The seconds in which the correlation of intensity falls to 1/e, if the model drifts.
    tau0_s: float | None
    #: S4 by the theory of weak scatter.
    s4_weak: float
    #: σφ in radians by that theory, above ``phase_cutoff``, if the model drifts.
    sigma_phi_weak: float | None
    u: float
    fresnel_scale_m: float | None
    status: str


class Spectrum(Table):
    """A two-sided spectrum, in the shape of the points that were asked for.

    If the model drifts, it also has ``frequency_hz``, and the spectrum per hertz as ``psd``.
    """

    mu: Floats
    sdf: Floats
    sdf_error: Floats
    #: That of each value, as in `Value`.
    status: NDArray[Any]

    @property
    def value(self) -> Floats:
        """The spectrum over the wavenumber μ: another name for ``sdf``."""
        return self.sdf

    @property
    def error(self) -> Floats:
        """A bound on the absolute error of each value."""
        return self.sdf_error


class Correlation(Table):
    """A correlation or a coherence, in the shape of the separations ``xi`` that were asked for."""

    xi: Floats
    rho: Floats
    rho_error: Floats
    #: That of each value, as in `Value`.
    status: NDArray[Any]

    @property
    def value(self) -> Floats:
        """Another name for ``rho``."""
        return self.rho

    @property
    def error(self) -> Floats:
        """A bound on the absolute error of each value."""
        return self.rho_error


class Contours(Table):
    """A spectrum over a square of wavenumbers, from `Model.contours`. Each column is a square array."""

    mu_x: Floats
    mu_y: Floats
    sdf: Floats


class Signals(Table):
    """A simulated record, with ``i`` and ``q`` if they were asked for.

    On several carriers, each column but the time ends in the carrier's name: ``intensity_l1``.
    """

    time_s: Floats
    #: The power, whose mean is 1 without noise.
    intensity: Floats
    phase_rad: Floats


class Screens(Row):
    """The screens behind a simulated record. Lengths across them are in Fresnel scales."""

    #: Radians, indexed by screen, by the point along the record, and in 2-D by the point across it.
    phase_rad: Floats
    #: From each screen to the receiver, over the distance that defines the Fresnel scale.
    distance: Floats
    spacing: float
    spacing_across: float | None
    #: The points from one sample of the record to the next.
    stride: int


class Fades(Table):
    """A row for each probability. Each value has a standard error, as in ``depth_db_error``.

    If the model drifts, it has ``fade_rate_hz``, ``fade_duration_s`` and ``sigma_phi_rad`` too.
    """

    probability: Floats
    #: Below the mean.
    depth_db: Floats
    #: The same in Nakagami's distribution, at this ``s4``.
    nakagami_depth_db: Floats
    s4: float
    status: NDArray[Any]
    #: The whole curve, with ``depth_db`` and ``probability``.
    distribution: Table


class Pattern(Row):
    """The field behind a medium. In 2-D its arrays are indexed by x and then by y."""

    #: Complex, with a mean intensity of 1.
    field: NDArray[np.complex128]
    #: Radians, indexed first by screen, from the farthest.
    screens: Floats
    #: From each screen to the receiver, over the distance that defines the Fresnel scale.
    distance: Floats
    #: In Fresnel scales, and in metres for a model in physical units.
    spacing: float
    spacing_m: float | None
    s4_measured: float
    status: str

    @property
    def intensity(self) -> Floats:
        """The square of the field's size."""
        return np.abs(self.field) ** 2


class Ensemble(Row):
    """S4 over many random screens, with its standard error."""

    s4: float
    s4_error: float
    status: str
    #: The mean spectrum, with the columns ``mu``, ``sdf`` and ``sdf_error``.
    spectrum: Table


class Propagation(Row):
    """S4 behind a thick or layered medium, and the grid on which it was found."""

    s4: float
    s4_error: float
    s4_weak: float
    status: str
    method: str
    #: With ``path=True``, S4 along the path: ``distance``, ``s4``, ``s4_error``, and in physical units ``distance_m``.
    path: Table | None
    #: With ``moment=True``, the fourth moment. Zero separation is in the middle of each axis.
    moment: NDArray[np.complex128] | None
    #: What gives the spectrum and the correlation, if S4 needed no plain grid.
    _request: Request

    @cached_property
    def spectrum(self) -> Table:
        """The spectrum along x over the band that a plain grid resolves: ``mu``, ``sdf`` and ``sdf_error``."""
        return self._refined()[0]

    @cached_property
    def correlation(self) -> Table:
        """The mean product of the intensities at two points of that grid: ``xi`` and ``correlation``."""
        return self._refined()[1]

    def _refined(self) -> tuple[Table, Table]:
        """Both, which are then kept."""
        request = self._request.changed({"plain": True}).native()
        (_, spectrum, correlation, _), _ = _native.Layers(request).propagate(request, False)
        self.spectrum, self.correlation = Table(spectrum), Table(correlation)
        return self.spectrum, self.correlation


class Fit(Row):
    """The screen behind one piece of a record. Each parameter has a standard error, as in ``p1_error``.

    Believe it only if its ``status`` is ``ok``. The parameters are ``None`` if there is no screen, as when
    the record does not scintillate. With a `distance` it also has ``speed_m_s`` and the physical strength.
    """

    s4_measured: float
    u: float
    p1: float
    p2: float
    #: The break, if there are two components.
    mu0: float | None
    fresnel_time_s: float
    s4_model: float
    status: str
    advice: str | None
    #: The two-sided spectra of the record and of the screen, each with ``frequency_hz`` and ``psd``.
    spectrum: Table
    model_spectrum: Table


class Fits(Table):
    """A row for each piece of each series in a recording, with the fields of `Fit`."""

    _spectra: list[list[dict[str, Any]]]

    def rows(self) -> list[Fit]:  # type: ignore[override]
        """Each row, with its spectra."""
        fits = [Fit(row) for row in super().rows()]
        for fit, spectra in zip(fits, getattr(self, "_spectra", []), strict=False):
            fit.spectrum, fit.model_spectrum = map(Table, spectra)
        return fits


class Recording(Table):
    """The samples of a recording, in the order of the file. A label that the file lacks is empty."""

    time_s: Floats
    #: Linear, whatever the file holds.
    power: Floats
    satellite: NDArray[Any]
    signal: NDArray[Any]
    #: As it was logged, with any Doppler shift and slips. These numbers are NaN where the file has none.
    phase_rad: Floats
    cn0_dbhz: Floats
    carrier_hz: Floats
    #: The satellite as ``G05``, if the file says which it is.
    sv: NDArray[Any]
    #: The date at which ``time_s`` is zero, if the file has dates. It ends in Z if it is UTC.
    origin: str | None
    #: The receiver's Earth-fixed position in metres, if the file gives it.
    position: list[float] | None
