"""First schedules by non-delay dispatching: whenever the machine is free, start the best available job.

The priority index is the weighted modified due date (WMDD) of Kanet and Li (2004), least first:

    max(p_j, d_j - t) / w_j    at time t.

The same kernel also turns the order of a relaxed solution, which may ignore release dates or overlap jobs,
into a sensible schedule. That is list scheduling, and serves as the solver's Lagrangian heuristic.
"""

from collections.abc import Iterator

import numpy as np

from ttlib.exact.capacity_multipliers import Multipliers
from ttlib.exact.kernels import INFINITY, SLICE, kernel, run
from ttlib.exact.moves import EARLIER, make_move
from ttlib.search import Search
from ttlib.ticks import Integers, Ticks

MIN_WEIGHT = 1e-20  # stands in for a weight of 0, which cannot be divided by
WAITING_FACTOR = 2  # times the mean length: a shorter job does little harm if it starts too soon
CANDIDATE_STEPS = 2  # the work of looking at one job for one position


def dispatch_greedily(search: Search) -> None:
    """Offer the order of WMDD to `search`. Weights mislead if no job need be late, so also try without."""
    jobs = search.jobs
    order = search.order.copy()
    run(search, weighted_mdd, jobs, order, 0, offer=order)
    if jobs.weight.min() < jobs.weight.max():
        unweighted = jobs._replace(weight=np.ones_like(order))
        run(search, weighted_mdd, unweighted, order, 0, offer=order)


def dispatch_in_order(
    search: Search, order: Integers, fixed: int = 0, ready: Integers | None = None
) -> Integers:
    """Follow `order`, but after its first `fixed` jobs never wait for one job while another is ready.

    A job is ready at its release date, unless `ready` gives other times.
    """
    jobs = search.jobs if ready is None else search.jobs._replace(release=ready)
    order = order.copy()
    if jobs.release.any():
        # With due dates so late that no job comes near them, WMDD takes the jobs in order of due date.
        far_future = jobs.release.max() + 2 * jobs.processing.sum()
        position = order.argsort()
        listed = jobs._replace(due=far_future + position, weight=np.ones_like(order))
        run(search, weighted_mdd, listed, order, fixed)
    return order


def dispatch_by_multipliers(capacity: Multipliers) -> Integers:
    """The order that the capacity multipliers suggest.

    Among many jobs, local search is slow to settle which shall be late. The multipliers say so at once.
    """
    return dispatch_in_order(capacity.problem, capacity.order())


def dispatch_with_waiting(capacity: Multipliers) -> Integers:
    """The same, but a long job that picks to be late is not started before the time that it picks.

    Otherwise it would take the first idle moment, however short, and make the jobs after it late.
    """
    problem = capacity.problem
    jobs = problem.jobs
    is_long = jobs.processing > WAITING_FACTOR * jobs.processing.mean()
    waits = is_long & (capacity.ends > jobs.due)
    picked_start = (capacity.ends - jobs.processing).astype(np.int64)
    ready = np.where(waits, picked_start, problem.windows.earliest)
    return dispatch_in_order(problem, capacity.order(), ready=ready)


@kernel
def weighted_mdd(jobs: Ticks, order: Integers, fixed: int) -> Iterator[int]:
    """Rearrange order[fixed:]. Of the jobs that can start soonest, the one of least index goes next."""
    n = len(order)
    now = 0
    work = 0
    for position in range(n):
        chosen = position
        earliest_start = INFINITY
        least_index = np.inf
        stop = position + 1 if position < fixed else n
        for candidate in range(position, stop):
            job = order[candidate]
            start = max(now, jobs.release[job])
            if start <= earliest_start:
                index = max(jobs.processing[job], jobs.due[job] - start) / max(jobs.weight[job], MIN_WEIGHT)
                if start < earliest_start or index < least_index:
                    chosen = candidate
                    earliest_start = start
                    least_index = index
        now = earliest_start + jobs.processing[order[chosen]]
        make_move(order, EARLIER, position, chosen)
        work += CANDIDATE_STEPS * (n - position)
        if work > SLICE:
            yield work
            work = 0
    yield work
