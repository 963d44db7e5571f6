"""A thick or layered medium."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native
from ._keywords import takes
from ._medium import MEDIUM, Medium
from ._request import OwnSpectrum, Request

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing


class Layers(Medium):
    """A slab, a profile, or several layers.

    It is a `Model` in which `layer_thickness` always makes a slab.

    >>> import phasescreen as ps
    >>> layers = ps.Layers(layers={"distance": [1, 0.4], "u": [0.1, 0.2]}, p=3)
    >>> round(layers.s4().value, 2)
    0.3
    """

    @takes(*MEDIUM)
    def __init__(self, spectrum: OwnSpectrum | None = None, **keywords: Unpack[_typing.Layers]) -> None:
        """Check the medium, and keep the files that its keywords name.

        `layers` is a file, a ``DataFrame``, a dict of columns or a list of dicts. The other keywords fill in
        what its rows lack. `spectrum` is as in `Model`.
        """
        self._request = Request.of(spectrum, keywords)
        self._prepare({})

    @staticmethod
    def _whole(request: _native.Request) -> _native.Model:
        return _native.Layers.whole(request)
