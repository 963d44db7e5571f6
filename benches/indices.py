"""Times `indices` on an hour of twelve satellites at 50 Hz beside pandas and SciPy, and measures it on ten hours.

    python3 benches/indices.py

Run it from the root of the workspace, on Linux, after a release build. It needs pandas and SciPy.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from whole_program import TARGET, run

SATELLITES, RATE, CUTOFF = 12, 50, 0.1
ROUNDS = 5


def write(folder: Path, hours: int) -> None:
    """The same simulated hour again and again, under each satellite's own Doppler shift."""
    import numpy as np
    import pandas as pd

    for seed in range(SATELLITES):
        run(
            f"simulate --u 0.3 --p 3 --fresnel-time 1 --rate {RATE} --duration 3600 --seed {seed} -o {seed}.npy", folder
        )
    records = np.stack([np.load(folder / f"{seed}.npy") for seed in range(SATELLITES)], axis=1)
    for hour in range(hours):
        seconds = records[:, :, 0] + 3600 * hour
        cycles = 1.1e8 + records[:, :, 2] / (2 * np.pi) + seconds * np.linspace(-3e3, 3e3, SATELLITES)
        columns = {
            "tow": (345_600 + seconds).round(2),
            "prn": np.broadcast_to(np.arange(1, SATELLITES + 1), seconds.shape),
            "phase_cycles": cycles.round(3),
            "cn0_dbhz": (45 + 10 * np.log10(records[:, :, 1])).round(2),
        }
        table = pd.DataFrame({name: column.ravel() for name, column in columns.items()})
        table.to_csv(folder / "record.csv", mode="a" if hour else "w", header=not hour, index=False)


def peer(folder: Path) -> None:
    """S4 and σφ as a user would write them. It neither cleans, nor mends slips, nor gives τ0."""
    import numpy as np
    import pandas as pd
    from scipy import signal

    start = time.perf_counter()
    low, high = (signal.butter(6, CUTOFF, kind, fs=RATE, output="sos") for kind in ("low", "high"))
    rows = []
    for _, series in pd.read_csv(folder / "record.csv").groupby("prn"):
        power, phase = 10 ** (series.cn0_dbhz.to_numpy() / 10), 2 * np.pi * series.phase_cycles.to_numpy()
        columns = {"i": power / signal.sosfiltfilt(low, power), "phi": signal.sosfilt(high, signal.detrend(phase))}
        minutes = pd.DataFrame(columns).groupby(series.tow.to_numpy() // 60)
        rows.append(pd.DataFrame({"s4_total": minutes.i.std() / minutes.i.mean(), "sigma_phi_rad": minutes.phi.std()}))
    pd.concat(rows).to_csv(folder / "theirs.csv")
    print(time.perf_counter() - start)


def timed(command: list[str]) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        # Each step has a process of its own, since a child counts its parent's memory.
        own, ours = [sys.executable, __file__], [str(TARGET / "release/phasescreen"), "indices", f"{name}/record.csv"]
        timed([*own, "write", name, "1"])
        rounds = []
        for _ in range(ROUNDS):
            whole, work = timed([*own, "peer", name])
            rounds.append([whole, float(work), timed(ours)[0], timed([*ours, "--threads", "1"])[0]])
        whole, work, both, one = map(min, zip(*rounds, strict=True))
        print(f"pandas and SciPy: {whole:.2f} s, or {work:.2f} s once imported")
        print(
            f"ours: {both:.2f} s, which is {whole / both:.1f} and {work / both:.1f} times; {one:.2f} s with one worker"
        )
        print("an hour:", run("indices record.csv -o ours.csv", Path(name)))
        timed([*own, "write", name, "10"])
        print("ten hours:", run("indices record.csv -o ours.csv", Path(name)))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", folder, hours]:
            write(Path(folder), int(hours))
        case ["peer", folder]:
            peer(Path(folder))
        case _:
            main()
