"""How a wave scintillates behind a random medium: spectra, S4, simulation and fits.

>>> import phasescreen as ps
>>> model = ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7)
>>> round(model.s4().value, 5)
1.03794
>>> record = model.simulate(fresnel_time=1, rate=50, duration=300, seed=1)
>>> record.intensity.shape
(15000,)

A keyword is the command's flag of the same name, with ``_`` for ``-``, and a field of a result is the
command's column. Bad input raises `ValueError`. A result that is in doubt gives a `ResultWarning`. Notes
on what was assumed go to the logger ``phasescreen``, at the level ``INFO``.
"""

from . import _native
from ._batches import geometry, sweep
from ._ispectrum import dspectrum, ispectrum
from ._layers import Layers
from ._messages import ResultWarning
from ._model import Model
from ._readers import read_ismr, read_recording, read_table
from ._recordings import fit, indices
from ._results import (
    Contours,
    Correlation,
    Ensemble,
    Fades,
    Fit,
    Fits,
    Pattern,
    Propagation,
    Recording,
    Screens,
    Signals,
    Spectrum,
    Stats,
    Value,
)
from ._tables import Row, Table
from ._threads import set_threads

__version__: str = _native.VERSION

__all__ = [
    "Contours",
    "Correlation",
    "Ensemble",
    "Fades",
    "Fit",
    "Fits",
    "Layers",
    "Model",
    "Pattern",
    "Propagation",
    "Recording",
    "ResultWarning",
    "Row",
    "Screens",
    "Signals",
    "Spectrum",
    "Stats",
    "Table",
    "Value",
    "dspectrum",
    "fit",
    "geometry",
    "indices",
    "ispectrum",
    "read_ismr",
    "read_recording",
    "read_table",
    "set_threads",
    "sweep",
]

# Pickles then name no private module, and so outlive a move.
for _name in __all__:
    globals()[_name].__module__ = __name__
