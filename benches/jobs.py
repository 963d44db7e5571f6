"""Times the jobs of `jobs.txt` as whole processes, beside another build in the same run.

    python3 benches/jobs.py target/release/phasescreen --beside OTHER
"""

import argparse
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

LINES = Path(__file__).with_name("jobs.txt").read_text().splitlines()
JOBS = [line for line in LINES if line and not line.startswith("#")]
# A job is repeated, up to this many times, while its runs have taken less than this many seconds.
REPEATS = 7
PATIENCE = 3.0


def seconds(program: Path, job: str, threads: int) -> float:
    """The least wall time of a few runs."""
    command = [str(program.resolve()), *shlex.split(job), "--threads", str(threads)]
    times: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        while len(times) < REPEATS and sum(times) < PATIENCE:
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--beside", type=Path, help="the build to compare with")
    arguments = parser.parse_args()
    print("| job | one thread (s) | two threads (s) | other build, one thread (s) | ratio |")
    print("|---|---|---|---|---|")
    for job in JOBS:
        one, two = (seconds(arguments.program, job, threads) for threads in (1, 2))
        other = seconds(arguments.beside, job, 1) if arguments.beside else None
        beside = f"{other:.3f} | {one / other:.2f}" if other else " | "
        print(f"| `{job}` | {one:.3f} | {two:.3f} | {beside} |", flush=True)


if __name__ == "__main__":
    main()
