"""The inputs of the example search: a dozen made-up pulsars, and half a day of strain from two detectors."""

import sys
from pathlib import Path

import numpy as np

from cwbayes._atomic import write_files
from cwbayes.io.par import parse_par
from cwbayes.io.strain.gwosc import encode_gwosc
from cwbayes.simulation.heterodyned import random_segments
from cwbayes.simulation.strain import simulate_strain, strain_file_name

_START_GPS, _DURATION_S, _RATE_HZ = 1_126_072_320, 11 * 4096, 256
_ASD = {"H1": 1e-23, "L1": 1.4e-23}
_ORBIT = "BINARY ELL1\nPB 0.4\nA1 1.5\nTASC 57270\nEPS1 1e-5\nEPS2 -2e-5\n"
_INJECTED, _INJECTION = 7, "H0 2e-24\nCOSIOTA 0.3\nPSI 0.2\nPHI0 1.0\n"
_CONFIG = """\
# A search for the made-up pulsars in par/. SIM07, a binary, has a signal in the strain.
name: example
pulsars: [par/*.par]
detectors:
  H1:
    strain: [strain/H-*.hdf5]
    segments: H1_segments.txt
  L1:
    strain: [strain/L-*.hdf5]
    segments: L1_segments.txt
heterodyne:
  shard_s: 43200
inference:
  h0_max: 1e-22
  sky_shifts: 100
"""


def _par_text(index: int, rng: np.random.Generator) -> str:
    hours, degrees = rng.integers(24), int(np.degrees(np.arcsin(rng.uniform(-1, 1))))
    spin_hz, f1, distance_kpc = (
        9 * 1.155**index + rng.random(),
        -(10 ** rng.uniform(-12, -9.5)),
        rng.uniform(0.3, 3),
    )
    if index == _INJECTED:
        f1, distance_kpc = -2e-10, 0.3  # so that its spin-down can pay for the signal
    return (
        f"PSRJ SIM{index:02d}\nRAJ {hours:02d}:10:20.300\nDECJ {degrees:+03d}:30:40.50\n"
        f"F0 {spin_hz:.9f}\nF1 {f1:.3e}\nPEPOCH 57200\nDIST {distance_kpc:.2f}\nUNITS TDB\nEPHEM DE421\n"
        + (_ORBIT + _INJECTION)
        * (index == _INJECTED)
    )


def write_example(folder: Path) -> Path:
    """The config file. It is written last, so its presence means that all the inputs are there."""
    config = folder / "example.yaml"
    if config.exists():
        return config
    print(f"Simulating the example's inputs in {folder}", file=sys.stderr)
    catalogue, *noise = np.random.default_rng(0).spawn(3)
    texts = {f"SIM{index:02d}": _par_text(index, catalogue) for index in range(1, 13)}
    write_files({folder / "par" / f"{name}.par": text for name, text in texts.items()})
    pulsars = [parse_par(text) for text in texts.values()]
    for (detector, asd), rng in zip(_ASD.items(), noise, strict=True):
        segments = random_segments(_START_GPS, _DURATION_S, 0.8, rng)
        write_files(
            {
                folder / f"{detector}_segments.txt": "".join(
                    f"{a:.0f} {b:.0f}\n" for a, b in segments
                )
            }
        )
        options = {
            "start_gps": _START_GPS,
            "duration_s": _DURATION_S,
            "rate_hz": _RATE_HZ,
        }
        for piece in simulate_strain(pulsars, detector, asd=asd, seed=rng, **options):  # type: ignore[arg-type]
            write_files(
                {folder / "strain" / strain_file_name(piece): encode_gwosc(piece)}
            )
    write_files({config: _CONFIG})
    return config
