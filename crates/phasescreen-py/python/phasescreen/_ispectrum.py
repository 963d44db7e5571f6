"""Stand-ins for C. S. Carrano's programs. They write no files."""

from __future__ import annotations

from . import _native
from ._request import plain
from ._results import Spectrum
from ._sources import floats


def ispectrum(*arguments: float, rtol: float | None = None) -> Spectrum:
    """The spectrum of a 1-D screen, from ``U, p1, p2, mub, muo, mui``, and then any ``mu`` or ``mu_min, mu_max, mu_num``.

    Zero omits a scale. The result also has ``s4``, ``u1``, ``u2``, and the deviations ``sigma_phi`` and
    ``sigma_n_factor``, which are ``None`` where they diverge.

    >>> import phasescreen as ps
    >>> round(ps.ispectrum(4.9, 2.2, 3.8, 0.7, 0, 0).s4, 5)
    1.03794
    """
    return Spectrum(_native.ispectrum(plain({"rtol": rtol}), floats("the arguments", arguments).ravel().tolist()))


def dspectrum(*arguments: float, rtol: float | None = None) -> Spectrum:
    """The Doppler spectrum and its ``coherent_power``, from the arguments of `ispectrum`.

    >>> import phasescreen as ps
    >>> ps.dspectrum(1, 2, 2, 0, 0, 0, 0.5).value.round(4)
    array([2.])
    """
    return Spectrum(_native.dspectrum(plain({"rtol": rtol}), floats("the arguments", arguments).ravel().tolist()))
