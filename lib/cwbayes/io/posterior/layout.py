"""Where a posterior's file keeps each thing. docs/file-formats.md lists it all.

Every file has the chunks' sums, from which the rest follows, and each amplitude's
marginal as it was computed. The attribute ``holds`` names its further parts:
"harmonics", "sky_shifts", and the kind of each modulation.
"""

from collections.abc import Sequence

from cwbayes.inference.modulations.base import modulation_of
from cwbayes.inference.problem import Problem

FORMAT = "cwbayes-posterior"
NEWEST_VERSION = 3

HARMONICS = "harmonics"
SKY_SHIFTS = "sky_shifts"
# Version 2 holds just one of these parts, and names it under "kind" in its record.
_PARTS_OF_VERSION_2 = (HARMONICS, "offsets", SKY_SHIFTS)

# By harmonic: the group for each detector's sums and marginal, and the network's group.
DETECTORS_GROUP = {2: "detectors", 1: "first_harmonic"}
NETWORK_GROUP = {2: "joint", 1: "first_harmonic/joint"}
# By harmonic: what is added to the keys "snr" and "error" in a mixture's record.
KEY_SUFFIX = {2: "", 1: "_1f"}

MARGINAL_ARRAYS = ("edges", "densities", "errors")
BACKGROUND_ARRAYS = ("values", "positions_rad")


def version_for(parts: Sequence[str]) -> int:
    """The oldest version that can hold these parts, so older releases read it too."""
    if not parts:
        return 1
    if len(parts) == 1 and parts[0] in _PARTS_OF_VERSION_2:
        return 2
    return NEWEST_VERSION


def amplitude_group(harmonic: int, detector: str | None) -> str:
    """The group for one detector's marginal, or with None for the network's."""
    if detector is None:
        return NETWORK_GROUP[harmonic]
    return f"{DETECTORS_GROUP[harmonic]}/{detector}"


def mixture_group(problem: Problem) -> str:
    """The group for a mixture's draws, such as "offsets/H1+L1"."""
    return f"{modulation_of(problem).kind}/{'+'.join(problem.detectors)}"
