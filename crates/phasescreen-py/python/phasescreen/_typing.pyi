# Made by stubs.py, from the library's declarations.

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from ._sources import TableLike

_Path: TypeAlias = str | os.PathLike[str]
_Time: TypeAlias = str | datetime.date | np.datetime64

class Text(TypedDict, total=False):
    encoding: str | None
    decimal: str | None

class Recording(Text, total=False):
    rate: float | None
    time: str | int | None
    time_unit: str | None
    week: str | int | None
    power: str | int | Iterable[str | int] | None
    unit: str | None
    iq: str | int | Iterable[str | int] | None
    satellite: str | int | None
    signal: str | int | None

class Geometry(Text, total=False):
    duration: float | None
    until: _Time | None
    step: float | None
    min_elevation: float | None
    p: float | None
    axial_ratio: float | None
    azimuth: float | None
    frequency: float | str | None
    wavelength: float | str | None
    height: float | str | None
    source_distance: float | str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | None
    drift: float | None
    receiver_velocity: str | Iterable[float] | None

class Fit(Text, total=False):
    components: str | Literal[1, 2] | None
    band: str | Iterable[float] | None
    fix: str | Iterable[str] | Mapping[str, float] | None
    detrend: float | None
    max_gap: float | None
    rate: float | None
    no_clean: bool | None
    min_elevation: float | None
    time_unit: str | None
    week: str | int | None
    power: str | int | Iterable[str | int] | None
    unit: str | None
    iq: str | int | Iterable[str | int] | None
    satellite: str | int | None
    signal: str | int | None
    direction: float | None
    screen: str | None
    axial_ratio: float | None
    angle: float | None
    cross_ratio: float | None
    dip: float | None
    declination: float | None
    zenith: float | None
    azimuth: float | None
    frequency: float | str | None
    wavelength: float | str | None
    height: float | str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | None
    drift: float | None
    receiver_velocity: str | Iterable[float] | None

class Sweep(Text, total=False):
    compute: str | Iterable[str] | None
    tau0: float | None
    direction: float | None
    u: float | None
    target_s4: float | None
    p: float | None
    p1: float | None
    p2: float | None
    mu0: float | None
    mu_outer: float | None
    mu_inner: float | None
    inner_shape: str | None
    screen: str | None
    law: str | None
    spectrum_file: _Path | None
    axial_ratio: float | None
    angle: float | None
    cross_ratio: float | None
    dip: float | None
    declination: float | None
    zenith: float | None
    azimuth: float | None
    frequency: float | str | None
    wavelength: float | str | None
    distance: float | str | None
    height: float | str | None
    source_distance: float | str | None
    cp: float | None
    cs: float | None
    ckl: float | None
    cn2: float | None
    r0: float | str | None
    rytov: float | None
    layer_thickness: float | str | None
    break_scale: float | str | None
    outer_scale: float | str | None
    inner_scale: float | str | None
    to_frequency: float | str | None
    dispersion: str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | None
    drift: float | None
    receiver_velocity: str | Iterable[float] | None
    aperture: float | str | None
    source_size: float | str | None
    rtol: float | None

class Model(Text, total=False):
    fresnel_time: float | None
    speed: float | None
    tau0: float | None
    direction: float | None
    u: float | None
    target_s4: float | None
    p: float | None
    p1: float | None
    p2: float | None
    mu0: float | None
    mu_outer: float | None
    mu_inner: float | None
    inner_shape: str | None
    screen: str | None
    law: str | None
    spectrum_file: _Path | None
    axial_ratio: float | None
    angle: float | None
    cross_ratio: float | None
    dip: float | None
    declination: float | None
    zenith: float | None
    azimuth: float | None
    frequency: float | str | None
    wavelength: float | str | None
    distance: float | str | None
    height: float | str | None
    source_distance: float | str | None
    cp: float | None
    cs: float | None
    ckl: float | None
    cn2: float | None
    r0: float | str | None
    rytov: float | None
    layer_thickness: float | str | None
    break_scale: float | str | None
    outer_scale: float | str | None
    inner_scale: float | str | None
    to_frequency: float | str | None
    dispersion: str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | None
    drift: float | None
    receiver_velocity: str | Iterable[float] | None
    aperture: float | str | None
    source_size: float | str | None
    rtol: float | None

class Correlation(Model, total=False):
    xi_range: str | Iterable[float] | None
    field: bool | None

class Layers(Text, total=False):
    thickness: float | None
    layers: _Path | TableLike | None
    steps: int | None
    memory_limit: float | None
    fresnel_time: float | None
    speed: float | None
    tau0: float | None
    direction: float | None
    u: float | None
    target_s4: float | None
    p: float | None
    p1: float | None
    p2: float | None
    mu0: float | None
    mu_outer: float | None
    mu_inner: float | None
    inner_shape: str | None
    screen: str | None
    law: str | None
    spectrum_file: _Path | None
    axial_ratio: float | None
    angle: float | None
    cross_ratio: float | None
    dip: float | None
    declination: float | None
    zenith: float | None
    azimuth: float | None
    frequency: float | str | None
    wavelength: float | str | None
    distance: float | str | None
    height: float | str | None
    source_distance: float | str | None
    cp: float | None
    cs: float | None
    ckl: float | None
    cn2: float | None
    r0: float | str | None
    rytov: float | None
    layer_thickness: float | str | None
    break_scale: float | str | None
    outer_scale: float | str | None
    inner_scale: float | str | None
    to_frequency: float | str | None
    dispersion: str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | None
    drift: float | None
    receiver_velocity: str | Iterable[float] | None
    rtol: float | None

class Ensemble(Layers, total=False):
    seed: int | None

class Spectrum(Model, total=False):
    mu_range: str | Iterable[float] | None
    hz_range: str | Iterable[float] | None
    scan: bool | None

class Propagate(Layers, total=False):
    grid: int | None
    path: bool | None

class Simulate(Ensemble, total=False):
    rate: float | None
    duration: float | None
    carriers: float | str | Iterable[float | str] | None
    iq: bool | None
    cn0: float | Iterable[float] | None
