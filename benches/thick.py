"""Times thick media: beside their thin screens, beside another build, and one draw beside AOtools and hcipy.

Run it from the root of the workspace, on Linux. The last part needs both packages, and ours.
"""

import argparse
import csv
import io
import math
import subprocess
import time
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from whole_program import TARGET, run

HERE = Path()
LINK = "--wavelength 1um --height 0 --layer-thickness 1km --inner-scale 5mm --inner-shape gaussian"
#: The draw is through that path, in SI units.
CN2, WAVELENGTH, LENGTH, INNER_SCALE, SCREENS = 1e-14, 1e-6, 1000.0, 5e-3, 8
WAVENUMBER = 2 * math.pi / WAVELENGTH


class Grid(NamedTuple):
    points: int
    spacing: float


def filled_paths() -> None:
    with open("tests/data/thick_2d.csv") as table:
        for row in csv.DictReader(table):
            flags = f"--cn2 {row['cn2']} --source-distance {row['source_distance']} --aperture {row['aperture']}"
            thin, thick = (run(f"stats {LINK} {flags} {slab}", HERE).seconds for slab in ("", "--slab"))
            print(f"{flags}: {thick:.2f} s, {thick / thin:.0f} times its thin screen")
    print("a profile:", run("stats --profile hv57 --wavelength 500nm --aperture 20cm", HERE))


def lines(other: str) -> None:
    for u, p in [(1.5, 2.7), (1, 2), (3, 3.2), (1, 3.8)]:
        command = f"propagate --u {u} --p {p} --thickness 2"
        started = time.perf_counter()
        subprocess.run([other, *command.split()], check=True, capture_output=True)
        theirs, ours = time.perf_counter() - started, run(command, HERE, 3).seconds
        print(f"{command}: {ours:.3f} s, the other {theirs:.2f} s: {theirs / ours:.0f} times")


def our_draw() -> tuple[float, Grid]:
    """The seconds of one more realisation on one thread, and its grid."""
    command = f"simulate {LINK} --cn2 {CN2} --steps {SCREENS} --threads 1 --ensemble"
    few, many = (run(f"{command} {count}", HERE, 3).seconds for count in (2, 42))
    arguments = [str(TARGET / "release/phasescreen"), *f"{command} 2 --spectrum --format csv".split()]
    output = subprocess.run(arguments, check=True, capture_output=True, text=True).stdout
    # The spectrum runs from the grid's first harmonic to half of its band.
    mu = [float(row["mu"]) for row in csv.DictReader(io.StringIO(output))]
    points = 2 ** round(math.log2(4 * mu[-1] / mu[0]))
    period = 2 * math.pi / mu[0] * math.sqrt(0.5 * LENGTH / WAVENUMBER)
    return (many - few) / 40, Grid(points, period / points)


def with_aotools(grid: Grid) -> Callable[[], object]:
    import aotools
    import numpy as np

    step = LENGTH / SCREENS
    r0 = (0.423 * WAVENUMBER**2 * CN2 * step) ** -0.6

    def draw() -> object:
        field = np.ones((grid.points, grid.points), complex)
        for gap in [step] * (SCREENS - 1) + [step / 2]:
            phase = aotools.ft_phase_screen(r0, grid.points, grid.spacing, 1e6, INNER_SCALE)
            field = field * np.exp(1j * phase)
            field = aotools.opticalpropagation.angularSpectrum(field, WAVELENGTH, grid.spacing, grid.spacing, gap)
        return np.var(np.abs(field) ** 2)

    return draw


def with_hcipy(grid: Grid) -> Callable[[], object]:
    import hcipy

    step, pupil = LENGTH / SCREENS, hcipy.make_pupil_grid(grid.points, grid.points * grid.spacing)
    layers = [hcipy.FiniteAtmosphericLayer(pupil, CN2 * step, 1e6, 0, (k + 0.5) * step) for k in range(SCREENS)]
    air = hcipy.MultiLayerAtmosphere(layers, scintillation=True)

    def draw() -> object:
        for layer in layers:
            layer.reset(make_independent_realization=True)
        return air(hcipy.Wavefront(pupil.ones(), WAVELENGTH)).intensity.var()

    return draw


def draws() -> None:
    ours, grid = our_draw()
    print(f"one draw through {SCREENS} screens of {grid.points} × {grid.points} points: {1e3 * ours:.1f} ms")
    for name, peer in [("AOtools", with_aotools), ("hcipy", with_hcipy)]:
        theirs = min(timeit.repeat(peer(grid), number=1, repeat=5))
        print(f"{name}: {1e3 * theirs:.0f} ms, {theirs / ours:.1f} times ours")


def screens() -> None:
    """A screen of 512² with its long waves, on one thread. Ours also has margins, and the field behind it."""
    import aotools

    import phasescreen as ps

    ps.set_threads(1)
    air = ps.Model(r0=0.1, wavelength="1um", distance="1km", outer_scale=100)
    for spacing in (0.02, 5e-3, 1e-3):
        jobs = partial(air.pattern, 512, spacing), partial(aotools.ft_sh_phase_screen, 0.1, 512, spacing, 100, 1e-4)
        with warnings.catch_warnings(action="ignore"):
            turns = [[timeit.timeit(job, number=1) for job in jobs] for _ in range(9)]
        ours, theirs = map(min, zip(*turns))
        print(f"512² at {spacing} m: {1e3 * ours:.0f} ms, AOtools {1e3 * theirs:.0f} ms: {theirs / ours:.1f} times")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PATH", help="another build of the command")
    parser.add_argument("--peers", action="store_true", help="time one draw beside AOtools and hcipy")
    given = parser.parse_args()
    filled_paths()
    if given.beside:
        lines(given.beside)
    if given.peers:
        draws()
        screens()
