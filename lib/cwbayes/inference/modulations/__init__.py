"""Models that multiply the paper's signal by a known function g(t; θ).

Start with base.py, which says what a model must supply. A new model is a new folder
here, and a line in registry.py. docs/contributing.md lists the steps.

    base.py           the physics of a model: g, its parameters θ and their prior
    declaration.py    what users see of a model: its options, rows and figure
    registry.py       the list of models
    marginalise.py    the solution of any problem, with or without a modulation
    product.py        several modulations at once
    pairing.py        their separate scans, made into one

    calibration/      errors in the detectors' gains. It is the simplest model
    transient/        a signal with an unknown start and duration
    timing/           offsets from the par file's timing
"""
