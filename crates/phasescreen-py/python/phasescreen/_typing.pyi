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
    rate: float | str | None
    time: str | int | None
    time_unit: str | None
    week: str | int | None
    power: str | int | Iterable[str | int] | None
    unit: str | None
    iq: str | int | Iterable[str | int] | None
    satellite: str | int | None
    signal: str | int | None
    system: str | None
    phase: str | int | Iterable[str | int] | None
    phase_unit: str | None

class Geometry(Text, total=False):
    duration: float | str | None
    until: _Time | None
    step: float | str | None
    min_elevation: float | str | None
    p: float | str | None
    axial_ratio: float | str | None
    azimuth: float | str | None
    frequency: float | str | None
    wavelength: float | str | None
    height: float | str | None
    source_distance: float | str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | str | None
    drift: float | str | None
    receiver_velocity: str | Iterable[float] | None

class Indices(Text, total=False):
    window: float | str | None
    detrend: float | str | None
    cn0: float | str | Iterable[float | str] | None
    max_gap: float | str | None
    rate: float | str | None
    no_clean: bool | None
    min_elevation: float | str | None
    time_unit: str | None
    week: str | int | None
    power: str | int | Iterable[str | int] | None
    unit: str | None
    iq: str | int | Iterable[str | int] | None
    satellite: str | int | None
    signal: str | int | None
    system: str | None
    phase_unit: str | None
    azimuth: float | str | None
    frequency: float | str | None
    wavelength: float | str | None
    height: float | str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | str | None
    phase_cutoff: float | str | None

class Fit(Text, total=False):
    components: str | Literal[1, 2] | None
    band: str | Iterable[float] | None
    fix: str | Iterable[str] | Mapping[str, float] | None
    detrend: float | str | None
    smoothing: float | str | None
    sides: str | None
    max_gap: float | str | None
    rate: float | str | None
    no_clean: bool | None
    min_elevation: float | str | None
    time_unit: str | None
    week: str | int | None
    power: str | int | Iterable[str | int] | None
    unit: str | None
    iq: str | int | Iterable[str | int] | None
    satellite: str | int | None
    signal: str | int | None
    system: str | None
    direction: float | str | None
    mu_outer: float | str | None
    mu_inner: float | str | None
    inner_shape: str | None
    screen: str | None
    axial_ratio: float | str | None
    angle: float | str | None
    cross_ratio: float | str | None
    dip: float | str | None
    declination: float | str | None
    zenith: float | str | None
    azimuth: float | str | None
    frequency: float | str | None
    wavelength: float | str | None
    distance: float | str | None
    height: float | str | None
    source_distance: float | str | None
    layer_thickness: float | str | None
    outer_scale: float | str | None
    inner_scale: float | str | None
    dispersion: str | None
    site: str | Iterable[float] | None
    epoch: _Time | None
    orbits: _Path | Iterable[_Path] | None
    sv: str | None
    elevation: float | str | None
    drift: float | str | None
    receiver_velocity: str | Iterable[float] | None
    aperture: float | str | None
    obscuration: float | str | None
    source_size: float | str | None

class Sweep(Text, total=False):
    compute: str | Iterable[str] | None
    min_elevation: float | str | None
    system: str | None
    thickness: float | str | None
    layers: _Path | TableLike | None
    steps: int | None
    memory_limit: float | str | None
    slab: bool | None
    profile: str | None
    tau0: float | str | None
    direction: float | str | None
    u: float | str | None
    target_s4: float | str | None
    p: float | str | None
    p1: float | str | None
    p2: float | str | None
    mu0: float | str | None
    mu_outer: float | str | None
    mu_inner: float | str | None
    inner_shape: str | None
    screen: str | None
    law: str | None
    spectrum_file: _Path | None
    spectrum_of: str | None
    axial_ratio: float | str | None
    angle: float | str | None
    cross_ratio: float | str | None
    dip: float | str | None
    declination: float | str | None
    zenith: float | str | None
    azimuth: float | str | None
    frequency: float | str | None
    wavelength: float | str | None
    distance: float | str | None
    height: float | str | None
    source_distance: float | str | None
    cp: float | str | None
    cs: float | str | None
    ckl: float | str | None
    cn2: float | str | None
    r0: float | str | None
    rytov: float | str | None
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
    elevation: float | str | None
    drift: float | str | None
    receiver_velocity: str | Iterable[float] | None
    aperture: float | str | None
    obscuration: float | str | None
    source_size: float | str | None
    rtol: float | str | None

class Layers(Text, total=False):
    fresnel_time: float | str | None
    speed: float | str | None
    wind: float | str | None
    tau0: float | str | None
    direction: float | str | None
    u: float | str | None
    target_s4: float | str | None
    p: float | str | None
    p1: float | str | None
    p2: float | str | None
    mu0: float | str | None
    mu_outer: float | str | None
    mu_inner: float | str | None
    inner_shape: str | None
    screen: str | None
    law: str | None
    spectrum_file: _Path | None
    spectrum_of: str | None
    axial_ratio: float | str | None
    angle: float | str | None
    cross_ratio: float | str | None
    dip: float | str | None
    declination: float | str | None
    zenith: float | str | None
    azimuth: float | str | None
    frequency: float | str | None
    wavelength: float | str | None
    distance: float | str | None
    height: float | str | None
    source_distance: float | str | None
    cp: float | str | None
    cs: float | str | None
    ckl: float | str | None
    cn2: float | str | None
    r0: float | str | None
    rytov: float | str | None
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
    elevation: float | str | None
    drift: float | str | None
    receiver_velocity: str | Iterable[float] | None
    aperture: float | str | None
    obscuration: float | str | None
    source_size: float | str | None
    phase_cutoff: float | str | None
    rtol: float | str | None
    thickness: float | str | None
    layers: _Path | TableLike | None
    steps: int | None
    memory_limit: float | str | None
    slab: bool | None
    profile: str | None

class Model(Layers, total=False):
    ...

class Ensemble(Model, total=False):
    seed: int | None

class Pattern(Ensemble, total=False):
    ...

class Correlation(Model, total=False):
    xi_range: str | Iterable[float] | None
    field: bool | None

class Fades(Pattern, total=False):
    rate: float | str | None

class Propagate(Model, total=False):
    grid: int | None
    path: bool | None
    plain: bool | None

class Spectrum(Model, total=False):
    mu_range: str | Iterable[float] | None
    hz_range: str | Iterable[float] | None
    scan: bool | None

class Simulate(Fades, total=False):
    duration: float | str | None
    carriers: float | str | Iterable[float | str] | None
    iq: bool | None
    cn0: float | str | Iterable[float | str] | None
    scenario: _Path | TableLike | None
