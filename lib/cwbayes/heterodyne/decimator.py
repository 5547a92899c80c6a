"""The low-pass filter and the resampling after it, done together by matrix products.

The result is that of `filters.LowPass` with only every n-th sample kept.

A filter remembers its past through nine numbers, called its state. So the samples kept
from one second, and the state after that second, are linear in the second's input
samples and the state before it. Four small matrices hold those linear maps. They
compute only the samples that are kept, and spare the import of scipy.signal, which
takes a second on one core.
"""

import math
from typing import NamedTuple

import numpy as np

from cwbayes._arrays import Array
from cwbayes.heterodyne.filters import BUTTERWORTH_ORDER, CASCADE_LENGTH

# One Butterworth filter is 1/(1 + s) followed by 1/(1 + s + s²), where s is the Laplace
# variable in units of the knee. This matrix gives the rate of change of the filter's
# three state variables. The input drives the first, and the second is the output.
_BUTTERWORTH_DYNAMICS = np.array(
    [
        [-1.0, 0.0, 0.0],
        [0.0, 0.0, 1.0],
        [1.0, -1.0, -1.0],
    ]
)
_OUTPUT_VARIABLE = 1

_STATE_SIZE = BUTTERWORTH_ORDER * CASCADE_LENGTH

# A state that has decayed by this factor is far below rounding error.
_NEGLIGIBLE_DECAY = 1e-30


class _StateSpace(NamedTuple):
    """A digital filter in state-space form.

    For an input sample x and an output sample y::

        y          = c @ state + d * x
        next state = a @ state + b * x
    """

    a: Array
    b: Array
    c: Array
    d: float


def _digital_filter(knee_hz: float, rate_hz: int) -> _StateSpace:
    """Discretise the cascade by the bilinear transform, without prewarping."""
    dynamics = np.kron(np.eye(CASCADE_LENGTH), _BUTTERWORTH_DYNAMICS)
    inputs = np.arange(0, _STATE_SIZE, BUTTERWORTH_ORDER)
    outputs = inputs + _OUTPUT_VARIABLE
    # The output of each Butterworth filter drives the input of the next.
    dynamics[inputs[1:], outputs[:-1]] = 1

    # Half of the time between samples, in units of 1/(2π knee).
    half_step = math.pi * knee_hz / rate_hz
    identity = np.eye(_STATE_SIZE)
    inverse = np.linalg.inv(identity - half_step * dynamics)

    return _StateSpace(
        a=2 * inverse - identity,
        b=2 * half_step * inverse[:, inputs[0]],
        c=inverse[outputs[-1]],
        d=half_step * inverse[outputs[-1], inputs[0]],
    )


class Decimator:
    """Filters complex samples at ``rate_hz``, and resamples them to ``resample_hz``.

    Each call takes whole seconds of samples along the last axis. The filter keeps its
    state from one call to the next.
    """

    def __init__(self, knee_hz: float, rate_hz: int, resample_hz: int) -> None:
        a, b, c, d = _digital_filter(knee_hz, rate_hz)

        # Run the filter for one second on every unit input at once. There is a column
        # for each of the second's samples, then one for each variable of the state
        # before that second.
        state = np.hstack([np.zeros((_STATE_SIZE, rate_hz)), np.eye(_STATE_SIZE)])
        outputs = []
        for sample in np.eye(rate_hz, rate_hz + _STATE_SIZE):
            outputs.append(c @ state + d * sample)
            state = a @ state + np.outer(b, sample)
        kept_outputs = np.array(outputs[:: rate_hz // resample_hz])

        # These matrices multiply row vectors from the right.
        self._samples_to_output = kept_outputs.T[:rate_hz].copy()
        self._state_to_output = kept_outputs.T[rate_hz:].copy()
        self._samples_to_state = state.T[:rate_hz].copy()
        self._state_to_state = state.T[rate_hz:].copy()

        self._rate_hz = rate_hz
        self._state: Array | float = 0.0

    def __call__(self, samples: Array) -> Array:
        """Filter and resample the next whole seconds of samples."""
        # Real arithmetic is several times faster than complex.
        parts = np.stack([samples.real, samples.imag])
        by_second = parts.reshape(*parts.shape[:-1], -1, self._rate_hz)

        states = self._states_between_seconds(by_second)
        self._state = states[..., -1, :].copy()

        outputs = by_second @ self._samples_to_output
        outputs += states[..., :-1, :] @ self._state_to_output
        return (outputs[0] + 1j * outputs[1]).reshape(*samples.shape[:-1], -1)

    def _states_between_seconds(self, by_second: Array) -> Array:
        """Return the filter's state before each second, and after the last one.

        The recurrence from second to second is solved by a prefix scan. At first each
        state holds only what the second before it left. Each step doubles the number
        of earlier seconds included, so a few steps bring in all of them.
        """
        *leading_shape, second_count, _ = by_second.shape
        states = np.empty((*leading_shape, second_count + 1, _STATE_SIZE))
        states[..., 0, :] = self._state
        states[..., 1:, :] = by_second @ self._samples_to_state

        lag_s = 1
        decay_over_lag = self._state_to_state
        while lag_s <= second_count:
            if np.abs(decay_over_lag).max() <= _NEGLIGIBLE_DECAY:
                break
            states[..., lag_s:, :] += states[..., :-lag_s, :] @ decay_over_lag
            lag_s *= 2
            decay_over_lag = decay_over_lag @ decay_over_lag
        return states
