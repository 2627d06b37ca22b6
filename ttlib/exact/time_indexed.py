"""The time-indexed relaxation: a valid bound from the capacity multipliers, and reduced-cost fixing.

Let Π(t) be the sum of the multipliers π over all ticks before t. A job that starts at s pays the *charge*
Π(s + p_j) - Π(s). A feasible schedule uses each tick at most once, and π >= 0. So for any π,

    L(π) = Σ_j μ_j - Π(horizon),    where μ_j = min_s (f_j(s) + Π(s + p_j) - Π(s)),

is a lower bound (Fisher 1981). The *reduced cost* of a start is the amount by which it exceeds μ_j. Forcing
that start raises the bound by its reduced cost, so the start is ruled out if the bound then passes the
cutoff. The starts that survive become the states of state_space.py, and the μ_j its first multipliers.

On a long horizon, time is divided into *cells* of several ticks. π is constant within a cell, and a start
stands for the cheapest start within its cell, so the bound stays valid.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttlib.exact.capacity_multipliers import Multipliers
from ttlib.exact.completion_bounds import CompletionBounds, LateStarts, charge_until
from ttlib.exact.dominance import due_order_starts
from ttlib.exact.fixed_point import MAX_MULTIPLIER, NO_PATH, Scale, to_cost, to_fixed
from ttlib.exact.graph import EMPTY, NO_GRAPH
from ttlib.exact.kernels import copy, inlined, kernel, run
from ttlib.exact.problem import Problem, Windows, job_cost
from ttlib.ticks import Integers, Ticks

ROUNDING_MARGIN = 4  # fixed-point units: more than rounding can bend a linear piece of cost plus charge
CELLS_PER_ROW = 8  # of the table of late starts, which is then small enough for the processor's cache
CELLS_PER_SLICE = 64  # between two looks at the limits
EXACT_START_STEPS = 4  # the work of costing one start in a cell of one tick
COARSE_START_STEPS = 24  # and in a longer cell, which has four candidates and needs divisions


class TimeGrid(NamedTuple):
    """The cells of time, and what is needed to cost a start in one."""

    scale: Scale
    cell_size: int  # ticks
    cells: int
    charges: Integers  # Π at the start of each cell, and beyond the last; empty if nothing is charged
    windows: Windows
    cutoff: int  # the highest cost that would improve on the incumbent


class Starts(NamedTuple):
    """The pairs of a cell and a job that reduced-cost fixing leaves, by cell and then by length."""

    grid: TimeGrid
    multipliers: Integers  # μ, per job
    cell: Integers
    job: Integers
    to_sink: Integers  # a lower bound on the path from each start to the end of the schedule
    late_starts: LateStarts  # for beam search, which uses them beside the state space


class TimeIndexedRelaxation:
    """The relaxation at fixed capacity multipliers. Building it proves its bound.

    `cost[cell, job]` is the job's weighted tardiness plus its charge, `multipliers` holds the μ_j, and
    `bound` is L(π). All three are in fixed-point units.
    """

    def __init__(self, problem: Problem, cell_size: int, capacity: Multipliers) -> None:
        self.problem = problem
        self.grid = make_grid(problem, cell_size, capacity)
        self.cost = np.empty((self.grid.cells, problem.n), dtype=np.int64)
        run(problem, fill_costs, problem.jobs, self.grid, self.cost)
        largest_safe = min(MAX_MULTIPLIER, NO_PATH // problem.n)  # so that their sum cannot overflow
        self.multipliers = np.minimum(self.cost.min(axis=0), largest_safe)
        self.bound = int(self.multipliers.sum() - self.grid.charges[-1])
        problem.prove(to_cost(self.grid.scale, self.bound))

    @property
    def gap(self) -> int:
        """The highest reduced cost that a start can have in a schedule that beats the incumbent."""
        return to_fixed(self.grid.scale, self.problem.cutoff) - self.bound

    def completion_bounds(self) -> CompletionBounds:
        """Bounds for beam search: from time t, the jobs left cost at least Σ μ_j - (Π(horizon) - Π(t))."""
        grid = self.grid
        to_sink = np.full(len(grid.charges), -grid.charges[-1])
        charges_only = NO_GRAPH._replace(charges=grid.charges)
        bounds = CompletionBounds(self.multipliers, grid.scale, grid.cell_size, to_sink, charges_only)
        return bounds._replace(late_starts=self.late_starts)

    @cached_property
    def late_starts(self) -> LateStarts:
        """For each job and time, the least cost plus charge of a start at that time or later."""
        grid = self.grid
        rows = (grid.cells + CELLS_PER_ROW - 1) // CELLS_PER_ROW
        least_from = np.empty((rows, self.problem.n), dtype=np.int64)
        least_so_far = np.full(self.problem.n, MAX_MULTIPLIER)  # capped, so that no sum can overflow
        fill_late_starts(self.cost, least_so_far, least_from)
        self.problem.spend(self.cost.size)
        return LateStarts(least_from, CELLS_PER_ROW * grid.cell_size, grid.charges)

    def surviving_starts(self, max_starts: int) -> Starts | None:
        """The starts that may occur in a schedule that beats the incumbent, or None if there are too many."""
        jobs = self.problem.jobs
        grid = self.grid
        survives = self.cost <= self.multipliers + self.gap
        if not jobs.release.any():
            survives &= due_order_starts(jobs, grid.cell_size, survives)
        if np.count_nonzero(survives) > max_starts:
            return None

        by_length = self.problem.orders.by_length
        cell, place = np.nonzero(survives[:, by_length])
        job = by_length[place]
        reduced_cost = self.cost[cell, job] - self.multipliers[job]
        to_sink = reduced_cost - grid.charges[-1]
        if grid.cell_size == 1:  # paths then respect the capacity exactly, and need no charges
            to_sink += grid.charges[cell]
            grid = grid._replace(charges=EMPTY)
        return Starts(grid, self.multipliers, cell, job, to_sink, self.late_starts)


def make_grid(problem: Problem, cell_size: int, capacity: Multipliers) -> TimeGrid:
    """A grid over the problem's horizon, in which each cell takes the value of π at its middle."""
    scale = Scale.fitting(problem.cost)
    cells = (problem.horizon + cell_size - 1) // cell_size
    middles = cell_size * (np.arange(cells) + 0.5)
    cell_charges = cell_size * capacity.at(middles) * scale.factor
    running_total = np.concatenate([[0], cell_charges, [0]]).cumsum()
    charges = np.fmin(running_total, MAX_MULTIPLIER).astype(np.int64)
    return TimeGrid(scale, cell_size, cells, charges, problem.windows, problem.cutoff)


