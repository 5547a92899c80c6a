"""Join the files of site/explorer/ into one page that needs nothing else: build_explorer.py PAGE"""

import sys
from pathlib import Path

import jinja2
import numpy as np

from cwbayes import get_detector
from cwbayes._atomic import write_files
from cwbayes.model.clock import sidereal_angle_rad

SOURCE = Path(__file__).resolve().parents[2] / "site" / "explorer"
SCRIPTS = (
    "data",
    "posterior",
    "contours",
    "axes",
    "plots",
    "state",
    "main",
)  # each uses only those before it
DETECTORS = {
    "H1": "Hanford, 4 km",
    "H2": "Hanford, 2 km",
    "L1": "Livingston",
    "G1": "GEO 600",
    "V1": "Virgo",
}
FIRST_SAMPLE_GPS = 1_126_051_200.0
SAMPLES_PER_DAY = 1436  # the minutes in a sidereal day, to the nearest one


def explorer_page() -> str:
    """The detectors' geometry comes from the library, so that the page holds no second copy of it."""
    template = jinja2.Template(
        (SOURCE / "page.html.j2").read_text("utf-8"), autoescape=True
    )
    return template.render(
        detectors=DETECTORS,
        constants={
            "samplesPerDay": SAMPLES_PER_DAY,
            "firstSiderealAngle": float(
                sidereal_angle_rad(np.array([FIRST_SAMPLE_GPS]))[0]
            ),
            "detectors": list(DETECTORS),
            "tensors": {name: get_detector(name).tensor.tolist() for name in DETECTORS},
        },
        style=(SOURCE / "style.css").read_text("utf-8"),
        script="\n".join(
            (SOURCE / f"{name}.js").read_text("utf-8") for name in SCRIPTS
        ),
    )


if __name__ == "__main__":
    write_files({Path(sys.argv[1]): explorer_page()})
