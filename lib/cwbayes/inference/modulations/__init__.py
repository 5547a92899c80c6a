"""Models that multiply the paper's signal by g(t; θ), whose parameters θ are unknown.

Start with base.py, which says what a model must supply. A new model is a new folder
here, and a line in registry.py. docs/contributing.md lists the steps. A signal of any
other form needs integrals of its own, as in `harmonics/`.

    base.py           a model's physics: g, θ, its prior, and the search through θ
    declaration.py    what users see of a model: its options, results and figure
    registry.py       the list of models
    marginalise.py    the sum over θ of what `solve.py` gives at each
    product.py        several modulations at once
    pairing.py        their separate scans, made into one

    calibration/      errors in the detectors' gains. It is the simplest model
    transient/        a signal with an unknown start and duration
    timing/           offsets from the par file's timing
"""
