"""`filters.LowPass` followed by resampling, a second at a time in matrix products.

A filter remembers its past through nine numbers, its state. So the samples kept from one second, and the state after
it, are linear in that second's samples and the state before it. This computes only the samples that are kept, and
spares the import of scipy.signal, which takes a second on one core.
"""

import math

import numpy as np

from cwbayes._arrays import Array

# Each stage is 1/(1 + s) followed by 1/(1 + s + s²), with s in units of the knee. It is fed at its first state, and
# its second is its output.
_STAGE = np.array([[-1.0, 0, 0], [0, 0, 1], [1, -1, -1]])
_STAGES = 3


def _one_sample(knee_hz: float, rate_hz: int) -> tuple[Array, Array, Array, float]:
    """A, B, C and D of state → A state + B x and y = C state + D x, by the bilinear transform without prewarping."""
    identity = np.eye(3 * _STAGES)
    slopes = np.kron(np.eye(_STAGES), _STAGE)
    slopes[np.arange(3, len(slopes), 3), np.arange(1, len(slopes) - 3, 3)] = (
        1  # each stage feeds the next
    )
    half_step = math.pi * knee_hz / rate_hz
    inverse = np.linalg.inv(identity - half_step * slopes)
    return (
        2 * inverse - identity,
        2 * half_step * inverse[:, 0],
        inverse[-2],
        half_step * inverse[-2, 0],
    )


class Decimator:
    """The filter along the last axis of whole seconds of complex samples, keeping its state between calls."""

    def __init__(self, knee_hz: float, rate_hz: int, resample_hz: int) -> None:
        a, b, c, d = _one_sample(knee_hz, rate_hz)
        # Follow one second, with a column for each of its samples and then for each number in the state before it.
        state, outputs = np.hstack([np.zeros((len(a), rate_hz)), np.eye(len(a))]), []
        for sample in np.eye(rate_hz, state.shape[1]):
            outputs.append(c @ state + d * sample)
            state = a @ state + np.outer(b, sample)
        kept = np.array(outputs[:: rate_hz // resample_hz])
        self._sample_to_output, self._state_to_output = (
            part.copy() for part in np.split(kept.T, [rate_hz])
        )
        self._sample_to_state, self._state_to_state = (
            part.copy() for part in np.split(state.T, [rate_hz])
        )
        self._state: Array | float = 0.0

    def __call__(self, samples: Array) -> Array:
        parts = np.stack(
            [samples.real, samples.imag]
        )  # real arithmetic is several times faster
        seconds = parts.reshape(*parts.shape[:-1], -1, len(self._sample_to_state))
        count = seconds.shape[-2]
        states = np.empty((*parts.shape[:-1], count + 1, len(self._state_to_state)))
        states[..., 0, :], states[..., 1:, :] = (
            self._state,
            seconds @ self._sample_to_state,
        )
        # Each state now holds what one second left. Doubling that reach brings in all earlier ones in a few steps.
        reach, decay = 1, self._state_to_state
        while reach <= count and np.abs(decay).max() > 1e-30:
            states[..., reach:, :] += states[..., :-reach, :] @ decay
            reach, decay = 2 * reach, decay @ decay
        self._state = states[..., -1, :].copy()
        outputs = (
            seconds @ self._sample_to_output
            + states[..., :-1, :] @ self._state_to_output
        )
        return (outputs[0] + 1j * outputs[1]).reshape(*samples.shape[:-1], -1)