@kernel
def fill_costs(jobs: Ticks, grid: TimeGrid, cost: Integers) -> Iterator[int]:
    """Write the cost of every start into `cost[cell, job]`."""
    n = len(jobs.due)
    start_steps = EXACT_START_STEPS if grid.cell_size == 1 else COARSE_START_STEPS
    for cell in range(len(cost)):
        for job in range(n):
            cost[cell, job] = start_cost(jobs, grid, job, cell)
        if cell % CELLS_PER_SLICE == 0:
            yield CELLS_PER_SLICE * n * start_steps


@kernel
def fill_late_starts(cost: Integers, least_so_far: Integers, least_from: Integers) -> None:
    """Go backward through `cost[cell, job]`, and write each job's least cost so far at the start of a row."""
    for cell in range(len(cost) - 1, -1, -1):
        for job in range(len(least_so_far)):
            least_so_far[job] = min(least_so_far[job], cost[cell, job])
        if cell % CELLS_PER_ROW == 0:
            copy(least_so_far, least_from[cell // CELLS_PER_ROW])


@inlined
def start_cost(jobs: Ticks, grid: TimeGrid, job: int, cell: int) -> int:
    """The least weighted tardiness plus charge of `job`, if it starts in `cell`, in fixed-point units.

    It is NO_PATH if the cell is outside the job's window, or if its tardiness alone would pass the cutoff.
    """
    length = jobs.processing[job]
    size = grid.cell_size
    first_end = max(cell * size, grid.windows.earliest[job]) + length
    last_end = min((cell + 1) * size - 1, grid.windows.latest[job]) + length
    if first_end > last_end or job_cost(jobs, job, first_end) > grid.cutoff:
        return NO_PATH
    if size == 1:
        charge = grid.charges[first_end] - grid.charges[cell] if len(grid.charges) else 0
        return to_fixed(grid.scale, job_cost(jobs, job, first_end)) + charge

    last_end = min(last_end, jobs.due[job] + grid.cutoff // jobs.weight[job])
    cell_border = last_end - last_end % size
    # The sum is linear in the job's end, except where that passes the due date or enters another cell.
    least = NO_PATH
    for corner in (first_end, last_end, jobs.due[job], cell_border):
        end = min(max(corner, first_end), last_end)
        charge = charge_until(grid.charges, size, end) - charge_until(grid.charges, size, end - length)
        least = min(least, to_fixed(grid.scale, job_cost(jobs, job, end)) + charge)
    return least - ROUNDING_MARGIN
