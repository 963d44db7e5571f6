"""Python's numbers are the command line's."""

import datetime
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import phasescreen as ps

TWO = {"u": 4.9, "p1": 2.2, "p2": 3.8, "mu0": 0.7}
FLAGS = "--u 4.9 --p1 2.2 --p2 3.8 --mu0 0.7"
RECORD = {"fresnel_time": 1, "rate": 20, "duration": 200, "seed": 3}
RECORD_FLAGS = "--fresnel-time 1 --rate 20 --duration 200 --seed 3"
LAYER = {"ckl": 1e35, "p": 4, "height": "350km", "frequency": "L1"}
LAYER_FLAGS = "--ckl 1e35 --p 4 --height 350km --frequency L1"
SLAB = {"u": 0.3, "p": 2.5, "thickness": 1, "rtol": 0.01}
SLAB_FLAGS = "--u 0.3 --p 2.5 --thickness 1 --rtol 0.01"


def assert_same(result, columns):
    table = result.to_pandas()
    assert list(table) == list(columns)
    for name, texts in columns.items():
        for value, text in zip(table[name], texts, strict=True):
            if isinstance(value, str):
                assert value == text, name
            elif pd.isna(value):
                assert text == "", name
            else:
                assert value == float(text), name


JOBS = {
    f"stats {FLAGS}": lambda: ps.Model(**TWO).stats(),
    f"stats {LAYER_FLAGS} --aperture 20": lambda: ps.Model(**LAYER).stats(aperture=20),
    f"stats {FLAGS} --carriers L1,250MHz": lambda: ps.Model(**TWO).carriers(["L1", "250MHz"]),
    f"spectrum {FLAGS}": lambda: ps.Model(**TWO).spectrum(),
    f"spectrum {FLAGS} --mu-range 0.1:10:7": lambda: ps.Model(**TWO).spectrum(mu_range=(0.1, 10, 7)),
    f"spectrum {LAYER_FLAGS} --speed 100 --hz 0.1,3": lambda: ps.Model(**LAYER, speed=100).spectrum(hz=[0.1, 3]),
    f"doppler {FLAGS} --mu-outer 0.1 --mu 1,2": lambda: ps.Model(**TWO).doppler([1, 2], mu_outer=0.1),
    f"correlation {FLAGS}": lambda: ps.Model(**TWO).correlation(),
    f"correlation {FLAGS} --field --xi 0,0.1": lambda: ps.Model(**TWO).correlation([0, 0.1], field=True),
    f"propagate {SLAB_FLAGS}": lambda: ps.Layers(**SLAB).propagate(),
    f"propagate {SLAB_FLAGS} --path": lambda: ps.Layers(**SLAB).propagate(path=True).path,
    f"propagate {SLAB_FLAGS} --spectrum": lambda: ps.Layers(**SLAB).propagate().spectrum,
    f"propagate {SLAB_FLAGS} --correlation": lambda: ps.Layers(**SLAB).propagate().correlation,
    f"fades {FLAGS} --fresnel-time 1 --probability 0.1": lambda: ps.Model(**TWO).fades(0.1, fresnel_time=1),
    f"simulate {FLAGS} --ensemble 4": lambda: ps.Model(**TWO).ensemble(4),
    f"simulate {FLAGS} --ensemble 4 --spectrum": lambda: ps.Model(**TWO).ensemble(4).spectrum,
    f"simulate {FLAGS} {RECORD_FLAGS} --carriers L1,L5 --iq --cn0 40,45": lambda: ps.Model(**TWO).simulate(
        **RECORD, carriers="L1,L5", iq=True, cn0=np.array([40, 45])
    ),
}


@pytest.mark.parametrize("line", JOBS)
def test_a_job_gives_the_columns_of_its_command(command, line):
    assert_same(JOBS[line](), command(line))


def test_s4_meets_the_reference_table_within_its_error(root):
    cases = pd.read_csv(root / "tests/data/carrano-rino-2016-fig5.csv", comment="#")
    swept = ps.sweep(cases)
    assert np.abs(swept.s4 - cases.s4).max() < 0.0015
    last = ps.Model(**cases.iloc[-1][["u", "p1", "p2", "mu0"]]).s4()
    assert (float(last), last.error, last.status) == (swept.s4[-1], swept.s4_error[-1], "ok")


def test_a_sweep_of_a_frame_is_that_of_its_file(command):
    cases = pd.DataFrame({"name": ["a", "b"], "U": [0.1, 3], "p": [2.5, 3.5], "mu_outer": [np.nan, 0.1]})
    cases.to_csv("cases.csv", index=False)
    expected = command("sweep cases.csv --compute s4,xi_c")
    for given in (cases, "cases.csv", cases.to_dict("records"), cases.to_records(index=False)):
        assert_same(ps.sweep(given, compute=["s4", "xi_c"]), expected)


