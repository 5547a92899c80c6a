"""The heterodyne of one stretch, which is a run of usable strain with no gap.

The filters cannot carry their state across a gap, so each stretch starts afresh.
"""

from concurrent.futures import Executor

from cwbayes.heterodyne.binning import BinnedStretch, Binner
from cwbayes.heterodyne.direct import DirectChain
from cwbayes.heterodyne.fast import FastChain
from cwbayes.heterodyne.seconds import Seconds
from cwbayes.heterodyne.settings import Settings
from cwbayes.timing.track import PhaseTrack


class Stretch:
    """Sends consecutive pieces of strain through a chain, and bins what comes out.

    ``tracks`` give the phase of each pulsar's signal. ``first`` is the first piece of
    the stretch, which sets the start and the sample rate, and must still be pushed.
    """

    def __init__(
        self,
        tracks: list[PhaseTrack],
        first: Seconds,
        settings: Settings,
        pool: Executor,
    ) -> None:
        chain_type = FastChain if settings.method == "fast" else DirectChain
        self._chain = chain_type(tracks, first, settings, pool)
        self._binner = Binner(first.start_gps, settings)
        self._last_piece = first

    def is_continued_by(self, piece: Seconds) -> bool:
        """Say whether a piece begins where the stretch has reached, at its rate."""
        return piece.follows(self._last_piece)

    def push(self, piece: Seconds) -> None:
        """Heterodyne the next piece of the stretch."""
        self._last_piece = piece
        for bands in self._chain.push(piece):
            self._binner.push(bands)

    def finish(self) -> BinnedStretch | None:
        """End the stretch, and return its bins, or None if it is too short for one."""
        for bands in self._chain.finish():
            self._binner.push(bands)
        return self._binner.finish(self._last_piece.end_gps)
