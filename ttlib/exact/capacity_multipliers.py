"""Lagrange multipliers π(t) for the machine's capacity, as a piecewise linear curve over time.

With the capacity constraints dualised, jobs may overlap, but each pays a *charge* for the time that it uses,
like a rent. Each job then picks its own best start, and the dual function is

    L(π) = Σ_j min_{s >= r_j} (f_j(s) + ∫_s^{s + p_j} π(t) dt) - ∫ π(t) dt.

A subgradient at time t is the number of jobs that run at t, less 1. So π rises where jobs crowd, and falls
where the machine is empty. The best π changes slowly with time. We therefore tune a curve through a few
equally spaced *knots*, by Shor's r-algorithm, and double the knots step by step. That takes far fewer
iterations than a multiplier for each tick, or for each job, would.

This module only approximates L, in floating point: it takes the integral over a job as p_j times π at the
job's midpoint. time_indexed.py turns the curve into a valid bound. Fisher (1981) introduces the method.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ttlib.exact.kernels import inlined, kernel, unsigned
from ttlib.exact.problem import Problem
from ttlib.exact.r_algorithm import Floats, RAlgorithm
from ttlib.ticks import Integers

ROUGH_KNOTS = 8, 32, 128  # the first curves: each is cheap beside the next, and gives a schedule early
JOBS_PER_ROUGH_KNOT = 2  # with more knots than this allows, a rough curve would follow single jobs
MAX_KNOTS = 1024  # the work of tuning grows with the cube of the knots, and is some seconds here

ITERATIONS_PER_KNOT = 4  # the r-algorithm needs a few iterations for each dimension
EXTRA_ITERATIONS = 8  # so that the smallest curves get enough, too
GAP_DIVISOR = 4  # a curve with few knots can close only a part of the gap to the incumbent
JOB_STEPS = 20  # the work of finding a job's best start, beside one step for each knot


class ScaledJobs(NamedTuple):
    """The jobs, with time measured so that knot k lies at time k."""

    length: Floats
    release: Floats
    due: Floats
    weight: Floats


class Multipliers(ABC):
    """Some function π for a `problem`. `ends` holds the completion time that each job picks at it."""

    problem: Problem
    ends: Floats

    @abstractmethod
    def at(self, times: Floats) -> Floats:
        """π at each of the times. It is never negative, and it is 0 from the least makespan on."""

    def order(self) -> Integers:
        """The jobs by the completion times that they pick, and then by Smith's rule.

        A job that picks to be early might as well be just in time, so it is sorted by its due date.
        """
        jobs = self.problem.jobs
        return np.lexsort((jobs.processing / jobs.weight, np.maximum(self.ends, jobs.due)))


class CapacityMultipliers(Multipliers):
    """The best curve so far.

    `curve` holds π at the knots, from time 0 to the least makespan, where π is fixed at 0.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # A tick is worth about the weight of the late jobs after it. The first guess is that half are late.
        self.curve = np.array([problem.jobs.weight.sum() / 2, 0.0])
        self.ends = np.zeros(problem.n)

    @property
    def knots(self) -> int:
        """The number of knots that are free to move, which is all but the last."""
        return len(self.curve) - 1

    def refine(self, knots: int) -> None:
        """Double the knots and tune the curve, again and again, until it has at least `knots` free ones."""
        target = max(min(knots, MAX_KNOTS), 2)  # the first guess has one, and is always tuned
        while self.knots < target:
            self._double_knots()

    def refine_roughly(self, knots: int) -> None:
        """As refine(), but with fewer knots if there are few jobs."""
        self.refine(min(knots, self.problem.n // JOBS_PER_ROUGH_KNOT))

    def work_to_tune(self, knots: int) -> int:
        """A rough forecast of the steps that tuning a curve with so many knots takes."""
        iterations = ITERATIONS_PER_KNOT * knots
        return iterations * knots * (knots + self.problem.n) // 2

    def at(self, times: Floats) -> Floats:
        position = np.minimum(times / self.problem.least_makespan, 1) * self.knots
        knot = position.astype(np.int64)
        values = np.append(np.maximum(self.curve, 0), 0)
        return values[knot] + (position - knot) * np.diff(values)[knot]

    def _double_knots(self) -> None:
        """Add a knot between every two, maximise the approximate dual function, and keep the best curve."""
        problem = self.problem
        repeated = self.curve.repeat(2)
        curve = (repeated[:-1] + repeated[1:]) / 2
        knots = len(curve) - 1
        spacing = problem.least_makespan / knots
        processing, release, due, weight = problem.jobs
        jobs = ScaledJobs(processing / spacing, release / spacing, due / spacing, weight.astype(float))

        ascent = RAlgorithm(shift_metric(knots))
        ascent.restart(curve[:-1])  # a view, so that each step moves the curve

        best_value = -np.inf
        subgradient = np.empty(knots + 1)
        midpoints = np.empty(problem.n)
        for _ in range(ITERATIONS_PER_KNOT * knots + EXTRA_ITERATIONS):
            value = approximate_dual(jobs, curve, subgradient, midpoints)
            if value > best_value:
                best_value = value
                self.curve = curve.copy()
                self.ends = (midpoints + jobs.length / 2) * spacing
            gap = abs(problem.cost / spacing - value)
            work = ascent.step(subgradient[:-1].copy(), gap / GAP_DIVISOR)
            problem.spend(work + problem.n * (knots + JOB_STEPS))


def shift_metric(knots: int) -> Floats:
    """A first metric, in which a change at one knot also moves all earlier ones, as a late job would."""
    knots_to_end = np.arange(knots, 0, -1.0)
    return np.minimum.outer(knots_to_end, knots_to_end)


@inlined
def interpolate(curve: Floats, time: float) -> float:
    """The curve's value at a scaled time."""
    knot = int(min(time, len(curve) - 2))
    fraction = min(time - knot, 1.0)
    return curve[knot] + fraction * (curve[knot + 1] - curve[knot])


@kernel
def approximate_dual(jobs: ScaledJobs, curve: Floats, subgradient: Floats, midpoints: Floats) -> float:
    """Return L at this curve. Write a subgradient, and the midpoint that each job picks."""
    last_knot = len(curve) - 1
    value = 0.0
    for knot in range(last_knot + 1):  # subtract the integral of π, by the trapezium rule
        width = 1.0 if knot else 0.5
        subgradient[knot] = -width * (curve[knot] > 0)
        value += subgradient[knot] * curve[knot]

    for job in range(len(midpoints)):
        length = jobs.length[job]
        weight = jobs.weight[job]
        earliest = jobs.release[job] + length / 2  # this and the next are midpoints
        just_in_time = jobs.due[job] - length / 2

        # The job's cost is piecewise linear, so it is least at one of these two times or at a knot.
        least_cost = np.inf
        midpoint = np.inf
        for time in (max(earliest, just_in_time), earliest):
            cost = weight * max(time - just_in_time, 0.0) + length * interpolate(curve, time)
            if cost < least_cost:
                least_cost = cost
                midpoint = time
        for knot in range(int(earliest) + 1, last_knot + 1):
            cost = weight * max(knot - just_in_time, 0.0) + length * curve[unsigned(knot)]
            if cost < least_cost:
                least_cost = cost
                midpoint = float(knot)

        midpoints[job] = midpoint
        value += least_cost
        if midpoint < last_knot:  # share the job's length between the knots on either side
            before = int(midpoint)
            subgradient[before] += length * (before + 1 - midpoint)
            subgradient[before + 1] += length * (midpoint - before)
    return value
