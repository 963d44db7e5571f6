"""Measures how the time and memory of `fit` grow with a recording, and its speed beside another build.

    python3 benches/recordings.py --beside OTHER

Run it from the root of the workspace, on Linux, after a release build.
"""

import argparse
import gzip
import math
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from jobs import seconds
from whole_program import TARGET, run

SATELLITES = 12
TWO_COMPONENTS = [
    "--u 0.5 --p1 2 --p2 4 --mu0 4",
    "--u 4.9 --p1 2.2 --p2 3.8 --mu0 0.7",
    "--u 2 --p1 2.5 --p2 3.5 --mu0 8",
]


def epochs(folder: Path, rate: int, duration: int) -> Iterator[tuple[float, list[float]]]:
    """Each time, and the decibels of every satellite then. Nothing is held, since a child counts our memory."""
    with ExitStack() as stack:
        files = []
        for seed in range(SATELLITES):
            sampling = f"--fresnel-time {max(1, 10 / rate)} --rate {rate} --duration {duration}"
            run(f"simulate --u 0.5 --p 3 {sampling} --seed {seed} --output {seed}.csv", folder)
            files.append(stack.enter_context((folder / f"{seed}.csv").open()))
            next(files[-1])
        for count, lines in enumerate(zip(*files)):
            yield count / rate, [45 + 10 * math.log10(float(line.split(",")[1])) for line in lines]


def write_rinex(folder: Path, duration: int) -> None:
    header = {
        "RINEX VERSION / TYPE": "     3.04           OBSERVATION DATA    G",
        "SYS / # / OBS TYPES": "G    4 C1C L1C D1C S1C",
        "END OF HEADER": "",
    }
    with (folder / "record").open("w") as file:
        file.writelines(f"{content:60}{label}\n" for label, content in header.items())
        for time, levels in epochs(folder, 1, duration):
            file.write(f"> 2024 03 01 {time // 3600:02.0f} {time // 60 % 60:02.0f}{time % 60:11.7f}  0{SATELLITES:3}\n")
            others = f"{2e7 + time:14.3f}  " * 3
            file.writelines(f"G{number:02}{others}{level:14.3f}\n" for number, level in enumerate(levels, 1))


def write_table(folder: Path, duration: int) -> None:
    with (folder / "record").open("w") as file:
        file.write("tow,prn,cn0\n")
        for time, levels in epochs(folder, 50, duration):
            file.writelines(f"{time:.2f},{number},{level:.3f}\n" for number, level in enumerate(levels, 1))


def growth(folder: Path) -> None:
    for name, write, duration, window in [
        ("1 Hz RINEX", write_rinex, 86400, 720),
        ("50 Hz table", write_table, 3600, 60),
    ]:
        for length in (duration // 10, duration):
            write(folder, length)
            for flags in ("", f"--window {window}"):
                print(f"{name}, {length} s {flags}:", run(f"fit record --components 1 {flags}", folder), flush=True)


def refusals(folder: Path) -> None:
    for name, megabyte in [("bomb", b"0,45\n" * 200_000), ("line", b"7" * 1_000_000)]:
        with (folder / name).open("wb") as file:
            file.writelines([gzip.compress(b"time,cn0\n"), *[gzip.compress(megabyte)] * 10_000])
        print(f"10 GB in gzip, as a {name}:", run(f"fit {name}", folder, status=2))
    print("an endless line:", run("fit /dev/zero", folder, status=2))


def speed(folder: Path, other: Path) -> None:
    for model in TWO_COMPONENTS:
        run(f"simulate {model} --fresnel-time 1 --rate 50 --duration 300 --seed 1 --output two.csv", folder)
        job = f"fit {folder}/two.csv --components 2"
        for threads in (1, 2):
            ours, theirs = (seconds(program, job, threads) for program in (TARGET / "release/phasescreen", other))
            print(f"{model}, threads {threads}: {ours:.2f} s, the other {theirs:.2f} s: {theirs / ours:.1f} times")


def station(folder: Path, other: Path) -> None:
    for u in (0.1, 1, 4):
        run(
            f"simulate --u {u} --p 3 --fresnel-time 1 --rate 50 --duration 3600 --cn0 42 --seed 1 --output hour.csv",
            folder,
        )
        for components in ("1", "auto"):
            job = f"fit {folder}/hour.csv --window 60 --components {components}"
            ours, theirs = (seconds(program, job, 1) for program in (TARGET / "release/phasescreen", other))
            print(
                f"an hour at U = {u}, components {components}: {ours:.2f} s, the other {theirs:.2f} s: {theirs / ours:.1f} times"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="the build to compare with")
    other = parser.parse_args().beside
    with tempfile.TemporaryDirectory() as name:
        if other:
            station(Path(name), other)
            speed(Path(name), other)
        growth(Path(name))
        refusals(Path(name))


if __name__ == "__main__":
    main()
