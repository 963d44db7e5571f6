"""Shapes, fields, messages and types."""

import doctest
import importlib.resources
import inspect
import io
import logging
import runpy

import numpy as np
import pandas as pd
import pytest

import phasescreen as ps

MODEL = ps.Model(u=1, p=3)


@pytest.mark.parametrize("shape", [(), (1,), (0,), (2, 0), (2, 3, 4)])
def test_a_result_has_the_shape_of_its_points(shape):
    points = np.asfortranarray(1 + np.arange(np.prod(shape)).reshape(shape)).reshape(shape)
    for job in (MODEL.spectrum, MODEL.correlation, MODEL.replace(p=2).doppler):
        result = job(points)
        assert np.shape(result.value) == np.shape(result.error) == np.shape(result.status) == shape
        assert np.ravel(result.value) == pytest.approx([job(point).value for point in points.ravel()], abs=2e-6)
        assert len(result.to_pandas()) == len(result.rows()) == points.size
        assert f"of {points.size} row" in repr(result)


def test_a_sweep_keeps_every_row_with_its_labels_and_its_index():
    labels = ["# a", "007", 'b,"c"\nd', None]
    cases = pd.DataFrame({"label": labels, "u": [1, -1, 2, None], "s4": 5}, index=[7, 5, 3, 1])
    with pytest.warns(ps.ResultWarning, match="2 of 4 rows failed.*line 2: u = -1"):
        frame = ps.sweep(cases, p=3).to_pandas()
    assert frame.label.equals(cases.label) and frame.input_s4.equals(cases.s4)
    assert list(frame.s4.isna()) == list(frame.status != "ok") == [False, True, False, True]


def test_a_missed_tolerance_warns_at_the_callers_line():
    with pytest.warns(ps.ResultWarning, match="too small to resolve") as caught:
        assert list(MODEL.spectrum([1, 1000], mu_inner=2).status) == ["ok", "unresolved"]
    assert caught[0].filename == __file__
    with pytest.warns(ps.ResultWarning, match="1 of 2 rows missed the tolerance"):
        ps.sweep({"mu": [1, 1000]}, u=1, p=3, mu_inner=2, compute="sdf")


def test_a_misspelt_column_is_not_left_out_in_silence():
    with pytest.warns(ps.ResultWarning, match="did you mean 'mu_inner'"):
        ps.sweep({"u": [1], "p": 3, "mu_iner": 5})
    with pytest.warns(ps.ResultWarning, match="column rtol is not used"):
        ps.sweep({"u": [1], "p": 3, "rtol": 0.01})


def test_notes_go_to_the_log(caplog):
    with caplog.at_level(logging.INFO, "phasescreen"):
        ps.sweep({"u": [1], "p": 3, "station": "a"})
    assert "not used: 'station'" in caplog.text


def test_a_gap_is_bridged_or_splits_the_record():
    intensity = MODEL.simulate(fresnel_time=1, rate=20, duration=300).intensity
    gap = np.arange(6000) // 10 == 100
    assert ps.fit(np.ma.array(intensity, mask=gap), rate=20, components=1).bridged == 10
    intensity[1000:1100] = np.nan
    with pytest.warns(ps.ResultWarning, match="2 pieces"):
        fit = ps.fit(intensity, rate=20, components=1)
    assert (fit.start_s, fit.samples) == (55, 4900)
    assert fit.model_spectrum.psd.mean() == pytest.approx(fit.spectrum.psd.mean(), rel=0.5)


def test_decibels_are_not_taken_for_power_in_silence():
    cn0 = 45 + 10 * np.log10(MODEL.simulate(fresnel_time=1, rate=20, duration=200).intensity)
    with pytest.warns(ps.ResultWarning, match="look like C/N0|poor fit") as said:
        ps.fit(cn0, rate=20, components=1)
    assert any("look like C/N0" in str(warning.message) for warning in said)
    with pytest.raises(ValueError, match="negative values"):
        ps.fit(cn0 - 45, rate=20)


