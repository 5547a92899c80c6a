"""An error in each detector's calibration. See docs/calibration.md.

This file declares what users see of the model. Its physics is in modulation.py.
"""

from cwbayes.inference.inputs.option_kinds import NUMBER, ByDetector
from cwbayes.inference.modulations.declaration import Declaration, Summary


def _prior_in_words(summary: Summary) -> list[str]:
    return [
        f"{name}'s calibration: Gaussian, ± {sigmas['fraction']} in ln amplitude and "
        f"± {sigmas['radians']} rad in phase"
        for name, sigmas in summary.get("calibration", {}).items()
    ]


DECLARATION = Declaration(
    kind="calibration",
    modulation_class=f"{__name__}.modulation:CalibrationErrors",
    options=[
        ByDetector(
            "calibration",
            "one σ of a detector's error in amplitude, and in phase; repeatable",
            metavar="DET=FRACTION[,RADIANS]",
            each={"type": ["number", "array"], "items": NUMBER},
        )
    ],
    prior_in_words=_prior_in_words,
)
