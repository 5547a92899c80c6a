"""`heterodyne_strain`: from strain to B_k and σ_k for each pulsar (Eqs. 11-13)."""

from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from cwbayes._arrays import merge_segments
from cwbayes.errors import InputError, noting_warnings, warn
from cwbayes.heterodyne.settings import Settings
from cwbayes.heterodyne.single_pass import as_pieces, run_pass
from cwbayes.model.data import HeterodynedData, as_harmonics
from cwbayes.model.detectors import Detector
from cwbayes.model.identity import warn_outside_solution
from cwbayes.model.pulsar import Pulsar, as_pulsars
from cwbayes.model.sensitivity import warning_about_strain
from cwbayes.timing.phase import PhaseModel


def heterodyne_strain(
    strain: Any,
    pulsars: Pulsar | Sequence[Pulsar],
    detector: str | Detector,
    *,
    harmonic: int | Sequence[int] = 2,
    segments: ArrayLike | None = None,
    bin_s: float = 60,
    knee_hz: float = 0.25,
    method: str = "fast",
    stages: int = 1,
    ephemeris: str | None = None,
    units: str | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
    trust_band: bool = False,
) -> list[HeterodynedData]:
    """Reduce raw strain to B_k and σ_k for each pulsar (Eqs. 11-13).

    The strain is multiplied by exp(-iφ(t)), where φ(t) is the phase of the pulsar's
    signal. The product is low-pass filtered and averaged over bins. B_k is the complex
    average in bin k, and σ_k estimates the standard deviation of each of its two parts.
    One pass over the strain serves all of the pulsars.

    Parameters
    ----------
    strain : Strain, gwpy TimeSeries, or iterable of either
        The detector's output. A list may be in any order. Any other iterable, such as
        the result of `read_strain`, must be in order of time.
    pulsars : Pulsar or sequence of Pulsar
        The pulsars, each with a timing solution.
    detector : str or Detector
        The detector that recorded the strain, such as ``"H1"``.
    harmonic : int or sequence of int, default 2
        The signal's frequency as a multiple of the rotation frequency: 1, 2, or
        ``(1, 2)`` for both.
    segments : array_like, optional
        The (start, end) pairs of GPS times to use, in seconds. By default all are used.
    bin_s : float, default 60
        The length of each average, in whole seconds from 1 to 1800.
    knee_hz : float, default 0.25
        The knee of the low-pass filters, from 0.01 to 8 Hz. Keep it at ``2 / bin_s`` or
        more, or else neighbouring bins share noise.
    method : {"fast", "direct"}, default "fast"
        The direct method is the paper's chain as written. The fast method gives the
        same B_k from Fourier transforms that all of the pulsars share.
    stages : {1, 2}, default 1
        With 2, the direct method removes a fixed frequency first, and the rest of the
        phase after resampling. The fast method has one stage.
    ephemeris : str, optional
        The JPL ephemeris, such as ``"DE421"``, to use instead of the par file's.
    units : {"TDB", "TCB"}, optional
        The time scale of a par file that does not state one.
    workers : int, optional
        The number of threads. The default is one for each core.
    progress : callable, optional
        A function that is called after each piece of strain, with the piece's length
        in seconds.
    trust_band : bool, default False
        Go on even if a signal is outside the band in which the detector's published
        strain is valid, such as 10 Hz to 5 kHz for Advanced LIGO.

    Returns
    -------
    list of HeterodynedData
        One data set for each pulsar, in the order given. With two harmonics, each
        pulsar has two consecutive entries, in the order of ``harmonic``.

    Raises
    ------
    InputError
        If a setting is out of range, the strain is from another detector or is sampled
        too slowly for a signal, a signal is outside the detector's valid band, or no
        gapless stretch is long enough for a bin.

    Examples
    --------
    Five minutes of strain give three bins, because the filters need time to settle.
    Without noise, B_k equals the signal model.

    >>> import cwbayes
    >>> pulsar = cwbayes.read_par("examples/example.par")
    >>> strain = cwbayes.simulate_strain(pulsar, "H1", duration_s=300, rate_hz=256)
    >>> (data,) = cwbayes.heterodyne_strain(strain, pulsar, "H1")
    >>> data.provenance.strain_seconds
    {'used': 180, 'filter start-up and partial bins': 120}
    >>> model = cwbayes.signal_model(pulsar.injection, "H1", pulsar, data.times_gps)
    >>> abs(data.values / model).round(3).tolist()
    [1.0, 1.0, 1.0]
    """
    with noting_warnings() as settings_warnings:
        settings = Settings(bin_s, knee_hz, method, stages)
    pulsars = as_pulsars(pulsars)
    harmonics = as_harmonics(harmonic)
    if not pulsars:
        raise InputError(
            "There is nothing to heterodyne for. Give at least one pulsar."
        )

    # This comes first so that files start to load while the models are built.
    pieces = as_pieces(strain)

    # The pass makes one row for each pulsar and harmonic.
    row_models = []
    row_harmonics = []
    row_warnings = []
    for pulsar in pulsars:
        with noting_warnings() as timing_warnings:
            model = PhaseModel(pulsar, detector, ephemeris=ephemeris, units=units)
        row_warnings += [settings_warnings + timing_warnings] * len(harmonics)
        row_models += [model] * len(harmonics)
        row_harmonics += harmonics

    merged_segments = None if segments is None else merge_segments(segments)
    bins = run_pass(
        pieces,
        row_models,
        settings,
        merged_segments,
        workers,
        progress,
        row_harmonics,
        trust_band,
    )

    if not len(bins.times_gps):
        source = getattr(strain, "source", "The strain")
        raise InputError(f"{source}: {bins.why_empty(settings)}")
    if not bins.simulated:
        first_gps = bins.times_gps[0]
        last_gps = bins.times_gps[-1]
        for pulsar in pulsars:
            warn_outside_solution(pulsar, first_gps, last_gps, "The strain")

    results = [
        bins.data(
            row,
            model.pulsar,
            model.detector,
            settings,
            model.ephemeris,
            model.units,
            row_harmonics[row],
            row_warnings[row],
        )
        for row, model in enumerate(row_models)
    ]
    # `infer` makes this check too, so the data need not carry the warning.
    for data, model, row_harmonic in zip(
        results, row_models, row_harmonics, strict=True
    ):
        if warning := warning_about_strain(data, model.pulsar, row_harmonic):
            warn(f"{model.pulsar.label}: {warning}")
    return results
