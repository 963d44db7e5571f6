"""A thin screen, and the statistics of the wave behind it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._keywords import takes
from ._medium import MEDIUM, Medium, shaped
from ._native import Function, note
from ._request import OwnSpectrum, Request
from ._results import Contours, Spectrum
from ._sources import Floats, points
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing


class Model(Medium):
    """A thin phase screen, stated in Fresnel units or in physical ones.

    With `slab`, `thickness`, `layers` or `profile`, it is that thick medium instead, as `Layers` always is.

    It keeps what its methods have tabulated, so build it once and reuse it. It cannot be changed, and threads
    may share it. Each method takes the model's keywords again, for that call alone.

    >>> import phasescreen as ps
    >>> ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7)
    Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7)
    >>> layer = ps.Model(ckl=1e35, p=4, height="350km", frequency="L1")
    >>> round(layer.stats().fresnel_scale_m, 2)
    102.96
    >>> round(ps.Model(lambda mu: mu**-3).s4().value, 4)
    0.6795
    """

    @takes(*MEDIUM)
    def __init__(self, spectrum: OwnSpectrum | None = None, **keywords: Unpack[_typing.Model]) -> None:
        """Check the model, and keep the files that its keywords name.

        A `spectrum` of your own takes the place of a law. It is the two-sided phase spectrum: a function of
        an array of wavenumbers from 1e-31 to 1e31, or measurements as two arrays of wavenumber and density.
        Those are μ and P(μ) in Fresnel units, unless a `distance` or a `height` is given: then they are κ in
        rad/m, and rad²·m or rad²·m². A table says which, by a column ``mu`` or ``kappa``.
        A function is sampled here, to about 1e-12, and is never called again.
        """
        self._request = Request.of(spectrum, keywords)
        self._prepare({})

    @takes(also=MEDIUM)
    def replace(self, **keywords: Unpack[_typing.Model]) -> Model:
        """The same model with other keywords. ``None`` takes one out.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=3, mu_outer=0.1).replace(u=2, mu_outer=None)
        Model(u=2, p=3)
        """
        model = object.__new__(type(self))
        model._request = self._request.changed(keywords)
        model._prepare({})
        return model

    @takes("spectrum", also=MEDIUM)
    def doppler(
        self, mu: ArrayLike | None = None, *, hz: ArrayLike | None = None, **keywords: Unpack[_typing.Spectrum]
    ) -> Spectrum:
        """The spectrum of the field, as `spectrum` gives that of the intensity.

        It leaves out the line at zero frequency, whose weight is the result's ``coherent_power``.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=2).doppler([0.5, 2]).value.round(4)
        array([2.    , 0.2353])
        """
        model, request = self._prepare(keywords)
        return Spectrum(shaped(model.doppler, request, mu=mu, hz=hz))

    @takes(also=MEDIUM)
    def carriers(self, carriers: str | Iterable[str | float], **keywords: Unpack[_typing.Model]) -> Table:
        """A row for each carrier: its ``s4``, and the ``correlation`` of its intensity with the first's.

        A model without a `frequency` is the first carrier's.

        >>> import phasescreen as ps
        >>> ps.Model(u=0.1, p=2.5).carriers(["L1", "L2"]).correlation.round(3)
        array([1.   , 0.775])
        """
        model, request = self._prepare({**keywords, "carriers": carriers})
        return Table(model.carriers(request))

    @takes(also=MEDIUM)
    def contours(self, extent: float = 3, *, field: bool = False, **keywords: Unpack[_typing.Model]) -> Contours:
        """The spectrum of a 2-D screen over a square, out to the wavenumber `extent`.

        It is for pictures, and good to a few percent. With `field`, it is the Doppler spectrum.

        >>> import phasescreen as ps
        >>> plane = ps.Model(u=1, p=3.5, axial_ratio=3).contours()
        >>> plane.sdf.shape == plane.mu_x.shape
        True
        """
        model, request = self._prepare(keywords)
        found = model.contours(request, extent, bool(field))
        mu_x, mu_y = np.meshgrid(found["mu"], found["mu"])
        return Contours(mu_x=mu_x, mu_y=mu_y, sdf=found["sdf"].reshape(mu_x.shape))

    def phase_spectrum(self, mu: ArrayLike, *, direction: ArrayLike = 0) -> Floats:
        """P(μ), the two-sided spectrum of the screen's phase, in Fresnel units.

        On a 2-D screen, `direction` is that of μ, in degrees from x towards y. The arguments of this method and of the
        next four are broadcast together.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=3).phase_spectrum([1, 2])
        array([1.   , 0.125])
        """
        return self._note(Function.PhaseSpectrum, mu=mu, direction=direction)

    def structure_function(self, xi: ArrayLike, *, direction: ArrayLike = 0) -> Floats:
        """D(ξ), the mean square difference of the phase between points `xi` Fresnel scales apart.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=2).structure_function([1, 3]).round(6)
        array([1., 3.])
        """
        return self._note(Function.Structure, xi=xi, direction=direction)

    def gamma(
        self, eta: ArrayLike, mu: ArrayLike, *, direction: ArrayLike = 0, mu_direction: ArrayLike | None = None
    ) -> Floats:
        """γ(η, μ), the exponent in the integral for the intensity spectrum. It is finite even where D diverges.

        η lies along `direction`. So does μ, unless it has its own.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=2).gamma([0.5, 3], 2).round(6)
        array([0.5, 2. ])
        """
        other = direction if mu_direction is None else mu_direction
        return self._note(Function.Gamma, eta=eta, direction=direction, mu=mu, mu_direction=other)

    def weak_spectrum(self, mu: ArrayLike, *, direction: ArrayLike = 0) -> Floats:
        """The limit of the intensity spectrum in weak scatter, at a point: 4·sin²(μ²/2)·P(μ).

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=3).weak_spectrum([1]).round(4)
        array([0.9194])
        """
        return self._note(Function.WeakSpectrum, mu=mu, direction=direction)

    def strong_spectrum(self, mu: ArrayLike) -> Floats:
        """Its limit at high wavenumbers in strong scatter, for one unbounded and isotropic power law.

        >>> import phasescreen as ps
        >>> ps.Model(u=100, p=2).strong_spectrum([100]).round(6)
        array([0.01])
        """
        return self._note(Function.StrongSpectrum, mu=mu, direction=0)

    def _note(self, function: Function, **arguments: ArrayLike) -> Floats:
        arrays = np.broadcast_arrays(*(points(name, values) for name, values in arguments.items()))
        flat = [np.array(array).ravel() for array in arrays]
        model, request = self._prepare({})
        values: Floats = note(request, model, function, [*flat, *flat][:4])["value"]
        return values.reshape(arrays[0].shape)[()]
