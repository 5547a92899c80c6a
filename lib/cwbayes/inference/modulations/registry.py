"""Every modulation, under the name that a stored posterior gives it.

A product has its factors in this order. Any that can hide a signal come first.
"""

from cwbayes.inference.modulations.base import Modulation
from cwbayes.inference.modulations.calibration.modulation import CalibrationErrors
from cwbayes.inference.modulations.timing.modulation import TimingOffsets
from cwbayes.inference.modulations.transient.modulation import TransientEnvelope

MODULATIONS: dict[str, type[Modulation]] = {
    TimingOffsets.kind: TimingOffsets,
    TransientEnvelope.kind: TransientEnvelope,
    CalibrationErrors.kind: CalibrationErrors,
}
