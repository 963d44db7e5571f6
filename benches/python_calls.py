"""Times calls from Python beside the same calls from Rust, and two Python threads beside one.

    python benches/python_calls.py

It needs the package, from a release build, and Cargo for `benches/calls.rs`.
"""

import subprocess
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import phasescreen as ps

#: The two sides take turns, so that both meet the machine at its best.
TURNS = 5
RUST = ["cargo", "bench", "--quiet", "--package", "phasescreen-benches", "--bench", "calls"]
MU, CASES = np.geomspace(1e-3, 1e3, 200), np.arange(10_000)
TABLE = {"u": (1 + CASES) / 1000, "p": 2 + CASES % 97 / 50}
CALLS: dict[str, tuple[int, Callable[[], object]]] = {
    "200-point spectrum, one component": (500, lambda: ps.Model(u=4.9, p=3).spectrum(MU)),
    "200-point spectrum, two components": (50, lambda: ps.Model(u=4.9, p1=2.2, p2=3.8, mu0=0.7).spectrum(MU)),
    "sweep of 10,000 models": (3, lambda: ps.sweep(TABLE)),
}


def least(repeats: int, call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=1, repeat=repeats))


def on_threads(count: int) -> float:
    def s4(u: float) -> ps.Value:
        return ps.Model(u=u, p1=2.2, p2=3.8, mu0=0.7).s4()

    with ThreadPoolExecutor(count) as pool:
        return least(1, lambda: list(pool.map(s4, np.linspace(1, 5, 200))))


def main() -> None:
    rust, python, threads = [], [], []
    for _ in range(TURNS):
        rust.append([float(word) for word in subprocess.check_output(RUST, cwd=Path(__file__).parent).split()])
        python.append([least(*call) for call in CALLS.values()])
        threads.append([on_threads(1), on_threads(2)])
    for name, ours, theirs in zip(CALLS, np.min(python, axis=0), np.min(rust, axis=0), strict=True):
        print(f"{name}: {1e3 * ours:.3g} ms, {ours / theirs:.2f} times Rust's {1e3 * theirs:.3g} ms")
    one, two = np.min(threads, axis=0)
    print(f"200 values of S4: {one:.2f} s on one Python thread, and {one / two:.2f} times as fast on two")


if __name__ == "__main__":
    main()
