"""Bayesian estimation of pulsar parameters from gravitational wave data.

The method is that of Dupuis & Woan (2005), which the documentation calls "the paper".

The public interface is the names in ``__init__.pyi``. Each name is loaded on its first
use, so that a command spends time only on the imports that it needs.
"""

import lazy_loader as _lazy_loader

from cwbayes._version import __version__ as __version__

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
