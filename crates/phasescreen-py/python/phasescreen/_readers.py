"""Files as people and receivers save them. Each reader takes a path or an open file, gzipped or not."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _native, _sources
from ._keywords import takes
from ._messages import warn
from ._request import plain
from ._results import Recording
from ._sources import File
from ._tables import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _typing


@takes("columns", "text")
def read_recording(file: File, **keywords: Unpack[_typing.Recording]) -> Recording:
    r"""The samples that `fit` and `indices` would read: from a table, RINEX observations, an Android log or a dynamic spectrum.

    They are not yet cleaned of spikes, and a missing reading gives no sample.

    >>> import io
    >>> import phasescreen as ps
    >>> record = ps.read_recording(io.StringIO("Time (ms);C/N0 (dB-Hz)\n0;40,0\n20;50,0\n"))
    >>> record.time_s, record.power
    (array([0.  , 0.02]), array([ 10000., 100000.]))
    """
    found = _native.read_recording(plain(keywords), _sources.of_file(file))
    samples = found["samples"]
    series = samples.pop("series").astype(np.intp)
    satellite, signal, sv = np.array(found["names"], dtype=object).reshape(-1, 3)[series].T
    recording = Recording(time_s=samples.pop("time_s"), power=samples.pop("power"), satellite=satellite, signal=signal)
    recording.update(samples, sv=sv, carrier_hz=np.array(found["carriers"])[series])
    recording.origin, recording.position = found["origin"], found["position"]
    return recording


@takes("text")
def read_table(file: File, **keywords: Unpack[_typing.Text]) -> Table:
    r"""A text table, with any separator, decimal mark or encoding, and with any title or comments.

    A column that has no name, or whose name is taken, is called ``column_1`` and so on. One that has labels
    such as 007 stays text.

    >>> import io
    >>> import phasescreen as ps
    >>> ps.read_table(io.StringIO("# Measured\nmu;density\n0,1;800\n1;2\n")).mu
    array([0.1, 1. ])
    """
    columns, skipped = _native.read_table(plain(keywords), _sources.of_file(file))
    _tell(skipped)
    table = Table()
    for number, (name, column) in enumerate(columns, 1):
        name = name if name and name not in table else f"column_{number}"
        while name in table:
            name += "_"
        table[name] = column
    return table


@takes("text")
def read_ismr(file: File, **keywords: Unpack[_typing.Text]) -> Table:
    """A Septentrio ISMR file: a row for each minute, satellite and signal, with ``s4`` and ``sigma_phi_rad``.

    That S4 is without the noise. A table of one-minute S4, such as NovAtel's, is read alike.

    >>> import io
    >>> import phasescreen as ps
    >>> lines = ps.read_ismr(io.StringIO("1760,563400,24,0,120,45,47.5,0.5,0.3"))
    >>> lines.sv[0], lines.s4.round(2)
    ('G24', array([0.4]))
    """
    columns, skipped = _native.read_ismr(plain(keywords), _sources.of_file(file))
    _tell(skipped)
    return Table(columns)


def _tell(skipped: _native.Skipped) -> None:
    if skipped["count"]:
        warn(f"left out {skipped['count']} lines that cannot be read. The first is {skipped['first']}")