def test_a_fit_of_an_array_is_that_of_its_file(command):
    record = ps.Model(u=1, p=3).simulate(**RECORD)
    record.to_pandas().to_csv("record.csv", index=False)
    expected = command("fit record.csv --fix p=3 --band 0.02:5")
    options = {"fix": {"p": 3}, "band": (0.02, 5)}
    assert_same(ps.fit(Path("record.csv"), **options), expected)
    assert_same(ps.fit(record, **options), expected)
    assert_same(ps.fit(record.intensity, time=record.time_s, **options), expected)
    others = [
        ps.fit(record.intensity, rate=20, **options),
        ps.fit(10 * np.log10(record.intensity), rate=20, unit="db", **options),
        ps.fit(np.sqrt(record.intensity) * np.exp(1j * record.phase_rad), rate=20, **options),
        ps.fit(record.intensity, time=pd.date_range("2024-03-01", periods=4000, freq="50ms"), **options),
    ]
    assert [fit.u for fit in others] == pytest.approx([float(expected["u"][0])] * 4, rel=1e-4)


def test_a_stations_files_give_what_the_command_gives(command, station):
    orbits, site = station / "brdc2780.13n", (22.208, 114.259, 60)
    assert_same(
        ps.geometry(site=site, orbits=orbits, epoch=datetime.datetime(2013, 10, 5, 12, 30), duration=600, step=300),
        command(
            f"geometry --site 22.208,114.259,60 --orbits {orbits} --epoch 2013-10-05T12:30:00Z --duration 600 --step 300"
        ),
    )
    assert_same(
        ps.sweep(station / "station.ismr", p=3, to_frequency="L5", site=site),
        command(f"sweep {station}/station.ismr --p 3 --to-frequency L5 --site 22.208,114.259,60"),
    )


def test_the_readers_give_what_was_written(station, tmp_path):
    recording = ps.read_recording(station / "station.rnx")
    assert (recording.time_s.size, recording.satellite[-1], recording.signal[0]) == (72_000, "G24", "S1C")
    assert (recording.origin, recording.time_s[0], recording.position[0]) == ("2013-10-05T00:00:00", 43_200, -2427274)
    assert np.mean(recording.power) == pytest.approx(10**4.5, rel=0.01)

    total = np.loadtxt(station / "station.ismr", delimiter=",")[:, 7]
    assert ps.read_ismr(station / "station.ismr").s4 == pytest.approx(np.sqrt(total**2 - 0.035**2))

    path = tmp_path / "table.csv"
    path.write_text("Título\nname;x;x\n007;0,5;NA\nshort\n12;2;3\n", encoding="utf-16")
    with open(path, "rb") as file, pytest.warns(ps.ResultWarning, match="line 4"):
        rows = ps.read_table(file).rows()
    assert rows == [{"name": "007", "x": 0.5, "column_3": None}, {"name": "12", "x": 2, "column_3": 3}]


def test_arrays_are_those_that_the_command_saves(command):
    command(f"propagate {SLAB_FLAGS} --moment moment.npy")
    assert np.array_equal(ps.Layers(**SLAB).propagate(moment=True).moment, np.load("moment.npy"))
    command(f"simulate {FLAGS} {RECORD_FLAGS} --screens screens.npy")
    assert np.array_equal(ps.Model(**TWO).screens(**RECORD).phase_rad, np.load("screens.npy"))
    rows = command(f"pattern {LAYER_FLAGS} --screen 2d --points 24 --spacing 30 --screens screens.npy")
    picture = ps.Model(**LAYER, screen="2d").pattern(24, 30)
    assert picture.intensity.ravel() == pytest.approx(np.array(rows["intensity"], float), 1e-12)
    assert np.array_equal(picture.screens, np.load("screens.npy"))


def test_a_scenario_in_memory_is_that_of_a_file(command):
    scenario = pd.DataFrame({"time_s": [0, 100], "u": [0.1, 1], "fresnel_time": [1, 0.5]})
    scenario.to_csv("scenario.csv", index=False)
    record = ps.Model(u=7, p=3).simulate(scenario=scenario, rate=10)
    assert_same(record, command("simulate --p 3 --scenario scenario.csv --rate 10"))


