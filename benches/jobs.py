"""Times the jobs of `jobs.txt` as whole processes, beside another build in the same run.

python3 benches/jobs.py target/release/phasescreen --beside OTHER
"""

import argparse
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

LINES = Path(__file__).with_name("jobs.txt").read_text().splitlines()
JOBS = [line for line in LINES if line and not line.startswith("#")]
# A job is repeated, up to this many times, while its runs have taken less than this many seconds.
REPEATS = 7
PATIENCE = 3.0


def in_turns(programs: Sequence[Path], job: str, threads: int) -> list[float]:
    """The least wall time of a few runs of each program. They take turns, since a shared machine's speed drifts."""
    times: list[list[float]] = [[] for _ in programs]
    with tempfile.TemporaryDirectory() as folder:
        while len(times[0]) < REPEATS and sum(times[0]) < PATIENCE:
            for program, own in zip(programs, times, strict=True):
                command = [str(program.resolve()), *shlex.split(job), "--threads", str(threads)]
                start = time.perf_counter()
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
                own.append(time.perf_counter() - start)
    return [min(own) for own in times]


def seconds(program: Path, job: str, threads: int) -> float:
    """The same for one program."""
    return in_turns([program], job, threads)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--beside", type=Path, help="the build to compare with")
    arguments = parser.parse_args()
    programs = [program for program in (arguments.program, arguments.beside) if program]
    print("| job | one thread (s) | two threads (s) | other build, one thread (s) | ratio |")
    print("|---|---|---|---|---|")
    for job in JOBS:
        one, *other = in_turns(programs, job, 1)
        two = seconds(arguments.program, job, 2)
        beside = f"{other[0]:.3f} | {one / other[0]:.2f}" if other else " | "
        print(f"| `{job}` | {one:.3f} | {two:.3f} | {beside} |", flush=True)


if __name__ == "__main__":
    main()
