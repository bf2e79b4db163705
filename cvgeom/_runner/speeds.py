"""Estimates a speed from timed calls, by medians, so that a stall of the machine cannot move it.

A median over all calls would let many small ones outvote a few large ones. So each group of like
calls has its own median ratio, and the groups add up by their time.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._core.types import Array

_FEWEST_CALLS = 5  # Among fewer than these, a stall cannot be told from a slow call.
_MINOR_SHARE = 0.2  # Calls that are too few may take this share of the time, and leave a verdict.
# A busy machine may slow one library more, which no number of calls averages out. So the margin
# covers at least this share of the calls on each side of the median.
_LEAST_REACH = 0.15
_LEVEL = math.log(1.05)
_PRECISE = math.log(1.1)

FASTER, SLOWER, LEVEL = "faster", "slower", "level"
TOO_NOISY, TOO_FEW = "too noisy to tell", "too few calls to tell"


class Estimate(NamedTuple):
    """Holds the seconds that each library would take in all, if no call stalled."""

    opencv: float = 0.0
    cvgeom: float = 0.0
    margin: float = math.inf  # The logarithm of the speed may be out by this much.

    @property
    def speed(self) -> float:
        return self.opencv / self.cvgeom if self.cvgeom else 1.0

    @property
    def bounds(self) -> tuple[float, float]:
        return self.speed / math.exp(self.margin), self.speed * math.exp(self.margin)

    @property
    def is_precise(self) -> bool:
        return self.margin <= _PRECISE

    @property
    def verdict(self) -> str:
        gain = math.log(self.speed)
        if abs(gain) > max(self.margin, _LEVEL):
            return FASTER if gain > 0 else SLOWER
        if self.is_precise:
            return LEVEL
        return TOO_FEW if math.isinf(self.margin) else TOO_NOISY


def _at_speed(faster_time: float, speed: float, margin: float) -> Estimate:
    return Estimate(faster_time * max(speed, 1), faster_time / min(speed, 1), margin)


def _quantiles(values: Array, weights: Array, shares: list[float]) -> list[float]:
    order = np.argsort(values)
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return [float(each) for each in np.interp(shares, middles / weights.sum(), values[order])]


def _by_median(calls: Array, weights: Array, faster_time: float) -> Estimate:
    count = weights.sum() ** 2 / np.square(weights).sum()  # So many equal calls would say as much.
    reach = max(1 / math.sqrt(count), _LEAST_REACH)  # The first is a median's 95% interval.
    gains = np.log(calls[:, 1] / calls[:, 2])
    low, median, high = _quantiles(gains, weights, [0.5 - reach, 0.5, 0.5 + reach])
    margin = (high - low) / 2 if round(count) >= _FEWEST_CALLS else math.inf
    return _at_speed(faster_time, math.exp(median), margin)


def _of_like_calls(calls: Array) -> Estimate:
    counts = calls[:, 0]
    (usual,) = _quantiles(calls[:, 1:3].min(axis=1), counts, [0.5])
    return _by_median(calls, counts, usual * float(counts.sum()))


def _of_unlike_calls(calls: Array) -> Estimate:
    """Weighs each call by the faster library's time, which a stall of the other leaves alone."""
    times = calls[:, 0] * calls[:, 1:3].min(axis=1)
    return _by_median(calls, times, float(times.sum()))


def estimate(groups: Iterable[Array]) -> Estimate:
    """A group has a row for each sampled call: how many it stands for, OpenCV's time, and ours."""
    parts, rare = [], []
    for calls in groups:
        if len(calls) >= _FEWEST_CALLS:
            parts.append(_of_like_calls(calls))
        elif len(calls):
            rare.append(calls)
    if rare:
        parts.append(_of_unlike_calls(np.concatenate(rare)))
    return sum_of(parts)


def sum_of(parts: list[Estimate]) -> Estimate:
    """Adds estimates. Those from too few calls are taken to have the speed of the others."""
    known = [part for part in parts if math.isfinite(part.margin)]
    known_time = sum(min(part.opencv, part.cvgeom) for part in known)
    all_time = sum(min(part.opencv, part.cvgeom) for part in parts)
    if known_time <= (1 - _MINOR_SHARE) * all_time:
        return Estimate(
            math.fsum(part.opencv for part in parts), math.fsum(part.cvgeom for part in parts)
        )
    opencv, cvgeom = sum(part.opencv for part in known), sum(part.cvgeom for part in known)
    margins = (part.margin * max(part.opencv / opencv, part.cvgeom / cvgeom) for part in known)
    scale = all_time / known_time
    return Estimate(opencv * scale, cvgeom * scale, math.hypot(*margins))
