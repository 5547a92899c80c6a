"""A quick, approximate evidence, with which a model's scan finds where to look.

A *template* is one value of a modulation's parameters. A scan may have millions, too
many to solve one by one. So it takes the likelihood to be Gaussian. A template is then
described by four totals over all the data, P, Q, W and V of `sums.py`, and its evidence
takes microseconds. The mixture later corrects it with the true likelihood.

The models use only the names that are imported here. Start with evidence.py.

    evidence.py             from a template's totals to its approximate evidence
    weighted.py             the samples, weighted by the noise of their chunks
    orientation_cells.py    the coarse grid in ι and ψ
    amplitude_table.py      the integral over h0 and φ0, from a table
    loud_signal.py          a second scan, if the first found a loud signal
    splitting.py            which of a scan's cells are too large
    inner_scan.py           one model's scan within another's
"""

from .evidence import Estimates as Estimates
from .evidence import GaussianApproximation as GaussianApproximation
from .inner_scan import InnerCells as InnerCells
from .inner_scan import InnerScan as InnerScan
from .loud_signal import LoudFit as LoudFit
from .loud_signal import weighted_samples as weighted_samples
from .loud_signal import with_second_look as with_second_look
from .splitting import rows_to_split as rows_to_split
from .weighted import WeightedSamples as WeightedSamples
