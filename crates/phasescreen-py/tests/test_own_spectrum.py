"""Spectra as functions and as arrays, against the built-in laws that they copy."""

import numpy as np
import pytest

import phasescreen as ps

LAWS = [
    (lambda mu: 2 * mu**-3.0, {"u": 2, "p": 3}),
    (lambda mu: np.minimum(mu**-2.2, mu**-3.8), {"u": 1, "p1": 2.2, "p2": 3.8, "mu0": 1}),
    (lambda mu: np.where(mu < 20, mu**-3, 0), {"u": 1, "p": 3, "mu_inner": 20}),
    (lambda mu: 3 * (0.04 + mu**2) ** -2, {"u": 3, "p": 4, "law": "von-karman", "mu0": 0.2}),
    (lambda mu: mu**-3.5 * np.exp(-((mu / 9) ** 2)), {"u": 1, "p": 3.5, "mu_inner": 9, "inner_shape": "gaussian"}),
]


@pytest.mark.parametrize(("function", "law"), LAWS)
@pytest.mark.parametrize("shape", [{}, {"axial_ratio": 3, "rtol": 1e-3}])
def test_a_function_gives_the_results_of_its_law_within_their_errors(function, law, shape):
    own, built_in = ps.Model(function, **shape), ps.Model(**law, **shape)
    for job in (ps.Model.s4, lambda model: model.spectrum([0.1, 1, 5])):
        found, expected = job(own), job(built_in)
        assert np.all(np.abs(found.value - expected.value) <= found.error + expected.error)


def test_a_function_is_not_called_once_the_model_is_made():
    calls = []
    model = ps.Model(lambda mu: calls.append(mu.size) or mu**-3)
    model.stats(u=2), model.simulate(fresnel_time=1, rate=10, duration=10), model.replace(screen="2d")
    assert len(calls) == 1


def test_a_spectrum_serves_a_sweep_and_layers():
    for spectrum in (lambda mu: mu**-3, ([0.1, 10], [1e3, 1e-3]), {"mu": [1, 2], "density": [8, 1]}):
        cases, layers = {"u": [0.1, 5]}, {"distance": [1, 0.5], "u": 0.1}
        assert ps.sweep(cases, spectrum=spectrum).s4 == pytest.approx(ps.sweep(cases, p=3).s4, rel=2e-6)
        own, law = ps.Layers(spectrum, layers=layers), ps.Layers(p=3, layers=layers)
        assert own.ensemble(2).s4 == pytest.approx(law.ensemble(2).s4, rel=1e-6)


def test_its_exception_reaches_the_caller():
    mine = ZeroDivisionError("mine")

    def broken(mu):
        raise mine

    with pytest.raises(ZeroDivisionError) as caught:
        ps.Model(broken)
    assert caught.value is mine


@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        (lambda mu: 1 - mu, "finite and not negative"),
        (lambda mu: mu * np.nan, "NaN"),
        (lambda mu: 1.0, "one for each mu"),
        (lambda mu: mu + 0j, "real numbers"),
        (lambda mu: 0 * mu, "zero everywhere"),
        (lambda mu: mu**-7, "p = 7 is out of range"),
        (lambda mu: mu**-3 * np.random.default_rng(0).random(mu.size), "noisy"),
        (([1, 2], [1]), "one for each mu"),
        (3, "a function of an array, or two arrays"),
    ],
)
def test_a_senseless_spectrum_is_refused(spectrum, message):
    with pytest.raises(ValueError, match=message):
        ps.Model(spectrum)
