"""A recording in memory gives what its file does, however it is held."""

import datetime

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time, TimeDelta
from astropy.timeseries import TimeSeries
from astropy.utils.masked import Masked

import phasescreen as ps

RECORD = ps.Model(u=0.1, p=3).simulate(fresnel_time=1, rate=10, duration=180, seed=1)
#: A gap of 20 s in the second minute.
KEPT = (RECORD.time_s < 80) | (RECORD.time_s >= 100)
SECONDS, POWER, PHASE = RECORD.time_s[KEPT], RECORD.intensity[KEPT], RECORD.phase_rad[KEPT]
SPANS = pd.to_timedelta((1000 * SECONDS).round(), unit="ms")
DATES = pd.Timestamp("2024-03-01 12:00") + SPANS
EXPECTED = ps.indices({"time_s": SECONDS, "power": POWER, "phase_rad": PHASE})
COLUMNS = {"power": POWER, "phase_rad": PHASE}
START = Time("2024-03-01T12:00:00")

FORMS = {
    "dates as an index": lambda: ps.indices(pd.DataFrame(COLUMNS, index=DATES)),
    "an index in a zone": lambda: ps.indices(pd.DataFrame(COLUMNS, index=DATES.tz_localize("UTC").tz_convert("Japan"))),
    "a series": lambda: ps.indices(pd.Series(POWER, index=DATES), phase=PHASE, rate=10),
    "timedeltas as an index": lambda: ps.indices(pd.Series(POWER, index=SPANS), phase=PHASE),
    "a named index": lambda: ps.indices(pd.DataFrame({"time_s": SECONDS, **COLUMNS}).set_index("time_s")),
    "timedeltas, whatever their name": lambda: ps.indices({"time_ms": SPANS.to_numpy(), **COLUMNS}),
    "Python's timedeltas": lambda: ps.indices(POWER, time=list(SPANS.to_pytimedelta()), phase=PHASE),
    "NumPy's dates": lambda: ps.indices(
        POWER, time=DATES.to_numpy(), phase=PHASE, window=datetime.timedelta(minutes=1)
    ),
    "a mask": lambda: ps.indices(np.ma.array(RECORD.intensity, mask=~KEPT), phase=RECORD.phase_rad, rate=10),
    "masked times": lambda: ps.indices(
        RECORD.intensity, time=np.ma.array(RECORD.time_s, mask=~KEPT), phase=RECORD.phase_rad
    ),
    "I + jQ": lambda: ps.indices({"t": SECONDS, "signal": np.sqrt(POWER) * np.exp(1j * PHASE)}),
    "quantities": lambda: ps.indices(POWER * u.W, time=SECONDS / 60 * u.min, phase=np.degrees(PHASE) * u.deg),
    "masked quantities": lambda: ps.indices(
        QTable(
            {
                "t": RECORD.time_s * u.s,
                "flux": Masked(RECORD.intensity * u.Jy, ~KEPT),
                "phase": RECORD.phase_rad * u.rad,
            }
        )
    ),
    "a masked column": lambda: ps.indices(
        Table({"t": RECORD.time_s, "flux": MaskedColumn(RECORD.intensity, mask=~KEPT), "phase_rad": RECORD.phase_rad})
    ),
    "a time series": lambda: ps.indices(TimeSeries(time=START.tai + SECONDS * u.s, data=COLUMNS)),
    "astropy's timedeltas": lambda: ps.indices(POWER, time=TimeDelta(SECONDS * u.s), phase=PHASE, epoch=START),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_keeps_its_gap(form):
    found = FORMS[form]()
    assert list(found.samples) == [600, 400, 600]
    assert found.s4_total == pytest.approx(EXPECTED.s4_total, rel=1e-6)
    assert found.sigma_phi_rad == pytest.approx(EXPECTED.sigma_phi_rad, rel=1e-4)
    assert found.start_time[0] == "2024-03-01T12:00:00Z" or np.isnan(found.start_time[0])


def test_a_fit_keeps_the_gap_too():
    fits = ps.fit(pd.DataFrame({"power": POWER}, index=DATES), fix={"p": 3}, rate=10)
    assert list(fits.start_time) == ["2024-03-01T12:00:00Z", "2024-03-01T12:01:40Z"]


def test_what_was_read_gives_what_its_file_does(station, command):
    recording, minutes = ps.read_recording(station / "station.rnx"), command(f"indices {station}/station.rnx")
    assert (recording.sv[0], recording.carrier_hz[0]) == ("G24", 1575.42e6)
    for source in (station / "station.rnx", recording, recording.to_pandas()):
        found = ps.indices(source)
        for name in ("s4", "sigma_phi_rad", "carrier_hz"):
            assert found[name] == pytest.approx(np.array(minutes[name], dtype=float), rel=1e-9)


def test_the_name_of_a_series_gives_its_unit_and_its_index_must_agree():
    cn0 = pd.Series(45 + 10 * np.log10(POWER), index=DATES, name="S1C")
    phase = pd.Series(PHASE / (2 * np.pi), index=DATES, name="phase_cycles")
    found = ps.indices(cn0, phase=phase)
    np.testing.assert_allclose([found.s4_total, found.sigma_phi_rad], [EXPECTED.s4_total, EXPECTED.sigma_phi_rad], 1e-6)
    with pytest.raises(ValueError, match="another index"):
        ps.indices(cn0, phase=phase.shift(freq="60s"))
