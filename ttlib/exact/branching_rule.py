"""Which window to split, and where: pseudocost branching (Linderoth and Savelsbergh 1999).

A job is a candidate if the linear programme mixes several of its starts. Its window would be split at their
mean, which rules out the mix in both halves. The candidate's *merit* is a first guess at what that is worth.
A *trial* solves the programme in both halves, and shows the *gain*: how far the bounds really rise. A job's
*pseudocost* is the gain per unit of merit in its last trial, and predicts its gain in the next branch.
WindowTree.split() gives trials to the candidates with the best predictions, and keeps the best split.
"""

import math
from typing import NamedTuple

import numpy as np

from ttlib.exact.linear_programme import Mix
from ttlib.exact.r_algorithm import Floats
from ttlib.ticks import Ticks

MAX_CANDIDATES = 32  # kept for a branch; the others are short jobs, or lie almost wholly at one start
OPTIMISM = 2  # an untried job gets so many times the gain per merit of all trials, so that it is soon tried
LEAST_RISE = 0.01  # of the gap: a split that raises only one half's bound still has some worth


class Split(NamedTuple):
    """In one half `job` starts by `time`, and in the other half it starts later."""

    job: int
    time: int
    merit: float


def candidate_splits(jobs: Ticks, mix: Mix) -> list[Split]:
    """The most promising splits for this solution of the linear programme.

    A mix matters if its starts differ in cost, or if they keep the machine busy at different times. The
    second spread counts up to the job's length, beyond which two starts no longer overlap at all. We simply
    add the two, as a tick is worth a unit of cost to a job of weight 1. The merit is the sum times the job's
    length, since a longer job displaces more others. An empty list only means that no split is at hand.
    """
    n = len(jobs.due)

    def mean_by_job(values: Floats) -> Floats:
        return np.bincount(mix.job, mix.share * values, minlength=n).astype(float)

    start = mix.start.astype(float)
    length = jobs.processing[mix.job]
    cost = jobs.weight[mix.job] * np.maximum(start + length - jobs.due[mix.job], 0)
    mean_start = mean_by_job(start)
    cost_spread = np.abs(cost - mean_by_job(cost)[mix.job])
    time_spread = np.minimum(np.abs(start - mean_start[mix.job]), length)
    merit = mean_by_job(cost_spread + time_spread) * jobs.processing

    time = mean_start.astype(np.int64)
    is_later = mix.start > time[mix.job]
    mixed_jobs = np.intersect1d(mix.job[is_later], mix.job[~is_later])  # those with a start in each half
    mixed_jobs = mixed_jobs[merit[mixed_jobs] > 0]  # huge starts can be equal in floating point
    by_merit = mixed_jobs[np.argsort(-merit[mixed_jobs], kind="stable")]
    return [Split(job, int(time[job]), float(merit[job])) for job in by_merit[:MAX_CANDIDATES].tolist()]


def gain_of_split(gap: float, gaps_of_halves: list[float]) -> float:
    """The geometric mean of the rises of the two bounds. It favours a split that raises both.

    A gap is the incumbent's cost less a branch's bound. It is 0 for a half that cannot beat the incumbent.
    """
    rises = [max(gap - half, LEAST_RISE * gap) for half in gaps_of_halves]
    return math.sqrt(math.prod(rises))


class Pseudocosts:
    """What the trials in one tree have shown so far."""

    def __init__(self) -> None:
        self.by_job: dict[int, float] = {}
        self.total_gain = 0.0
        self.total_merit = 0.0

    def expected_gain(self, split: Split) -> float:
        """The gain that a trial of this split would probably show."""
        mean = self.total_gain / self.total_merit if self.total_merit else 1
        return split.merit * self.by_job.get(split.job, OPTIMISM * mean)

    def record(self, split: Split, gain: float) -> None:
        """Learn from a trial."""
        self.by_job[split.job] = gain / split.merit
        self.total_gain += gain
        self.total_merit += split.merit
