"""The inputs of the example search.

They are a dozen made-up pulsars, and half a day of strain from two detectors.
"""

import sys
from pathlib import Path

import numpy as np

from cwbayes._atomic import write_files
from cwbayes.io.par import parse_par
from cwbayes.io.strain.gwosc import encode_gwosc
from cwbayes.model.pulsar import Pulsar
from cwbayes.simulation.heterodyned import random_segments
from cwbayes.simulation.strain import simulate_strain, strain_file_name

_START_GPS = 1_126_072_320
_DURATION_S = 11 * 4096
_RATE_HZ = 256
_DUTY_CYCLE = 0.8

# Each detector's amplitude spectral density, in 1/√Hz.
_ASD = {"H1": 1e-23, "L1": 1.4e-23}

# The pulsars are numbered from 1. Their rotation frequencies rise geometrically from
# about 10 to 51 Hz, so every signal is below the Nyquist frequency.
_PULSAR_COUNT = 12
_BASE_F0_HZ = 9
_F0_RATIO = 1.155

# One pulsar is in a binary and has a signal.
_INJECTED_NUMBER = 7
_ORBIT = "BINARY ELL1\nPB 0.4\nA1 1.5\nTASC 57270\nEPS1 1e-5\nEPS2 -2e-5\n"
_INJECTION = "H0 2e-24\nCOSIOTA 0.3\nPSI 0.2\nPHI0 1.0\n"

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


def _pulsar_name(number: int) -> str:
    return f"SIM{number:02d}"


def _par_text(number: int, rng: np.random.Generator) -> str:
    """The par file of a pulsar with a random position, spin-down and distance."""
    ra_hours = rng.integers(24)
    sin_dec = rng.uniform(-1, 1)
    dec_deg = int(np.degrees(np.arcsin(sin_dec)))
    f0_hz = _BASE_F0_HZ * _F0_RATIO**number + rng.random()
    f1_hz_per_s = -(10 ** rng.uniform(-12, -9.5))
    distance_kpc = rng.uniform(0.3, 3)

    extra_lines = ""
    if number == _INJECTED_NUMBER:
        extra_lines = _ORBIT + _INJECTION
        # These values put the signal below the pulsar's spin-down limit.
        f1_hz_per_s = -2e-10
        distance_kpc = 0.3

    return (
        f"PSRJ {_pulsar_name(number)}\n"
        f"RAJ {ra_hours:02d}:10:20.300\n"
        f"DECJ {dec_deg:+03d}:30:40.50\n"
        f"F0 {f0_hz:.9f}\n"
        f"F1 {f1_hz_per_s:.3e}\n"
        "PEPOCH 57200\n"
        f"DIST {distance_kpc:.2f}\n"
        "UNITS TDB\n"
        "EPHEM DE421\n"
        f"{extra_lines}"
    )


def _write_pulsars(folder: Path, rng: np.random.Generator) -> list[Pulsar]:
    """Write the par files, and return their pulsars."""
    texts = {}
    for number in range(1, _PULSAR_COUNT + 1):
        path = folder / "par" / f"{_pulsar_name(number)}.par"
        texts[path] = _par_text(number, rng)
    write_files(texts)
    return [parse_par(text) for text in texts.values()]


def _write_detector(
    folder: Path, detector: str, pulsars: list[Pulsar], rng: np.random.Generator
) -> None:
    """Write one detector's segment list and strain files."""
    segments = random_segments(_START_GPS, _DURATION_S, _DUTY_CYCLE, rng)
    lines = [f"{start:.0f} {end:.0f}\n" for start, end in segments]
    write_files({folder / f"{detector}_segments.txt": "".join(lines)})

    pieces = simulate_strain(
        pulsars,
        detector,
        start_gps=_START_GPS,
        duration_s=_DURATION_S,
        rate_hz=_RATE_HZ,
        asd=_ASD[detector],
        seed=rng,
    )
    for piece in pieces:
        write_files({folder / "strain" / strain_file_name(piece): encode_gwosc(piece)})


def write_example(folder: Path) -> Path:
    """Write the example's inputs, unless they are there, and return its config file.

    The config is written last, so its presence means that all the inputs are there.
    """
    config = folder / "example.yaml"
    if config.exists():
        return config

    print(f"Simulating the example's inputs in {folder}", file=sys.stderr)
    pulsar_rng, *detector_rngs = np.random.default_rng(0).spawn(1 + len(_ASD))
    pulsars = _write_pulsars(folder, pulsar_rng)
    for detector, rng in zip(_ASD, detector_rngs, strict=True):
        _write_detector(folder, detector, pulsars, rng)
    write_files({config: _CONFIG})
    return config
