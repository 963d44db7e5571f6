"""What a model and layers share: how they are kept, and the jobs that take either."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._keywords import SETS, takes
from ._messages import except_for
from ._request import Request, plain
from ._results import Correlation, Ensemble, Fades, Pattern, Propagation, Screens, Signals, Spectrum, Stats, Value
from ._sources import Floats, points
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing

_Built = TypeVar("_Built")

#: The version of what a pickle holds. Every later release must read every earlier one.
_FORMAT = 1
#: The sets of keywords that describe a medium.
MEDIUM = ("model", "medium", "text")
_OF_MEDIUM = frozenset(name for key in MEDIUM for name in SETS[key])
_NO_OPTIONS = plain({})
#: The `method` of an S4 that is the plain grid's own.
_PLAIN_GRID = "plain split-step"


class Medium:
    """The base of `Model` and `Layers`."""

    _request: Request
    _told: frozenset[str] = frozenset()
    #: It is built on first use after a pickle, so a process that only passes the model on does no work.
    _built: _native.Model | None = None

    @takes(also=MEDIUM)
    def s4(self, **keywords: Unpack[_typing.Model]) -> Value:
        """The scintillation index: the standard deviation of the intensity, over its mean.

        >>> import phasescreen as ps
        >>> round(ps.Model(u=1, p=3).s4().value, 4)
        0.6795
        """
        model, request = self._prepare(keywords)
        return Value(*model.s4(request))

    @takes(also=MEDIUM)
    def stats(self, **keywords: Unpack[_typing.Model]) -> Stats:
        """S4 and the correlation lengths, beside their limits in weak and strong scatter. With a drift, ``tau0_s`` too.

        >>> import phasescreen as ps
        >>> round(ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7).stats().xi_c, 4)
        0.4083
        """
        model, request = self._prepare(keywords)
        return Stats(model.stats(request))

    @takes("spectrum", also=MEDIUM)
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
        return Spectrum(shaped(model.spectrum, request, mu=mu, hz=hz))

    @takes("correlation", also=MEDIUM)
    def correlation(self, xi: ArrayLike | None = None, **keywords: Unpack[_typing.Correlation]) -> Correlation:
        """The correlation coefficient of intensity at separations `xi`, in Fresnel scales.

        The result has the shape of that array. By default it runs from 0 to five correlation lengths.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=2).correlation([0, 2], field=True).value.round(4)
        array([1.    , 0.3679])
        """
        model, request = self._prepare(keywords)
        return Correlation(shaped(model.correlation, request, xi=xi))

    @takes("propagate", "medium", also=MEDIUM)
    def propagate(self, *, moment: bool = False, **keywords: Unpack[_typing.Propagate]) -> Propagation:
        """S4 behind a thick or layered medium, from the fourth moment of the wave on a grid.

        The result's spectrum and correlation need a plain grid, which can take far longer than S4. So they are
        computed when first read. With `moment`, the result keeps the moment on that grid.
        A keyword of the model may be given for this call.

        >>> import phasescreen as ps
        >>> slab = ps.Model(u=0.3, p=2.5).propagate(thickness=1, rtol=0.01)
        >>> round(slab.s4, 2)
        0.41
        """
        stated = self._request.changed(keywords)
        request = stated.native()
        layers = self._build(_native.Layers, request)
        (row, spectrum, correlation, path), values = layers.propagate(request, bool(moment))
        result = Propagation(row)
        result._request = stated
        if result.method == _PLAIN_GRID:
            result.spectrum, result.correlation = Table(spectrum), Table(correlation)
        result.path, result.moment = Table(path) if path else None, values
        return result

    @takes("simulate", "medium", also=MEDIUM)
    def simulate(self, **keywords: Unpack[_typing.Simulate]) -> Signals:
        """Intensity and phase against time, as the pattern drifts past a receiver.

        It needs `rate`, `duration`, and a drift: `fresnel_time`, `tau0` or `speed`. A keyword of the model may
        be given for this call. With `orbits` it follows the pass. A `scenario` is a file or a table of ``time_s``
        and a strength or a speed, which take the place of the model's.

        >>> import phasescreen as ps
        >>> record = ps.Model(u=1, p=3).simulate(fresnel_time=1, rate=50, duration=60, seed=1, iq=True)
        >>> list(record), record.time_s.size
        (['time_s', 'intensity', 'phase_rad', 'i', 'q'], 3000)
        """
        layers, request = self._layers(keywords)
        return Signals(layers.simulate(request))

    @takes("simulate", "medium", also=MEDIUM)
    def stream(self, **keywords: Unpack[_typing.Simulate]) -> Iterator[Signals]:
        """The record of `simulate` in consecutive parts, so that it may be longer than memory.

        There is one part unless the record's grid is over `memory_limit`.

        >>> import phasescreen as ps
        >>> parts = ps.Model(u=1, p=3, tau0=1).stream(rate=100, duration=20_000, memory_limit=200)
        >>> sum(part.time_s.size for part in parts)
        2000000
        """
        layers, request = self._layers(keywords)
        return map(Signals, iter(layers.stream(request).next, None))

    @takes("simulate", "medium", also=MEDIUM)
    def screens(self, **keywords: Unpack[_typing.Simulate]) -> Screens:
        """The phase screens that `simulate` crosses for the same keywords.

        >>> import phasescreen as ps
        >>> ps.Model(u=1, p=3).screens(fresnel_time=1, rate=50, duration=60).phase_rad.ndim
        2
        """
        layers, request = self._layers(keywords)
        phases, places = layers.screens(request)
        result = Screens(places)
        result.phase_rad, result.distance = phases, result.pop("distance")
        return result

    @takes("fades", "medium", also=MEDIUM)
    def fades(self, probability: ArrayLike | None = None, **keywords: Unpack[_typing.Fades]) -> Fades:
        """A row for each `probability`: the depth below the mean that fades exceed for that share of the time.

        If the model drifts, it has their rate and their mean length too. It draws random screens until each depth
        has a standard error within `rtol`, which is 1% by default.

        >>> import phasescreen as ps
        >>> ps.Model(u=0.3, p=3).fades([0.1, 0.01]).depth_db.round(0)
        array([3., 5.])
        """
        shares = None if probability is None else points("probability", probability).ravel().tolist()
        if shares == []:
            raise ValueError("probability is empty: give one or more, or leave it out")
        layers, request = self._layers({**keywords, "probability": shares})
        rows, distribution = layers.fades(request)
        result = Fades(rows)
        result.distribution = Table(distribution)
        return result

    @takes("pattern", "medium", also=MEDIUM)
    def pattern(self, points: int, spacing: float | str, **keywords: Unpack[_typing.Pattern]) -> Pattern:
        """The field behind the medium, and its screens, at so many `points` a side.

        `spacing` is in Fresnel scales, or in metres for a model in physical units.

        >>> import phasescreen as ps
        >>> picture = ps.Model(r0=0.1, wavelength="1um", distance="1km").pattern(128, "2mm", seed=1)
        >>> picture.field.shape, picture.screens.shape
        ((128, 128), (1, 128, 128))
        """
        layers, request = self._layers({**keywords, "points": points, "spacing": spacing})
        field, screens, rest = layers.pattern(request)
        distance = rest.pop("distance")
        del rest["screens"]
        result = Pattern(rest)
        result.field, result.screens, result.distance = field, screens, distance
        return result

    @takes("ensemble", "medium", also=MEDIUM)
    def ensemble(self, ensemble: int, **keywords: Unpack[_typing.Ensemble]) -> Ensemble:
        """S4 and the spectrum as means over `ensemble` random screens, from 2 to 100,000.

        >>> import phasescreen as ps
        >>> mean = ps.Model(u=1, p=3).ensemble(100)
        >>> abs(mean.s4 - 0.6795) < 3 * mean.s4_error
        True
        """
        layers, request = self._layers({**keywords, "ensemble": ensemble})
        row, spectrum = layers.ensemble(request)
        result = Ensemble(row)
        result.spectrum = Table(spectrum)
        return result

    @staticmethod
    def _whole(request: _native.Request) -> _native.Model:
        """What the statistics are those of."""
        return _native.Model(request)

    def _prepare(self, keywords: Mapping[str, Any]) -> tuple[_native.Model, _native.Request]:
        """The model as these `keywords` leave it, and the rest of them."""
        if not _OF_MEDIUM.isdisjoint(keywords):
            request = self._request.changed(keywords, keep_files=False).native()
            return self._build(self._whole, request), request
        if self._built is None:
            self._built = self._build(self._whole, self._request.native(), is_own=True)
        return self._built, plain(keywords) if keywords else _NO_OPTIONS

    def _layers(self, keywords: Mapping[str, Any]) -> tuple[_native.Layers, _native.Request]:
        request = self._request.changed(keywords).native()
        return self._build(_native.Layers, request), request

    def _build(
        self, kind: Callable[[_native.Request], _Built], request: _native.Request, *, is_own: bool = False
    ) -> _Built:
        """What a `request` describes. Whatever this object warned of when it was made is not repeated."""
        with except_for(self._told) as told:
            built = kind(request)
        if is_own:
            self._told = self._told | told
        return built

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._request.describe()})"

    def __getstate__(self) -> dict[str, Any]:
        request = self._request
        # Bytes, since a pickle of an array may need the NumPy that wrote it.
        spectrum = [numbers.astype("<f8").tobytes() for numbers in request.spectrum]
        return {"format": _FORMAT, "keywords": request.keywords, "files": request.files, "spectrum": spectrum}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _FORMAT:
            raise ValueError(f"this {type(self).__name__} was pickled by a later release of phasescreen")
        spectrum = tuple(np.frombuffer(numbers, "<f8").astype(np.float64) for numbers in state["spectrum"])
        self._request = Request(state["keywords"], state["files"], spectrum)


def shaped(job: Callable[..., dict[str, Any]], request: _native.Request, **places: ArrayLike | None) -> dict[str, Any]:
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
