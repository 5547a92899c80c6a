"""What the figure notebooks share, so that they stay true for any parameters."""

import warnings

from cwbayes.errors import CWBayesWarning, InputError, quoted
from cwbayes.inference.prior import Prior

# A log-uniform prior's ends, in units of √(S_n/T). The first is h0 = 0.001 in the
# paper's experiment, and no signal that a notebook allows reaches the second.
_LOG_UNIFORM_ENDS = (0.06, 1e10)


def prior_on_h0(name: str, unit: float) -> Prior:
    """Return the prior that a notebook's parameter ``h0_prior`` names.

    On pure noise, a log-uniform prior's lower end sets the limit. The library warns of
    that. Here it is the point of the experiment, so asking for this prior turns those
    warnings off.

    Parameters
    ----------
    name : {"uniform", "log-uniform"}
        The prior on the amplitude h0. The paper's is uniform.
    unit : float
        The experiment's √(S_n/T), in strain. A log-uniform prior starts at 0.06 of it.

    Returns
    -------
    Prior
        That prior on h0, with the paper's priors on the angles.

    Examples
    --------
    >>> from cwbayes.compendium.notebooks import prior_on_h0
    >>> prior_on_h0("uniform", unit=1 / 60).h0_min
    0.0
    """
    if name == "uniform":
        return Prior()
    if name != "log-uniform":
        raise InputError(f"h0_prior is {quoted(name)}. Give uniform or log-uniform.")
    warnings.filterwarnings("ignore", ".*prior", CWBayesWarning)
    lowest, highest = _LOG_UNIFORM_ENDS
    return Prior(h0=name, h0_min=lowest * unit, h0_max=highest * unit)


def say_if(holds: object, markdown: str) -> None:
    """Show a remark about a notebook's results, but only if it is true of this run.

    Parameters
    ----------
    holds : bool
        The test of the remark.
    markdown : str
        The remark.

    Examples
    --------
    >>> from cwbayes.compendium.notebooks import say_if
    >>> gain = 1.2
    >>> say_if(gain > 1.8, "The network halves the limit.")
    """
    if holds:
        from IPython.display import display  # which only the notebooks need

        display({"text/markdown": markdown, "text/plain": markdown}, raw=True)
