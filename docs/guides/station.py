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
#: Samples a second, and the minutes over which the layer stays the same.
RATE = 20
MINUTES = 5
#: The Doppler shift in hertz.
DOPPLER = -1500
TAU = 2 * np.pi
#: The GPS week of 5 October 2013, and its second at noon.
WEEK, NOON = 1760, 561_600


def layer(minute: int) -> ps.Model:
    """A patch that passes over in the middle of the hour, and slows from 150 to 106 m/s."""
    ckl, drift = 1e35 * np.exp(-(((minute - 25) / 17.5) ** 2)), 150 - 0.8 * minute
    epoch = f"2013-10-05T12:{minute + 2:02}:30GPS"
    return ps.Model(
        site=SITE, orbits=ORBITS, sv="G24", epoch=epoch, frequency="L1", ckl=ckl, p=3, screen="1d", drift=drift
    )


def main() -> None:
    shutil.copy(ORBITS, ".")
    with open("station.rnx", "w") as rinex, open("station.ismr", "w") as ismr:
        rinex.writelines(f"{text:60}{label}\n" for label, text in HEADER.items())
        cycles = np.array([1.2e8])
        for minute in range(0, 60, MINUTES):
            model = layer(minute)
            record = model.simulate(rate=RATE, duration=60 * MINUTES, seed=minute, cn0=45)
            intensity = record.intensity
            cycles = cycles[-1] + DOPPLER * (record.time_s + 1 / RATE) + (record.phase_rad - record.phase_rad[0]) / TAU
            for index, cn0 in enumerate(45 + 10 * np.log10(intensity)):
                minutes, seconds = divmod(60 * minute + index / RATE, 60)
                rinex.write(f"> 2013 10 05 12 {minutes:02.0f}{seconds:11.7f}  0  1\n")
                rinex.write(f"G24{cycles[index]:14.3f}  {cn0:14.3f}\n")
            ray, s4 = model.stats(), intensity.std() / intensity.mean()
            end = NOON + 60 * (minute + MINUTES)
            ismr.write(f"{WEEK},{end},24,0,{ray.azimuth_deg:.0f},{ray.elevation_deg:.0f},45.0,{s4:.3f},0.035\n")


if __name__ == "__main__":
    main()
