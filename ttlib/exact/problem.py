"""The instance as the solver sees it: normalised, numbered by rank, and sorted in the orders it needs.

Normalising changes no optimal order. Jobs of weight 0 are set aside, and go last, where they delay nobody.
Time is shifted so that the first release is at 0. Times and weights are divided by their common factors.

The jobs are then numbered by due date, then by processing time, then by falling weight. A job's number is
called its *rank*. The dominance rules settle ties by it (see dominance.py).
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttlib.exact.kernels import inlined
from ttlib.search import Search
from ttlib.ticks import Integers, Order, Ticks, finish_times

# The preemptive bound scans a counter for each distinct processing time, so there must not be too many.
MAX_LENGTH_CLASSES = 1024


@inlined
def job_end(jobs: Ticks, job: int, now: int) -> int:
    """The completion time of `job`, if it goes next on a machine that is free from `now`."""
    return max(now, jobs.release[job]) + jobs.processing[job]


@inlined
def job_cost(jobs: Ticks, job: int, end: int) -> int:
    """The weighted tardiness of `job`, if it is completed at `end`."""
    return jobs.weight[job] * max(end - jobs.due[job], 0)


class Windows(NamedTuple):
    """Per job, the first and the last time at which it may start."""

    earliest: Integers
    latest: Integers

    def affordable(self, jobs: Ticks, max_cost: int | Integers) -> "Windows":
        """These windows without the starts at which a job's weighted tardiness exceeds `max_cost`."""
        last_affordable = jobs.due - jobs.processing + max_cost // jobs.weight
        return self._replace(latest=np.minimum(self.latest, last_affordable))


class JobOrders(NamedTuple):
    """The jobs in the orders that bounds and dominance rules walk through. A length is a processing time."""

    by_release: Integers
    by_length: Integers
    by_ratio: Integers  # by rising p / w, which is Smith's rule
    class_length: Integers  # the distinct lengths, rising; if there are too many, a sample with the least
    length_class: Integers  # per job, the last class whose length is at most the job's
    weighted: bool  # whether the weights differ


def sort_jobs(jobs: Ticks) -> JobOrders:
    """Sort normalised jobs in each of the ways that the solver needs."""
    by_release = jobs.release.argsort(kind="stable")
    by_length = jobs.processing.argsort(kind="stable")
    weighted = max(jobs.weight.tolist()) > 1
    by_ratio = (jobs.processing / jobs.weight).argsort(kind="stable") if weighted else by_length

    lengths = sorted(set(jobs.processing.tolist()))
    stride = 1 + len(lengths) // MAX_LENGTH_CLASSES
    class_length = np.array(lengths[::stride], dtype=np.int64)
    length_class = class_length.searchsorted(jobs.processing, side="right") - 1
    return JobOrders(by_release, by_length, by_ratio, class_length, length_class, weighted)


class Problem(Search):
    """A search on the normalised instance. It passes schedules, bounds and work on to the caller's search.

    As in any Search, `order` and `cost` are the incumbent, `bound` is the best lower bound, and `work` counts
    steps. The caller's search is `whole`, and a cost here is worth `unit` times as much there. At least one
    job must have a weight.
    """

    def __init__(self, whole: Search) -> None:
        processing, release, due, weight = whole.jobs
        ranked = np.lexsort((-weight, processing, due, weight == 0))  # the last key decides first
        self.n = int(np.count_nonzero(weight))
        self.members = ranked[: self.n]  # per rank, the job's number in the caller's instance
        self.weightless = ranked[self.n :]

        # The three kinds of time share one array, as calls to numpy are much of the time of a small solve.
        times = np.array([processing, np.maximum(release, 0), due]).take(self.members, axis=1)
        first_release = min(times[1].tolist())
        if first_release > 0:
            times[1:] -= first_release
        time_unit = math.gcd(*times.ravel().tolist())
        if time_unit > 1:
            times //= time_unit
        weight_unit = math.gcd(*weight.tolist())
        jobs = Ticks(times[0], times[1], times[2], weight[self.members] // weight_unit)

        super().__init__(jobs, seed=whole.seed)
        self.whole = whole
        self.unit = time_unit * weight_unit
        self.orders = sort_jobs(jobs)
        self._pass_on_incumbent()

    @cached_property
    def least_makespan(self) -> int:
        """The earliest time by which all jobs can be done. Taking them in order of release achieves it."""
        return int(finish_times(self.jobs, self.orders.by_release)[-1])

    @cached_property
    def horizon(self) -> int:
        """A time by which every schedule has ended, if it starts each job as early as its order allows."""
        return int(self.jobs.release.max() + self.jobs.processing.sum())

    @cached_property
    def windows(self) -> Windows:
        """When each job may start. Only a branch of window_branching.py narrows these."""
        return Windows(self.jobs.release, self.horizon - self.jobs.processing)

    @property
    def cutoff(self) -> int:
        """The highest cost that would improve on the incumbent. Costs are whole numbers."""
        return self.cost - 1

    def offer(self, order: Order) -> None:
        """Make `order` the incumbent if it is cheaper, here and in the caller's search."""
        super().offer(order)
        self._pass_on_incumbent()

    def prove(self, bound: int) -> None:
        """Record that the incumbent is optimal, or else that the optimum is at least `bound`."""
        super().prove(bound)
        self.whole.prove(self.bound * self.unit)

    def spend(self, work: int) -> None:
        """Count steps of work. The caller's search raises LimitReached when it must stop."""
        self.work += int(work)
        self.whole.spend(work)

    def _pass_on_incumbent(self) -> None:
        cost = self.cost * self.unit
        if cost < self.whole.cost:
            order = np.concatenate([self.members[self.order], self.weightless])
            self.whole.best = order, cost
