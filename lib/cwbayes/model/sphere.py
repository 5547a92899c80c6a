"""Directions on a sphere, whether the sky or the Earth."""

import math

import numpy as np

from cwbayes._arrays import Array


def east_at(longitude_rad: float) -> Array:
    """Return the unit vector that points east at a longitude or right ascension.

    The cross product of the outward unit vector with this one points north.
    """
    return np.array([-math.sin(longitude_rad), math.cos(longitude_rad), 0.0])
