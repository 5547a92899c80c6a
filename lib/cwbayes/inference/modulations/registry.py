"""Every modulation, under the name that a stored posterior gives it."""

from cwbayes.inference.modulations.base import Modulation
from cwbayes.inference.modulations.timing import TimingOffsets

MODULATIONS: dict[str, type[Modulation]] = {
    TimingOffsets.kind: TimingOffsets,
}
