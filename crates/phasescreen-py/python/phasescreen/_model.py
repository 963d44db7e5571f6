"""A thin screen, and the statistics of the wave behind it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._keywords import SETS, takes
from ._medium import Medium
from ._request import OwnSpectrum, Request, plain
from ._results import Contours, Correlation, Spectrum, Stats, Value
from ._sources import Floats, points
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing

_MODEL = ("model", "text")
_OF_MODEL = frozenset(name for key in _MODEL for name in SETS[key])
_NO_OPTIONS = plain({})


class Model(Medium):
    """A thin phase screen, stated in Fresnel units or in physical ones.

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

    #: It is built on first use after a pickle, so a process that only passes the model on does no work.
    _built: _native.Model | None = None

    @takes(*_MODEL)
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

    @takes(also=_MODEL)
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

    @takes(also=_MODEL)
    def s4(self, **keywords: Unpack[_typing.Model]) -> Value:
        """The scintillation index: the standard deviation of the intensity, over its mean.

        >>> import phasescreen as ps
        >>> round(ps.Model(u=1, p=3).s4().value, 4)
        0.6795
        """
        model, request = self._prepare(keywords)
        return Value(*model.s4(request))

    @takes(also=_MODEL)
    def stats(self, **keywords: Unpack[_typing.Model]) -> Stats:
        """S4 and the correlation lengths, beside their limits in weak and strong scatter. With a drift, ``tau0_s`` too.

        >>> import phasescreen as ps
        >>> round(ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7).stats().xi_c, 4)
        0.4083
        """
        model, request = self._prepare(keywords)
        return Stats(model.stats(request))

    @takes("spectrum", also=_MODEL)
    def spectrum(
        self, mu: ArrayLike | None = None, *, hz: ArrayLike | None = None, **keywords: Unpack[_typing.Spectrum]
    ) -> Spectrum:
        """The intensity spectrum at wavenumbers `mu`, or at frequencies `hz` if the model drifts.

        The result has the shape of that array. On a 2-D screen, it is taken along `direction`.

        >>> import phasescreen as ps
        >>> ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7).spectrum([[1.3], [1.3]]).value.round(4)
        array([[0.944],
               [0.944]])
        """
        model, request = self._prepare(keywords)
        return Spectrum(_shaped(model.spectrum, request, mu=mu, hz=hz))

    @takes("spectrum", also=_MODEL)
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
        return Spectrum(_shaped(model.doppler, request, mu=mu, hz=hz))

    @takes("correlation", also=_MODEL)
    def correlation(self, xi: ArrayLike | None = None, **keywords: Unpack[_typing.Correlation]) -> Correlation:
        """The correlation coefficient of intensity at separations `xi`, in Fresnel scales.

        The result has the shape of that array. By default it runs from 0 to five correlation lengths.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=2).correlation([0, 2], field=True).value.round(4)
        array([1.    , 0.3679])
        """
        model, request = self._prepare(keywords)
        return Correlation(_shaped(model.correlation, request, xi=xi))

    @takes(also=_MODEL)
    def carriers(self, carriers: str | Iterable[str | float], **keywords: Unpack[_typing.Model]) -> Table:
        """A row for each carrier: its ``s4``, and the ``correlation`` of its intensity with the first's.

        A model without a `frequency` is the first carrier's.

        >>> import phasescreen as ps
        >>> ps.Model(u=0.1, p=2.5).carriers(["L1", "L2"]).correlation.round(3)
        array([1.   , 0.775])
        """
        model, request = self._prepare({**keywords, "carriers": carriers})
        return Table(model.carriers(request))

    @takes(also=_MODEL)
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

    def _prepare(self, keywords: Mapping[str, Any]) -> tuple[_native.Model, _native.Request]:
        """The model as these `keywords` leave it, and the rest of them."""
        if not _OF_MODEL.isdisjoint(keywords):
            request = self._request.changed(keywords, keep_files=False).native()
            return self._build(_native.Model, request), request
        if self._built is None:
            self._built = self._build(_native.Model, self._request.native(), is_own=True)
        return self._built, plain(keywords) if keywords else _NO_OPTIONS


def _shaped(job: Callable[..., dict[str, Any]], request: _native.Request, **places: ArrayLike | None) -> dict[str, Any]:
    """The columns that a `job` gives, in the shape of whichever of the `places` are given."""
    arrays = [None if values is None else points(name, values) for name, values in places.items()]
    given = next((array for array in arrays if array is not None), None)

    def flat(array: Floats | None) -> Floats | None:
        # To the library no points mean the default ones, so one stands in, and is dropped.
        return None if array is None else array.ravel() if array.size else np.ones(1)

    columns = job(request, *map(flat, arrays))
    if given is None or (given.ndim == 1 and given.size > 0):
        return columns
    return {
        name: column[: given.size].reshape(given.shape)[()] if isinstance(column, np.ndarray) else column
        for name, column in columns.items()
    }
