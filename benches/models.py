"""Times a 200-point scan and `stats` on seeded 2-D models, as whole processes on one thread.

    python3 benches/models.py target/release/phasescreen

It needs Linux, for the peak memory of each process.
"""

import argparse
import csv
import os
import random
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# The seconds that a job should stay within, and those after which it is stopped.
LIMIT = 2.0
GIVE_UP = 120.0
COMMANDS = {"scan": "spectrum --scan", "stats": "stats"}
INNER_SHAPES = ("sharp", "gaussian", "hill")


@dataclass(frozen=True)
class Model:
    flags: str
    inner_shape: str | None


@dataclass(frozen=True)
class Run:
    model: Model
    job: str
    seconds: float
    megabytes: float
    statuses: Sequence[str]

    def is_ok(self) -> bool:
        return set(self.statuses) == {"ok"}


def draw(seed: int) -> Model:
    """One component, two, or von Kármán; each scale on four in ten; isotropic on one in ten."""
    generator = random.Random(seed)

    def even(low: float, high: float) -> str:
        return f"{generator.uniform(low, high):.3g}"

    def decades(low: float, high: float) -> str:
        return f"{10 ** generator.uniform(low, high):.3g}"

    laws = [
        f"--p {even(2.5, 5.5)}",
        f"--p1 {even(2, 4.5)} --p2 {even(3, 6)} --mu0 {decades(-1, 0.7)}",
        f"--law von-karman --p {even(2.5, 5.5)} --mu0 {decades(-2, 0)}",
    ]
    flags = f"--u {decades(-3, 3)} {laws[seed % 3]}"
    if generator.random() < 0.4 and "von-karman" not in flags:
        flags += f" --mu-outer {decades(-3, -1.1)}"
    shape = generator.choice(INNER_SHAPES) if generator.random() < 0.4 else None
    if shape:
        flags += f" --mu-inner {decades(1, 3)} --inner-shape {shape}"
    ratio = "1" if generator.random() < 0.1 else decades(0, 2)
    return Model(f"{flags} --axial-ratio {ratio} --direction {even(0, 180)}", shape)


def run(program: Path, model: Model, job: str) -> Run:
    command = f"{COMMANDS[job]} {model.flags} --format csv --threads 1"
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen([program, *command.split()], stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(GIVE_UP, child.kill)
        timer.start()
        _, _, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        output.seek(0)
        statuses = [row["status"] for row in csv.DictReader(output)] or ["failed"]
    return Run(model, job, seconds, usage.ru_maxrss * 1024 / 1e6, statuses)


def summary(name: str, runs: Sequence[Run]) -> str:
    times = sorted(run.seconds for run in runs)
    statuses = [status for run in runs for status in run.statuses]
    shares = (
        sum(time <= LIMIT for time in times) / len(runs),
        sum(run.is_ok() for run in runs) / len(runs),
        statuses.count("inexact") / len(statuses),
        statuses.count("unresolved") / len(statuses),
    )
    cells = [name, str(len(runs)), f"{times[len(times) // 2]:.2f}", f"{times[-1]:.1f}"]
    return "| " + " | ".join(cells + [f"{share:.1%}" for share in shares]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--count", type=int, default=500, help="the number of models")
    arguments = parser.parse_args()
    runs = []
    for model in map(draw, range(arguments.count)):
        for job in COMMANDS:
            runs.append(done := run(arguments.program.resolve(), model, job))
            if done.seconds > LIMIT or not done.is_ok():
                missed = len(done.statuses) - done.statuses.count("ok")
                print(f"{done.seconds:6.1f} s, {missed:3} not ok: {job} {model.flags}", flush=True)
    print(f"\nThe largest run took {max(run.megabytes for run in runs):.0f} MB.\n")
    print(f"| job | models | median (s) | longest (s) | within {LIMIT:.0f} s | all ok | inexact | unresolved |")
    print("|---|---|---|---|---|---|---|---|")
    for job in COMMANDS:
        own = [run for run in runs if run.job == job]
        print(summary(f"{job}, all", own))
        for shape in (None, *INNER_SHAPES):
            if group := [run for run in own if run.model.inner_shape == shape]:
                print(summary(f"{job}, {shape or 'no'} inner scale", group))


if __name__ == "__main__":
    main()
