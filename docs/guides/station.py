"""Write a simulated hour of a GNSS station's files into the current folder, to try the manual on."""

import shutil
from pathlib import Path

import numpy as np

import phasescreen as ps

ORBITS = Path(__file__).resolve().parents[2] / "tests/data/brdc2780.13n"
SITE = (22.208, 114.259, 60)
HEADER = {
    "RINEX VERSION / TYPE": "     3.04           OBSERVATION DATA    G",
    "APPROX POSITION XYZ": " -2427274.0000  5386092.0000  2395770.0000",
    "SYS / # / OBS TYPES": "G    2 L1C S1C",
    "END OF HEADER": "",
}
#: Samples a second, and the seconds that a line of the monitor's summary covers.
RATE = 20
SUMMARY = 300
#: The Doppler shift in hertz.
DOPPLER = -1500
TAU = 2 * np.pi
#: The GPS week of 5 October 2013, and its second at noon.
WEEK, NOON = 1760, 561_600


def main() -> None:
    shutil.copy(ORBITS, ".")
    # A patch passes over in the middle of the hour, and slows from 150 to 102 m/s.
    minutes = np.arange(61)
    ckl, drift = 1e35 * np.exp(-(((minutes - 27.5) / 17.5) ** 2)), 150 - 0.8 * minutes
    start = "2013-10-05T12:00:00GPS"
    model = ps.Model(
        site=SITE, orbits=ORBITS, sv="G24", epoch=start, frequency="L1", p=3, screen="1d", ckl=ckl[0], drift=drift[0]
    )
    record = model.simulate(scenario={"time_s": 60 * minutes, "ckl": ckl, "drift": drift}, rate=RATE, cn0=45, seed=1)

    cycles, levels = 1.2e8 + DOPPLER * record.time_s + record.phase_rad / TAU, 45 + 10 * np.log10(record.intensity)
    with open("station.rnx", "w") as rinex:
        rinex.writelines(f"{text:60}{label}\n" for label, text in HEADER.items())
        rinex.writelines(
            f"> 2013 10 05 12 {time // 60:02.0f}{time % 60:11.7f}  0  1\nG24{phase:14.3f}  {cn0:14.3f}\n"
            for time, phase, cn0 in zip(record.time_s, cycles, levels, strict=True)
        )

    rays = ps.geometry(site=SITE, orbits=ORBITS, sv="G24", epoch=start, duration=3600, step=SUMMARY / 2)
    with open("station.ismr", "w") as ismr:
        for line, intensity in enumerate(record.intensity.reshape(-1, RATE * SUMMARY)):
            end, s4, middle = NOON + SUMMARY * (line + 1), intensity.std() / intensity.mean(), 2 * line + 1
            ray = f"{rays.azimuth_deg[middle]:.0f},{rays.elevation_deg[middle]:.0f}"
            ismr.write(f"{WEEK},{end},24,0,{ray},45.0,{s4:.3f},0.035\n")


if __name__ == "__main__":
    main()
