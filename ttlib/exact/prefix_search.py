"""A best-first search on prefixes, for jobs of equal weight. Lawler's decomposition gives its bounds.

A *prefix* is the beginning of a schedule. Without their release dates, the jobs after it form an instance of
1||ΣT_j, which the decomposition of Lawler (1977) solves exactly (lawler.py). So

    bound(prefix) = cost of the prefix + optimum of the other jobs, all released when the prefix ends.

Ignoring release dates errs most at the start of the schedule, while few jobs have arrived. Branching on the
first few jobs therefore often closes the gap. The search always takes the prefix of least bound, and that
bound holds for the whole problem. A bound is costly, so a child carries its parent's until its own turn
comes. The dominance rules are those of beam search.
"""

import heapq
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ttlib.exact.dispatch import dispatch_in_order
from ttlib.exact.dominance import dominates, interchange_is_better, list_branches
from ttlib.exact.kernels import INFINITY, kernel, run
from ttlib.exact.lawler import LawlerDecomposition
from ttlib.exact.problem import JobOrders, Problem, job_cost, job_end
from ttlib.ticks import Flags, Integers, Ticks, total_cost

MAX_BYTES = 60 * 2**20  # this search's share of the solver's 700 MB
PREFIX_BYTES = 450  # what Python needs for a prefix, beside its key and its set of jobs
PREFIX_STEPS = 40_000  # the work in Python each time that a prefix is taken from the heap
BRANCHING_STEPS_PER_JOB = 8  # the work of listing a prefix's branches


class Prefix(NamedTuple):
    """A node of the search. Prefixes compare by bound, then longest first, then in the canonical order."""

    bound: int
    jobs_left: int
    key: bytes  # the start and rank of each job as big-endian numbers, which sort in the canonical order
    end: int
    cost: int
    job_set: int  # a bit for each job in the prefix
    has_own_bound: bool = False

    def order(self) -> Integers:
        """The jobs of the prefix, first to last."""
        starts_and_ranks = np.frombuffer(self.key, dtype=">i8")
        return starts_and_ranks[1::2].astype(np.int64)


class PrefixSearch:
    """The open prefixes of a problem with equal weights. They last from one call of explore() to the next."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.heap = [Prefix(bound=0, jobs_left=problem.n, key=b"", end=0, cost=0, job_set=0)]
        self.by_job_set: dict[int, list[Prefix]] = {}  # every prefix that was made, but the empty one
        self.bytes = 0

    @property
    def has_branched(self) -> bool:
        """Whether the search has got beyond the empty prefix."""
        return bool(self.by_job_set)

    @property
    def bound(self) -> int:
        """The least bound of an open prefix. The problem may have a higher one from another method."""
        return self.heap[0].bound if self.heap else INFINITY

    def explore(self, budget: int) -> Integers | None:
        """Search for about `budget` steps, and give the problem the schedules and bounds that are found.

        Return the best schedule met in this call, if any, as a start for local search.
        """
        problem = self.problem
        heap = self.heap
        if not self._can_go_on():
            return None
        decomposition = LawlerDecomposition(problem, budget)
        stop = problem.work + budget
        best_order = None
        best_cost = INFINITY
        while heap and self._can_go_on() and problem.work < stop:
            if heap[0].has_own_bound:
                self._branch(heapq.heappop(heap))
            elif self._is_dominated(heap[0]):
                heapq.heappop(heap)
            elif (order := self._bound_first(decomposition, stop - problem.work)) is not None:
                cost = total_cost(problem.jobs, order)
                if cost < best_cost:
                    best_order = order
                    best_cost = cost
                    problem.offer(order)
            problem.prove(self.bound)
            problem.spend(PREFIX_STEPS)
        return best_order

    def _can_go_on(self) -> bool:
        return not self.problem.proved and self.bytes <= MAX_BYTES

    def _bound_first(self, decomposition: LawlerDecomposition, budget: int) -> Integers | None:
        """Give the first prefix of the heap its own bound, if `budget` is enough.

        If the prefix may still beat the incumbent, return a schedule that follows its relaxed solution.
        """
        prefix = self.heap[0]
        first_jobs = prefix.order()
        solution = decomposition.solve(first_jobs, prefix.end, budget)
        if solution is None:
            return None
        cost_of_rest, order_of_rest = solution
        bound = max(prefix.bound, prefix.cost + cost_of_rest)
        heapq.heapreplace(self.heap, prefix._replace(bound=bound, has_own_bound=True))
        if bound >= self.problem.cost:
            return None
        return dispatch_in_order(self.problem, np.append(first_jobs, order_of_rest), fixed=len(first_jobs))

    def _is_dominated(self, prefix: Prefix) -> bool:
        weight_left = prefix.jobs_left  # every weight is 1
        return any(
            dominates(rival.end, rival.cost, prefix.end, prefix.cost, weight_left, rival.key < prefix.key)
            for rival in self.by_job_set.get(prefix.job_set, ())
        )

    def _branch(self, prefix: Prefix) -> None:
        """Put on the heap each child of `prefix` that is not dominated."""
        jobs = self.problem.jobs
        for job in self._next_jobs(prefix):
            end = int(job_end(jobs, job, prefix.end))
            start = end - jobs.processing[job]
            child = Prefix(
                bound=prefix.bound,
                jobs_left=prefix.jobs_left - 1,
                key=prefix.key + struct.pack(">qq", start, job),
                end=end,
                cost=prefix.cost + int(job_cost(jobs, job, end)),
                job_set=prefix.job_set | (1 << job),
            )
            if not self._is_dominated(child):
                self.by_job_set.setdefault(child.job_set, []).append(child)
                heapq.heappush(self.heap, child)
                self.bytes += PREFIX_BYTES + len(child.key) + self.problem.n // 8

    def _next_jobs(self, prefix: Prefix) -> list[int]:
        """The jobs that the dominance rules allow after `prefix`, in the canonical order."""
        problem = self.problem
        order = prefix.order()
        scheduled = np.zeros(problem.n, dtype=np.bool_)
        scheduled[order] = True
        allowed = np.empty_like(scheduled)
        found = np.empty(problem.n + 1, dtype=np.int64)
        run(
            problem,
            list_next_jobs,
            problem.jobs,
            problem.orders,
            order,
            scheduled,
            prefix.end,
            allowed,
            found,
        )
        count = found[-1]
        return found[:count].tolist()


@kernel
def list_next_jobs(
    jobs: Ticks,
    orders: JobOrders,
    prefix: Integers,
    scheduled: Flags,
    now: int,
    allowed: Flags,
    found: Integers,
) -> Iterator[int]:
    """Write the jobs that may follow `prefix` to the front of `found`, and their number to its last entry."""
    candidates = list_branches(jobs, orders, scheduled, now, True, allowed, found)
    count = 0
    for job in found[:candidates]:
        if len(prefix):
            last_job = prefix[-1]
            last_start = now - jobs.processing[last_job]
            if interchange_is_better(jobs, last_job, job, last_start, last_start):
                continue
        found[count] = job
        count += 1
    found[-1] = count
    yield BRANCHING_STEPS_PER_JOB * len(scheduled)
