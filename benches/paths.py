"""Times 2-D fits against 1-D ones, and a day of ISMR against as many S4s.

    python3 benches/paths.py

Run it from the root of the workspace, after a release build.
"""

import random
import tempfile
from pathlib import Path

from jobs import seconds
from whole_program import TARGET, run

PROGRAM = TARGET / "release/phasescreen"
THREADS = 2
SITE = "--site 22.2,114.3,60"
RAY = f"{SITE} --elevation 46 --azimuth 160 --epoch 2013-10-05 --frequency L1"
SCREENS = ["--screen 2d", "--screen 2d --axial-ratio 3 --angle 30", f"--screen 2d --axial-ratio 50 {RAY}"]
SATELLITES = 24
MINUTES = 1440


def fits(folder: Path) -> None:
    for model in ("--u 0.3 --p 3", "--u 4.9 --p1 2.2 --p2 3.8 --mu0 0.7"):
        run(f"simulate {model} --fresnel-time 1 --rate 50 --duration 300 --seed 1 --output record.csv", folder)
        for components in ("--components 1", ""):
            job = f"fit {folder}/record.csv {components}"
            line = seconds(PROGRAM, job, THREADS)
            ratios = [f"{seconds(PROGRAM, f'{job} {screen}', THREADS) / line:.1f}" for screen in SCREENS]
            print(f"{model} {components}: 1-D {line:.2f} s; 2-D, in units of that:", *ratios, flush=True)


def summaries(folder: Path) -> None:
    draw = random.Random(1)
    with (folder / "day.ismr").open("w") as file:
        for minute in range(MINUTES):
            for satellite in range(1, SATELLITES + 1):
                angles = f"{draw.randrange(360)},{draw.randrange(10, 90)}"
                file.write(f"1900,{60 * minute},{satellite},74,{angles},45,{10 ** draw.uniform(-1.3, 0):.3f},0.03\n")
    (folder / "cases.csv").write_text("u\n" + "".join(f"{10 ** draw.uniform(-2, 1)}\n" for _ in range(MINUTES)))
    for law in ("--p 3", "--p1 2.2 --p2 3.8 --mu0 0.7"):
        alone = SATELLITES * seconds(PROGRAM, f"sweep {folder}/cases.csv {law}", THREADS)
        for site in ("", SITE):
            day = seconds(PROGRAM, f"sweep {folder}/day.ismr {law} --frequency L1 --to-frequency L5 {site}", THREADS)
            print(f"a day of ISMR, {law} {site}: {day:.2f} s, or {day / alone:.2f} S4s a line", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        fits(Path(name))
        summaries(Path(name))
