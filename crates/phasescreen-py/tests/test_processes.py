"""Threads, signals, forks and pickles."""

import gzip
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import phasescreen as ps

#: Each would take many minutes. Another thread can only interrupt it if it lets go of the GIL.
ENDLESS = {
    "sweep": lambda: ps.sweep({"u": np.ones(10**5)}, p1=3.2, p2=4.7, mu0=0.7, axial_ratio=5),
    "ensemble": lambda: ps.Model(u=1, p=3.5, screen="2d").ensemble(100_000),
    "propagate": lambda: ps.Model(u=1, p=3).propagate(thickness=2, grid=4096, steps=4096),
}
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals or a fork")


@pytest.fixture(autouse=True)
def heeds_ctrl_c():
    """A shell's background job ignores it, and so would its children."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def interrupt(call, after=0.3):
    timer = threading.Timer(after, os.kill, [os.getpid(), signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            call()
    finally:
        timer.cancel()


@posix
@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_a_long_call(name):
    interrupt(ENDLESS[name])


@posix
def test_a_model_that_was_interrupted_is_still_right():
    model = ps.Model(u=5, p1=3.2, p2=4.7, mu0=0.7, axial_ratio=3, fresnel_time=1)
    interrupt(lambda: model.spectrum(np.geomspace(0.01, 100, 10**6)), after=0.1)
    found, expected = (one.spectrum([0.3, 2]) for one in (model, model.replace()))
    assert np.all(np.abs(found.value - expected.value) <= found.error + expected.error)


@posix
def test_ctrl_c_stops_the_command():
    line = "simulate --u 1 --p 3 --fresnel-time 1 --rate 100 --duration 1e7"
    with subprocess.Popen([sys.executable, "-m", "phasescreen", *line.split()], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"time_s")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


def test_threads_share_a_model_and_no_count_changes_a_result():
    model, mu = ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7), np.geomspace(0.1, 10, 50)
    expected = model.replace().spectrum(mu).value
    try:
        for count in (1, 3):
            ps.set_threads(count)
            with ThreadPoolExecutor(4) as pool:
                assert all(np.array_equal(found.value, expected) for found in pool.map(model.spectrum, [mu] * 8))
    finally:
        ps.set_threads(None)


@posix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_give_the_parents_results_after_it_has_used_its_threads(method):
    models = [ps.Model(u=1, p=3.5, screen="2d"), ps.Model(lambda mu: (1 + mu**2) ** -2)]
    expected = [model.stats() for model in models]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(ps.Model.stats, models).get(120) == expected


def test_a_pickle_carries_the_files_of_its_model(tmp_path):
    path = tmp_path / "measured.csv"
    path.write_text("mu,density\n0.1,1000\n10,0.001\n")
    stored = pickle.dumps(ps.Model(spectrum_file=path))
    path.unlink()
    assert pickle.loads(stored).s4(u=2).value == pytest.approx(ps.Model(u=2, p=3).s4().value, rel=2e-6)


def test_results_come_through_a_pickle_whole():
    model = ps.Model(u=1, p=3)
    fits = ps.fit(model.simulate(fresnel_time=1, rate=20, duration=200), components=1)
    for result in (model.s4(), model.stats(), model.spectrum(), model.propagate(rtol=0.01), fits, fits.rows()[0]):
        copy = pickle.loads(pickle.dumps(result))
        assert (type(copy), repr(copy), repr(vars(copy))) == (type(result), repr(result), repr(vars(result)))


def test_a_stored_propagation_gives_the_correlation_that_its_s4_implies():
    """A small grid is 3% short of it."""
    slab = pickle.loads(pickle.dumps(ps.Model(u=3, p=3.5).propagate(thickness=2, rtol=0.01)))
    assert slab.correlation.correlation[0] - 1 == pytest.approx(slab.s4**2, rel=0.02)


def test_pickles_of_the_first_format_still_open():
    """The file must never be made again. Its models all have P = 2·μ⁻³."""
    with gzip.open(Path(__file__).with_name("format-1.pickle.gz")) as file:
        *models, layers, s4, stats = pickle.load(file)
    expected = ps.Model(u=2, p=3)
    for value in (*(model.s4().value for model in models), s4.value, stats.s4):
        assert value == pytest.approx(expected.s4().value, rel=2e-6)
    assert layers.ensemble(2).s4 == pytest.approx(expected.ensemble(2).s4)
