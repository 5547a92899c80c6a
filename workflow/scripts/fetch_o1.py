"""The O1 files: downloaded from a pinned commit, and checked. This is the only code that uses a network.

The heterodyned data are from Matthew Pitkin's CWInPy (MIT), and derive from LIGO data released by GWOSC.
"""

import hashlib
import http.client
import urllib.request
from collections.abc import Mapping
from pathlib import Path

from cwbayes._atomic import write_files
from cwbayes.errors import InputError

SOURCE = "https://raw.githubusercontent.com/cwinpy/cwinpy/2cbb5be18cb6a7af0b4fe45cf958a3056182e350"
# The Crab is in the first folder. Both have versions of injection 8; the checksum picks the right one.
FOLDERS = ("docs/comparisons/scripts/data", "docs/pe/data")
FILES = {
    "J0534+2200.par": "67914ff2a12dadb900fca86420566afabdb3a15294aeabc5d8b6a5fc9ab04ed2",
    "O1_Crab_H1.txt.gz": "64e585ac1cd2fbae337b7a30b6b063c5f943f39bc97197045efe8032d9c21136",
    "O1_Crab_L1.txt.gz": "8548bdd4c512069d835bbc9660252a1b6499d304e0dac3ce77d35be013e0d04c",
    "PULSAR08.par": "a31bdfa336b0f80780695a6d2a4ce507680146dcce68b075d6684c2aa13476f2",
    "fine-H1-PULSAR08.txt.gz": "f9bb4150ee8c49caedd1a54d2c69d5791392dae4a010d927301179698b6cde66",
    "fine-L1-PULSAR08.txt.gz": "f010808f1774051c8842749fa0145508c8659c0f313cd359d1547e06b80e54e8",
}
_MAX_BYTES = 2**23


def _is_intact(path: Path, checksum: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == checksum


def copy_local(folder: Path, local: Path, files: Mapping[str, str] = FILES) -> None:
    """Take the files from a folder instead of the network."""
    for name, checksum in files.items():
        path = local / name
        if not _is_intact(path, checksum):
            problem = "its SHA-256 checksum is wrong" if path.exists() else "there is no such file"
            raise InputError(f"{path}: {problem}. Copy it again, or run `make o1` without O1_DATA.")
        if not _is_intact(folder / name, checksum):
            write_files({folder / name: path.read_bytes()})


def _fetch(name: str, checksum: str, source: str) -> bytes:
    problems = []
    for url in (f"{source}/{folder}/{name}" for folder in FOLDERS):
        try:
            with urllib.request.urlopen(url, timeout=60) as response:
                content = response.read(_MAX_BYTES)
        except (OSError, http.client.HTTPException) as error:
            problems.append(f"{url}: {error}")
            continue
        if hashlib.sha256(content).hexdigest() == checksum:
            return content
        problems.append(f"{url}: the SHA-256 checksum is wrong")
    raise InputError(
        f"{name}: the download failed ({'; '.join(problems)}). "
        "Try again, or put the files in a folder and run `make o1 O1_DATA=FOLDER`."
    )


def download(folder: Path, source: str = SOURCE, files: Mapping[str, str] = FILES) -> None:
    """Fetch what is missing or damaged. Nothing is kept unless its checksum is right."""
    for name, checksum in files.items():
        if not _is_intact(folder / name, checksum):
            write_files({folder / name: _fetch(name, checksum, source)})