BAD = {
    "u = -1.* must be from 1e-30": lambda: ps.Model(u=-1, p=3),
    "u = NaN": lambda: ps.Model(u=np.nan, p=3),
    "u takes one value, but has 2": lambda: ps.Model(u=[1, 2], p=3),
    "u = 'True'": lambda: ps.Model(u=True, p=3),
    "the index is missing": lambda: ps.Model(u=1),
    "did you mean 'mu0'": lambda: ps.Model(u=1, p1=2, p2=3, mu_0=1),
    "geometry has no parameter 'u'": lambda: ps.geometry(u=1),
    "mu = 0": lambda: MODEL.spectrum([1, 0]),
    "mu must be real numbers": lambda: MODEL.spectrum([1j]),
    "xi must be real numbers": lambda: MODEL.correlation([[1], [1, 2]]),
    "cannot be used with hz": lambda: MODEL.spectrum(1, hz=1, fresnel_time=1),
    "seed = '-1'": lambda: MODEL.simulate(fresnel_time=1, rate=1, duration=9, seed=-1),
    "over the limit": lambda: MODEL.simulate(fresnel_time=1, rate=100, duration=1e8),
    "over the limit of 2000": lambda: MODEL.screens(fresnel_time=1, rate=100, duration=1e8),
    "needs rate": lambda: next(MODEL.stream(fresnel_time=1)),
    "must have one shape": lambda: ps.sweep({"u": [1, 2], "p": [1, 2, 3]}),
    "may have 1e.08 rows": lambda: ps.sweep({"u": np.ones((10**5, 1)), "p": np.ones(10**5)}),
    "no cases": lambda: ps.sweep({"u": []}),
    "no columns": lambda: ps.sweep({}),
    "not int": lambda: ps.sweep(3),
    "needs its rate": lambda: ps.fit(np.ones(999)),
    "give one axis": lambda: ps.fit(np.ones((999, 2)), rate=1),
    "too short": lambda: ps.fit([1, 2, 3], rate=1),
    "not an ISMR file": lambda: ps.read_ismr(io.StringIO("u,p\n1,3\n")),
    "corrupt deflate": lambda: ps.read_table(io.BytesIO(b"\x1f\x8b\x08" + bytes(range(99)))),
    "need a 2-D screen": MODEL.contours,
    "threads = 0": lambda: ps.set_threads(0),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_a_value_error_that_names_its_cause(message):
    with pytest.raises(ValueError, match=message):
        BAD[message]()


def test_a_missing_file_is_named():
    for call in (ps.fit, ps.sweep, ps.read_table, lambda path: ps.Model(spectrum_file=path)):
        with pytest.raises(FileNotFoundError, match="absent.csv"):
            call("absent.csv")


def test_each_field_that_a_result_declares_is_there():
    record = MODEL.simulate(fresnel_time=1, rate=20, duration=200)
    results = [
        MODEL.stats(),
        MODEL.spectrum(),
        MODEL.correlation(),
        MODEL.contours(screen="2d"),
        MODEL.ensemble(2),
        MODEL.propagate(rtol=0.01),
        MODEL.screens(fresnel_time=1, rate=20, duration=9),
        ps.fit(record.intensity, rate=20, components=1),
        ps.read_recording(io.StringIO("time,power\n0,1\n")),
        record,
    ]
    for result in results:
        assert all(hasattr(result, name) for name in type(result).__annotations__), result
        assert repr(result).startswith(type(result).__name__)


def test_the_keywords_show_in_help_and_match_their_types(root):
    assert "mu_outer" in inspect.signature(ps.Model).parameters
    assert "Flatten the spectrum below" in ps.Model.__init__.__doc__
    stub = runpy.run_path(root / "crates/phasescreen-py/stubs.py")["stub"]()
    assert stub == importlib.resources.files(ps).joinpath("_typing.pyi").read_text()


@pytest.mark.parametrize("name", ps.__all__)
def test_the_examples_in_the_docstrings_hold(name):
    item, runner = getattr(ps, name), doctest.DocTestRunner()
    members = inspect.getmembers(item, inspect.isfunction) if inspect.isclass(item) else []
    documented = [item, *(member for key, member in members if not key.startswith("_"))]
    for one in documented + ([ps] if name == "Model" else []):
        assert one.__doc__, one
        example = doctest.DocTestParser().get_doctest(one.__doc__, {}, str(one), None, 0)
        assert runner.run(example).failed == 0
