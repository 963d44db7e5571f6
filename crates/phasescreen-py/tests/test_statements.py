"""One model gives one result in whichever way it is stated, and what has no effect is named."""

import math
import warnings

import astropy.units as un
import numpy as np
import pytest
from astropy.table import QTable, Table

import phasescreen as ps

#: For each keyword: its range, the unit of a plain number, and other units.
RANGES = {
    "ckl": (1e31, 1e33, "", [""]),
    "p": (3, 4.5, "", [""]),
    "frequency": (1e9, 2e9, "Hz", ["MHz", "GHz"]),
    "height": (2e5, 5e5, "m", ["km", "Mm", "mm"]),
    "zenith": (0, 60, "deg", ["rad", "arcmin"]),
    "outer_scale": (1e4, 1e5, "m", ["km", "cm"]),
    "source_size": (1e-5, 1e-4, "rad", ["arcsec", "deg"]),
    "aperture": (10, 50, "m", ["cm", "km"]),
    "tau0": (0.1, 2, "s", ["ms", "min"]),
}


@pytest.mark.parametrize("seed", range(5))
def test_keywords_columns_and_quantities_give_one_result(seed):
    rng = np.random.default_rng(seed)
    plain = {name: rng.uniform(low, high) for name, (low, high, *_) in RANGES.items()}
    given = {name: (plain[name] * un.Unit(own)).to(rng.choice(others)) for name, (*_, own, others) in RANGES.items()}
    texts = {name: f"{float(value.value)!r}{value.unit}" for name, value in given.items()}
    expected = ps.Model(**plain, rtol=1e-2).stats()
    results = [ps.Model(**keywords, rtol=1e-2).stats() for keywords in (given, texts)]
    for table in (
        {name: [value] for name, value in given.items()},
        {name: [value] for name, value in texts.items()},
        {f"{name} ({value.unit})": [value.value] for name, value in given.items()},
        QTable({name: value.reshape(1) for name, value in given.items()}),
        Table({name: value.reshape(1) for name, value in given.items()}),
    ):
        results += ps.sweep(table, rtol=1e-2).rows()
    for result in results:
        for name in ("s4", "u", "mu_outer", "fresnel_scale_m", "fresnel_time_s"):
            assert getattr(result, name) == pytest.approx(getattr(expected, name), rel=1e-8)


def test_an_array_of_quantities_is_converted_as_one_is():
    model = ps.Model(u=1, p=3, fresnel_time=500 * un.ms)
    assert list(model.spectrum(hz=[200, 900] * un.mHz).psd) == pytest.approx(model.spectrum(hz=[0.2, 0.9]).psd)
    with pytest.raises(ValueError, match="mu cannot be in"):
        model.spectrum(mu=[1, 2] / un.m)
    with pytest.raises(ValueError, match="distance"):
        ps.Model(cp=1, p=3, wavelength=1, distance=3 * un.s)


def test_kolmogorov_s_spectrum_in_kappa_is_cn2():
    # Φφ = 2πk²L·0.033005·Cn²κ^(−11/3) (Tatarskii), and (2π)² more for a variance of ∫Φφ d²κ/(2π)².
    def density(kappa):
        return math.tau**3 * (math.tau / 1e-6) ** 2 * 100 * 0.0330054e-13 * kappa ** (-11 / 3)

    path = {"wavelength": "1um", "distance": "2km", "source_distance": "3km", "aperture": "3cm", "screen": "2d"}
    expected = ps.Model(cn2=1e-13, layer_thickness=100, **path).s4().value
    kappa = np.array([1.0, 1e3])
    for spectrum in (density, (kappa, density(kappa)), (kappa * 1e3 / un.km, density(kappa))):
        assert ps.Model(spectrum, **path).s4().value == pytest.approx(expected, rel=1e-5)


def said(job):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        job()
    return [str(warning.message).split(":")[0] for warning in heard]


def test_what_has_no_effect_is_named_once_as_a_keyword():
    assert said(lambda: ps.Model(u=1, p=3, dispersion="neutral").stats()) == ["dispersion is not used"]
    drifting = ps.Model(u=1, p=3, fresnel_time=1)
    assert said(lambda: (drifting.spectrum(hz=1), drifting.s4())) == []
    assert said(lambda: ps.sweep({"u": [1, 2, 3]}, p=3, u=4)) == ["u is not used"]
    layers = {"distance": [1, 0.5], "u": [0.1, 0.2], "speed": [3, 4], "aperture": [1, 1]}
    assert said(lambda: ps.Layers(layers=layers, p=3).ensemble(2)) == [
        "the column speed is not used",
        "the column aperture is not used",
    ]


def test_a_recording_keeps_its_units():
    power = ps.Model(u=0.1, p=3).simulate(fresnel_time=1, rate=10, duration=60).intensity
    times, levels = np.arange(600) * 100 * un.ms, (20 + 10 * np.log10(power)) * un.dB
    expected = ps.fit(power, rate=10, fix={"p": 3})
    table = QTable({"time": times, "power": levels})
    for found in (ps.fit(levels, time=times, fix={"p": 3}), *ps.fit(table, fix={"p": 3}).rows()):
        assert (found.s4_measured, found.rate_hz) == pytest.approx((expected.s4_measured, 10))
    with pytest.raises(ValueError, match="is in 'mag'"):
        ps.fit(-2.5 * np.log10(power) * un.mag + 9 * un.mag, rate=10)


def test_a_function_keeps_one_meaning():
    def density(kappa):
        return 1e-2 * kappa**-3.0 * un.cm

    carriers = {"frequency": "L1", "to_frequency": "L2", "layers": {"distance": ["3km", "1km"]}}
    expected = ps.Layers(cp=1e-4, p=3, **carriers).propagate(rtol=0.01).s4
    assert ps.Layers(density, **carriers).propagate(rtol=0.01).s4 == pytest.approx(expected)
    site = {"site": (10, 100, 60), "elevation": 60, "frequency": "L1", "screen": "1d"}
    expected = ps.Model(cp=1e-4, p=3, **site).stats().s4
    assert ps.Model(density, spectrum_of="kappa", **site).stats().s4 == pytest.approx(expected, rel=1e-5)
    assert "function of μ" in said(lambda: ps.Model(density, **site))[0]
    with pytest.warns(ps.ResultWarning, match="distance"):
        assert np.isnan(ps.sweep({"distance": [2e3, np.nan]}, spectrum=density, frequency="L1").s4[1])


def test_keywords_that_share_a_name_share_the_form_of_their_value():
    from phasescreen._keywords import DECLARED, SETS

    for keywords in SETS.values():
        for name, keyword in keywords.items():
            assert keyword["kind"] == "switch" or keyword["is_list"] == DECLARED[name]["is_list"], name
