"""What a model and layers share: how they are kept, and the jobs that carry a wave through them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from . import _native
from ._keywords import takes
from ._messages import except_for
from ._request import Request
from ._results import Ensemble, Propagation, Screens, Signals
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing

_Built = TypeVar("_Built")

#: The version of what a pickle holds. Every later release must read every earlier one.
_FORMAT = 1
#: The sets of keywords that describe a medium.
MEDIUM = ("drifting", "accuracy", "text")


class Medium:
    """The base of `Model` and `Layers`."""

    _request: Request
    _told: frozenset[str] = frozenset()

    @takes("propagate", "medium", also=MEDIUM)
    def propagate(self, *, moment: bool = False, **keywords: Unpack[_typing.Propagate]) -> Propagation:
        """S4 behind a thick or layered medium, from the fourth moment of the wave on a grid.

        With `moment`, the result keeps that moment too. A keyword of the model may be given for this call.

        >>> import phasescreen as ps
        >>> slab = ps.Model(u=0.3, p=2.5).propagate(thickness=1, rtol=0.01)
        >>> round(slab.s4, 2)
        0.41
        """
        layers, request = self._layers(keywords)
        (row, spectrum, correlation, path), values = layers.propagate(request, bool(moment))
        result = Propagation(row)
        result.spectrum, result.correlation = Table(spectrum), Table(correlation)
        result.path, result.moment = Table(path) if path else None, values
        return result

    @takes("simulate", "medium", also=MEDIUM)
    def simulate(self, **keywords: Unpack[_typing.Simulate]) -> Signals:
        """Intensity and phase against time, as the pattern drifts past a receiver.

        It needs `rate`, `duration`, and a drift: `fresnel_time`, `tau0` or `speed`. A keyword of the model may
        be given for this call.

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
