"""Create or refresh .venv from the lock file. Runs on a bare Python, and is safe to interrupt."""

import hashlib
import subprocess
import sys
import venv
from pathlib import Path

VENV, UV = Path(".venv"), "uv==0.13.15"
PYTHON, STAMP = VENV / "bin" / "python", VENV / "installed-from"
# Compiles the kernels and unpacks the default ephemerides, once.
WARM_UP = """
import cwbayes, matplotlib.font_manager
from cwbayes.timing.ephemeris import position_s
data = cwbayes.simulate(pulsar := cwbayes.Pulsar("warm-up", 1, 0), "H1", duration_s=86400, seed=0)
cwbayes.infer(data, pulsar, chunk="auto", prior=cwbayes.Prior(psi=(0, 0.1))).summary()
[position_s(body, name, data.times_gps) for body in ("earth", "sun") for name in ("DE405", "DE421")]
"""


def _python(*arguments: str, check: bool = True) -> bool:
    return subprocess.run([PYTHON, *arguments], check=check).returncode == 0


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("cwbayes needs Python 3.11 or newer. Name one with: make PYTHON=python3.11")
    # The folder counts too: an environment that was moved or copied still points at its old checkout.
    inputs = [Path(name).read_bytes() for name in ("requirements.lock", "pyproject.toml")] + [bytes(Path.cwd())]
    wanted = hashlib.sha256(b"".join(inputs)).hexdigest()
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == wanted:
        return
    print("Setting up .venv from requirements.lock (a minute or two, once)", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=True, clear=not STAMP.exists())
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    uv = ["-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", str(PYTHON)]
    # uv is several times faster, but only pip knows a mirror that is set in pip's configuration.
    locked = ["--no-deps", "-r", "requirements.lock"]
    if not (_python(*pip, UV, check=False) and _python(*uv, *locked, check=False)):
        _python(*pip, *locked)
    _python(*pip, "--no-deps", "--no-build-isolation", "--editable", ".")
    _python("-c", WARM_UP)
    STAMP.write_text(wanted)


if __name__ == "__main__":
    try:
        main()
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"Set-up failed ({error}). It needs a network and 3 GB of space. Run `make setup` to try again.")