def test_the_functions_of_the_note_meet_their_closed_forms():
    air, xi = ps.Model(r0=0.1, wavelength="1um", distance="1km"), np.array([[0.5], [3]])
    metres = xi * air.stats().fresnel_scale_m
    assert air.structure_function(xi, direction=[0, 70]) == pytest.approx(6.88 * (metres / [0.1, 0.1]) ** (5 / 3), 2e-3)
    model = ps.Model(u=2, p=3.5, axial_ratio=3)
    d = model.structure_function
    assert model.gamma(1, 2) == pytest.approx(d(1) + d(2) - (d(3) + d(1)) / 2)
    assert model.weak_spectrum(2) == pytest.approx(4 * np.sin(2) ** 2 * model.phase_spectrum(2))
    assert model.phase_spectrum(1, direction=90) == pytest.approx(3**3.5 * model.phase_spectrum(1))
    with pytest.raises(ValueError, match="for D to converge"):
        ps.Model(u=1, p=3.5).structure_function(1)


def test_layers_in_memory_are_those_of_a_file(command):
    Path("layers.csv").write_text("distance,thickness,u\n1,0.2,0.1\n0.4,,0.2\n")
    layers = ps.Layers(layers=[{"distance": 1, "thickness": 0.2, "u": 0.1}, {"distance": 0.4, "u": 0.2}], p=2.5)
    assert_same(layers.propagate(rtol=0.01), command("propagate --layers layers.csv --p 2.5 --rtol 0.01"))


def test_a_streamed_record_is_the_whole_one():
    model, record = ps.Model(u=1, p=3, fresnel_time=1), {"rate": 100, "duration": 20_000, "memory_limit": 200}
    parts = list(model.stream(**record))
    assert len(parts) > 1
    assert np.array_equal(np.concatenate([part.phase_rad for part in parts]), model.simulate(**record).phase_rad)


@pytest.mark.parametrize("program", ["ispectrum", "dspectrum"])
def test_a_stand_in_gives_the_numbers_of_its_file(program, tmp_path):
    arguments = [4.9, 2.2, 3.8, 0.7, 0, 0, 0.1, 10, 5]
    subprocess.run([sys.executable, "-m", "phasescreen", program, *map(str, arguments)], cwd=tmp_path, check=True)
    assert getattr(ps, program)(*arguments).value == pytest.approx(
        np.loadtxt(tmp_path / f"{program}.dat")[:, 1], rel=1e-14
    )


def test_contours_lie_where_their_axes_say():
    model = ps.Model(u=1, p=3.5, axial_ratio=3, angle=30)
    plane, place = model.contours(2), (50, 60)
    x, y = plane.mu_x[place], plane.mu_y[place]
    assert plane.sdf[place] == pytest.approx(
        model.spectrum(np.hypot(x, y), direction=np.degrees(np.arctan2(y, x))).value, rel=0.03
    )


def test_the_conventions_of_other_fields_convert_as_the_manual_says():
    # Kolmogorov's D(r) is (r/r_diff)^(5/3), and 8π²·1.118·rₑ²λ²·C_N²·L·r^(5/3) in a plasma.
    path, r_diff = {"wavelength": 0.3, "distance": 1e19}, 1e9
    c_n2 = r_diff ** (-5 / 3) / (8 * np.pi**2 * 1.118 * (2.818e-15 * 0.3) ** 2 * 1e17)
    for strength in ({"r0": 3.18 * r_diff}, {"cs": (2 * np.pi) ** 3 * c_n2, "layer_thickness": 1e17, "p": 11 / 3}):
        length = ps.Model(**path, **strength).stats().coherence_length_m
        assert length == pytest.approx(2**0.6 * r_diff, rel=2e-3)
        assert length == pytest.approx(3.18 * r_diff / 2.1, rel=2e-3)


def test_layers_have_the_statistics_of_a_model():
    link = {"cn2": 1e-14, "wavelength": "1um", "height": 0, "layer_thickness": "1km", "aperture": "6cm"}
    link |= {"inner_scale": "5mm", "inner_shape": "gaussian"}
    layers = ps.Layers(**link)
    stats = layers.stats()
    # A row of thick_2d.csv.
    assert (stats.s4, stats.status, stats.method) == (pytest.approx(0.1673, rel=0.01), "ok", "split-step")
    assert layers.s4().value == ps.Model(slab=True, **link).s4().value == stats.s4
    assert ps.sweep({"aperture": [0.06]}, slab=True, **link | {"aperture": None}).s4[0] == stats.s4
    assert layers.correlation([stats.xi_c]).value == pytest.approx(0.5, abs=0.01)
    assert layers.spectrum(hz=[[1], [10]], wind=5).psd.shape == (2, 1)
    assert pickle.loads(pickle.dumps(layers)).s4().value == stats.s4
    with pytest.warns(ps.ResultWarning, match="slab"):
        ps.Model(**link).s4()
