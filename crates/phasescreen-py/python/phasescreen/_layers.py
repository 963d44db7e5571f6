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
    """A slab, or several layers, to `propagate` or `simulate` a wave through.

    >>> import phasescreen as ps
    >>> layers = ps.Layers(layers={"distance": [1, 0.4], "u": [0.1, 0.2]}, p=3)
    >>> round(layers.propagate(rtol=0.01).s4, 2)
    0.3
    """

    @takes("medium", *MEDIUM)
    def __init__(self, spectrum: OwnSpectrum | None = None, **keywords: Unpack[_typing.Layers]) -> None:
        """Check the medium, and keep the files that its keywords name.

        `layers` is a file, a ``DataFrame``, a dict of columns or a list of dicts. The other keywords fill in
        what its rows lack. `spectrum` is as in `Model`.
        """
        self._request = Request.of(spectrum, keywords)
        self._build(_native.Layers, self._request.native(), is_own=True)
