"""Measures what Criterion cannot: memory, scaling over cores, and a step written with SciPy.

Run it from the root of the workspace, on Linux, with NumPy and SciPy installed.
"""

import json
import os
import subprocess
import tempfile
import time
import timeit
from pathlib import Path
from typing import NamedTuple

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", "target")).resolve()


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(arguments: str, folder: Path, turns: int = 1, status: int = 0) -> Cost:
    """The least cost over several turns of a command, which must exit with this status."""
    costs = []
    for _ in range(turns):
        started = time.perf_counter()
        command = [str(TARGET / "release/phasescreen"), *arguments.split()]
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, ending, usage = os.wait4(child.pid, 0)
        if os.waitstatus_to_exitcode(ending) != status:
            raise RuntimeError(f"phasescreen {arguments} failed")
        costs.append(Cost(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6))
    return min(costs)


def sweep(folder: Path) -> None:
    rows = (f"{0.1 + k / 100},2.2,3.8,0.7\n" for k in range(1000))
    (folder / "cases.csv").write_text("u,p1,p2,mu0\n" + "".join(rows))
    turns = [[run(f"sweep cases.csv --threads {n}", folder).seconds for n in (1, 2)] for _ in range(7)]
    one, two = (min(times) for times in zip(*turns))
    print(f"sweep of 1000 models: {one:.2f} s on one thread, {two:.2f} s on two: {one / two:.2f} times")


def fades(folder: Path) -> None:
    for model in ("--u 0.3 --p 3", "--u 2 --p 2.8", "--u 30 --p 2.5"):
        jobs = "fades", "simulate --rate 100 --duration 7200 --output x.npy"
        ours, record = (run(f"{job} {model} --fresnel-time 1", folder, 3).seconds for job in jobs)
        print(f"fades {model}: {ours:.3f} s, or {ours / record:.2f} of two hours at 100 Hz")


def scenario(folder: Path) -> None:
    (folder / "storm.csv").write_text("time_h,u\n0,0.1\n1,3\n30,0.1\n")
    for hours in (1, 30):
        job = f"simulate --scenario storm.csv --p 3 --fresnel-time 1 --rate 50 --duration {hours}h --output x.npy"
        print(f"a scenario of {hours} h:", run(job, folder))


def records(folder: Path) -> None:
    simulate = "simulate --u 1 --p 3 --fresnel-time 1 --output record.csv"
    print("an hour at 100 Hz, written as CSV:", run(f"{simulate} --rate 100 --duration 3600", folder, 3))


def step() -> None:
    # Imported last, since a child's peak memory starts from its parent's.
    import numpy as np
    from scipy import fft

    n = 2048
    moment = np.ones((n, n), complex)
    wavenumbers = fft.fftfreq(n, 1 / n)
    structure = np.exp(-1e-3 * np.random.default_rng(1).random((n, n)))
    diffraction = np.exp(2e-3j * np.pi / n * np.outer(wavenumbers, wavenumbers))

    def plain() -> None:
        fft.ifft2(fft.fft2(moment * structure, workers=2) * diffraction, workers=2)

    theirs = float(np.median(timeit.repeat(plain, number=1, repeat=21)))
    bench = "cargo bench --quiet --package phasescreen-benches -- step/2048"
    subprocess.run(bench.split(), check=True, capture_output=True, env={**os.environ, "RAYON_NUM_THREADS": "2"})
    (estimates,) = TARGET.glob("criterion/propagator step/2048*/new/estimates.json")
    ours = json.loads(estimates.read_text())["median"]["point_estimate"] / 1e9
    print(f"step at N = {n}: {1e3 * ours:.1f} ms, SciPy {1e3 * theirs:.1f} ms: {theirs / ours:.1f} times")


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--bin", "phasescreen"], check=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sweep(folder)
        records(folder)
        fades(folder)
        scenario(folder)
        print("64^4 grid:", run("propagate --u 1 --p 4 --screen 2d --thickness 1 --grid 64 --steps 4", folder))
    step()


if __name__ == "__main__":
    main()
