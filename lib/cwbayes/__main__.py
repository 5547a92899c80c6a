"""Runs the ``cwbayes`` command as ``python -m cwbayes``."""

from cwbayes.cli import script

script()
