"""Lagrange multipliers π(t) for the machine's capacity, as a step function, with an exact dual function.

The dual function is that of capacity_multipliers.py, with each start kept to its job's window. If f_j(s) is
the weighted tardiness of job j when it starts at s, then

    L(π) = Σ_j μ_j - Π(∞),    where Π(t) = ∫_0^t π,
    and μ_j = min_{s in the window of j} (f_j(s) + Π(s + p_j) - Π(s)).

The smooth curve of that module suits jobs of similar length whose dates are all different. If many jobs share
their release or due dates, the best π jumps at those dates. And a long job is poorly judged by π at its
midpoint. So here π is constant on each of some *pieces* of time, whose borders lie on the most common dates
and around the late jobs. Every job pays for exactly the time that it uses. L is computed in whole numbers, so
each value is a valid lower bound. linear_programme.py finds the step function that makes it greatest.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ttlib.exact.capacity_multipliers import Multipliers
from ttlib.exact.fixed_point import MAX_MULTIPLIER, Scale, to_cost, to_fixed
from ttlib.exact.kernels import INFINITY, inlined, kernel, unsigned
from ttlib.exact.lagrangian_bound import coarsest_acyclic_cell_size
from ttlib.exact.problem import Problem, Windows, job_cost
from ttlib.exact.r_algorithm import Floats
from ttlib.ticks import Integers, Ticks, finish_times

JOBS_PER_PIECE = 2.4  # finer pieces add little to the bound, and make the linear programme slower
MAX_PIECES = 800  # between dates, and again for late jobs: the root's programme then takes a few seconds
MIN_PIECES_BETWEEN_DATES = 1.5  # a date within so many mean pieces of a commoner one makes no border
MIN_CELLS_PER_JOB = 8  # a job of mean length covers at least so many cells of a coarse time grid

JOB_STEPS = 30  # the work of finding a job's first piece, and of recording its choice
START_STEPS = 5  # the work of costing one start


class StepFunction(NamedTuple):
    """π in fixed-point units. After the last piece comes one more, of height 0, that never ends."""

    border: Integers  # piece k lasts from border[k] to border[k + 1]
    height: Integers  # π on each piece
    charge: Integers  # Π at the start of each piece


class StepMultipliers(Multipliers):
    """A step function with these `heights` between the `borders`. Making it proves its bound.

    `value` is L. `starts` and `ends` say where each job picks to run, and `prices` holds the μ_j, which it
    pays there. Every window must hold a start. No start in a window may cost more than the incumbent, or
    its fixed-point cost could overflow. A RestrictedProblem that is not yet proved meets both conditions.
    """

    def __init__(self, problem: Problem, borders: Integers, heights: Floats) -> None:
        self.problem = problem
        self.borders = borders
        scale = Scale.fitting(problem.cost)
        max_heights = MAX_MULTIPLIER / np.diff(borders)  # so that Π cannot overflow
        # Unlike clip, fmin and fmax also turn a NaN into a number.
        fixed_heights = np.fmin(np.fmax(heights * scale.factor, 0), max_heights).astype(np.int64)
        self.heights = fixed_heights / scale.factor

        charges = np.append(0, (fixed_heights * np.diff(borders)).cumsum())
        function = StepFunction(np.append(borders, INFINITY), np.append(fixed_heights, 0), charges)
        self.starts = np.empty(problem.n, dtype=np.int64)
        prices = np.empty(problem.n, dtype=np.int64)
        work = pick_starts(problem.jobs, problem.windows, scale, function, self.starts, prices)
        self.ends = (self.starts + problem.jobs.processing).astype(float)
        self.prices = prices / scale.factor

        bound = int(prices.sum() - charges[-1])
        self.value = bound / scale.factor
        self._scale = scale
        # In a schedule that beats the incumbent, no job can pay more than its μ_j plus this slack.
        slack = to_fixed(scale, problem.cutoff) - bound
        self._highest_prices = prices + slack
        problem.prove(to_cost(scale, bound))
        problem.spend(work)

    def at(self, times: Floats) -> Floats:
        pieces = self.borders.searchsorted(times, side="right") - 1
        return np.append(self.heights, 0)[pieces]

    def surviving_windows(self) -> Windows:
        """The windows without the last starts, at which a job's tardiness alone would use up the gap.

        A job that pays more than its μ_j raises the bound by the excess. This is reduced-cost fixing.
        """
        problem = self.problem
        # to_fixed() rounds a cost down by less than one unit, so we add one. to_cost() rounds up.
        highest_costs = [to_cost(self._scale, price + 1) for price in self._highest_prices.tolist()]
        max_costs = np.array([min(cost, problem.cost) for cost in highest_costs])  # so that they fit 64 bits
        return problem.windows.affordable(problem.jobs, max_costs)


def coarse_cell_size(problem: Problem) -> int:
    """The ticks to a cell of a coarse time grid. It is a power of two, so that finer grids share its borders.

    It is fine enough for a state space.
    """
    mean_length = problem.jobs.processing.mean()
    longest_allowed = min(mean_length / MIN_CELLS_PER_JOB, coarsest_acyclic_cell_size(problem))
    return 2 ** max(math.floor(math.log2(longest_allowed)), 0)


def choose_borders(problem: Problem) -> Integers:
    """The borders of the pieces, from time 0 to the least makespan.

    All but the dates are rounded to the cells of a coarse time grid, which can then follow the steps exactly.
    """
    end = problem.least_makespan
    mean_length = end / min(1 + problem.n / JOBS_PER_PIECE, MAX_PIECES)
    dates = common_dates(problem, min_distance=MIN_PIECES_BETWEEN_DATES * mean_length)
    others = np.append(times_between(dates, mean_length), times_of_late_jobs(problem))
    rounded = others - others % coarse_cell_size(problem)
    return np.union1d(dates, rounded.clip(0, end))


def common_dates(problem: Problem, min_distance: float) -> Integers:
    """Time 0, the least makespan, and each date that is not too close to one of them or to a commoner one."""
    end = problem.least_makespan
    all_dates = np.concatenate([problem.jobs.release, problem.jobs.due]).clip(0, end)
    dates, counts = np.unique(all_dates, return_counts=True)
    chosen = np.array([0, end])
    for date in dates[np.argsort(-counts, kind="stable")]:
        if np.abs(chosen - date).min() >= min_distance:
            chosen = np.append(chosen, date)
    return np.sort(chosen)


def times_between(dates: Integers, mean_length: float) -> Integers:
    """Divide the time from each date to the next into pieces of growing length.

    Late jobs crowd right after a date, so π changes fastest there.
    """
    times = []
    for date, next_date in pairwise(dates.tolist()):
        distance = next_date - date
        pieces = round(distance / mean_length)
        times += [date + distance * k**2 // pieces**2 for k in range(1, pieces)]
    return np.array(times, dtype=np.int64)


def times_of_late_jobs(problem: Problem) -> Integers:
    """When the incumbent's late jobs start and end, or an even sample of those times if there are too many.

    Within one piece, all jobs may start at once. Where late jobs queue, a long piece would hide their cost.
    """
    order = problem.order
    ends = finish_times(problem.jobs, order)
    starts = ends - problem.jobs.processing[order]
    is_late = ends > problem.jobs.due[order]
    times = np.union1d(starts[is_late], ends[is_late])
    return times[:: 1 + len(times) // MAX_PIECES]


@kernel
def pick_starts(
    jobs: Ticks, windows: Windows, scale: Scale, function: StepFunction, starts: Integers, prices: Integers
) -> int:
    """Write for each job the start of least cost plus charge, and that sum. Return the work done."""
    border = function.border
    work = 0
    for job in range(len(starts)):
        length = jobs.processing[job]
        just_in_time = jobs.due[job] - length
        latest = windows.latest[job]
        start = windows.earliest[job]
        start_piece = end_piece = find_piece(border, start)
        least = INFINITY

        # Cost plus charge is linear until the job's start or end meets a border, or it becomes late.
        while True:
            end = start + length
            start_piece = advance(border, start_piece, start)
            end_piece = advance(border, end_piece, end)
            cost = to_fixed(scale, job_cost(jobs, job, end))
            if cost >= least:  # later starts cost still more, and no charge is negative
                break
            cost += charge_before(function, end_piece, end) - charge_before(function, start_piece, start)
            if cost < least:
                least = cost
                starts[job] = start
            work += START_STEPS
            if start >= latest:
                break
            next_corner = min(border[unsigned(start_piece + 1)], border[unsigned(end_piece + 1)] - length)
            if start < just_in_time:
                next_corner = min(next_corner, just_in_time)
            start = min(next_corner, latest)

        prices[job] = min(least, MAX_MULTIPLIER)  # capped, so that their sum cannot overflow
        work += JOB_STEPS
    return work


@inlined
def find_piece(border: Integers, time: int) -> int:
    """The piece in which `time` lies, by bisection."""
    low = 0
    high = len(border) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if border[unsigned(middle)] <= time:
            low = middle
        else:
            high = middle
    return low


@inlined
def advance(border: Integers, piece: int, time: int) -> int:
    """The piece in which `time` lies, if that is `piece` or one soon after it."""
    while border[unsigned(piece + 1)] <= time:
        piece += 1
    return piece


@inlined
def charge_before(function: StepFunction, piece: int, time: int) -> int:
    """Π at a time within this piece."""
    k = unsigned(piece)
    return function.charge[k] + function.height[k] * (time - function.border[k])
