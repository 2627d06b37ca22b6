"""The linear programme whose dual solution is the best step function of step_multipliers.py.

A variable x_js is the *share* of job j that starts at time s. A whole job with that start has the weighted
tardiness f_j(s), and runs for the time u_jsk in piece k of the step function. The programme is

    minimise    Σ f_j(s) x_js
    subject to  Σ_s x_js = 1                            for each job j      (dual value μ_j)
                Σ u_jsk x_js <= the length of piece k   for each piece k    (dual value -π_k).

There are too many starts to list, so we use column generation. HiGHS (Huangfu and Hall 2018) solves the
programme over the starts that are known. At its π, each job then picks its best start, and the starts that
cost less than μ_j become new columns. All branches of window_branching.py share one programme, and each
switches off the starts outside its windows. From its parent's basis, a branch needs few simplex iterations.

No proof rests on HiGHS or on its rounding. It only suggests π, whose bound is computed in whole numbers.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ttlib.exact.problem import Problem
from ttlib.exact.r_algorithm import Floats
from ttlib.exact.step_multipliers import StepMultipliers
from ttlib.search import Clock
from ttlib.ticks import Integers, finish_times

HIGHS_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",  # it would set the basis aside
    "simplex_scale_strategy": 0,  # none, as we choose the units
    "simplex_strategy": 0,  # HiGHS picks the dual method after a split, and the primal after new columns
    "simplex_dual_edge_weight_strategy": 1,  # Devex pricing, which needs no set-up for another basis
    "simplex_iteration_limit": 500,  # between two looks at the caller's limits on time and work
}
MAX_ITERATIONS_PER_ROW = 20  # far more than is usual: it only ends a run that numerical trouble has stalled
SKIPPING_FACTOR = 100  # times the incumbent's cost, for leaving a job out: only a last resort
TOLERANCE = 0.003  # × (incumbent's cost - bound): columns are added until they could gain less than this
NEGLIGIBLE = 1e-6  # a share or a reduced cost below this is a rounding error

RUN_STEPS_PER_COLUMN = 700  # the work of setting up a run of the simplex method, and of reading its result
ITERATION_STEPS = 15_000  # the work of one of its iterations
ITERATION_STEPS_PER_ROW = 12  # on top of that


class Mix(NamedTuple):
    """The positive variables x_js of a solution: for each, the job j, the start s and the value."""

    job: Integers
    start: Integers
    share: Floats


@dataclass
class Basis:
    """A basis as HiGHS gives it, and the number of columns that it covers."""

    statuses: Any
    columns: int


class Solution(NamedTuple):
    """The best multipliers met, the last primal solution, and a basis that speeds up a similar programme."""

    multipliers: StepMultipliers
    mix: Mix
    basis: Basis


class LinearProgramme:
    """The programme over the starts that are known so far.

    The first n columns each leave a job out. They keep the programme feasible whatever the windows are.
    Column n + c then stands for `job[c]` starting at `start[c]`. The `borders` of the pieces rise from 0, and
    time after the last one is unlimited.
    """

    def __init__(self, problem: Problem, borders: Integers) -> None:
        with Clock.stopped():  # loading code counts toward no limit
            import highspy

        self.highs: Any = highspy.Highs()
        self.nonbasic = highspy.HighsBasisStatus.kLower
        self.unfinished = highspy.HighsModelStatus.kIterationLimit
        for option, value in HIGHS_OPTIONS.items():
            self.highs.setOptionValue(option, value)

        self.n = n = problem.n
        self.jobs = problem.jobs
        self.borders = borders
        # In these units, the numbers that HiGHS sees are of moderate size.
        self.time_unit = self.jobs.processing.mean()
        self.cost_unit = self.time_unit * self.jobs.weight.mean()

        capacities = np.diff(borders) / self.time_unit
        lower = np.append(np.ones(n), np.full(len(capacities), -np.inf))
        upper = np.append(np.ones(n), capacities)
        self.highs.addRows(len(lower), lower, upper, 0, [], [], [])

        cost_of_skipping = np.full(n, SKIPPING_FACTOR * problem.cost / self.cost_unit)
        self._add_columns(cost_of_skipping, column=np.arange(n), row=np.arange(n), entry=np.ones(n))

        self.job = np.zeros(0, dtype=np.int64)
        self.start = np.zeros(0, dtype=np.int64)
        self.is_on = np.zeros(0, dtype=np.bool_)
        self.known: set[tuple[int, int]] = set()
        ends = finish_times(self.jobs, problem.order)
        self._add_starts(problem.order, ends - self.jobs.processing[problem.order])

    def solve(self, problem: Problem, guess: Floats, basis: Basis | None = None) -> Solution:
        """Solve the programme within the windows of `problem`, which is one branch.

        Each StepMultipliers that is made raises the bound of `problem`, and that may end the search early.
        `guess` holds the heights of a step function to begin with, and `basis` is from a similar programme.
        """
        best = StepMultipliers(problem, self.borders, guess)
        if basis is None:
            self._add_starts(np.arange(self.n), best.starts)
        else:  # where a split has raised a job's earliest start, its window may have no column yet
            postponed = np.flatnonzero(problem.windows.earliest > self.jobs.release)
            self._add_starts(postponed, best.starts[postponed])
        self._keep_to_windows(problem)
        if basis is not None:
            self._restore(basis)

        while True:
            value, job_duals, heights = self._run_simplex(problem)
            multipliers = StepMultipliers(problem, self.borders, heights)
            if multipliers.value > best.value:
                best = multipliers
            if problem.proved or value - best.value < TOLERANCE * (problem.cost - best.value):
                break
            # A job's price is the cost plus charge of the start that it picks.
            reduced_costs = (multipliers.prices - job_duals) / self.cost_unit
            improving = np.flatnonzero(reduced_costs < -NEGLIGIBLE)
            if not self._add_starts(improving, multipliers.starts[improving]):
                break

        shares = np.array(self.highs.getSolution().col_value[self.n :])
        used = np.flatnonzero(shares > NEGLIGIBLE)
        used = used[self.is_on[used]]  # they all are, unless HiGHS has failed
        mix = Mix(self.job[used], self.start[used], shares[used])
        return Solution(best, mix, Basis(self.highs.getBasis(), self.highs.getNumCol()))

    def _run_simplex(self, problem: Problem) -> tuple[float, Floats, Floats]:
        """Solve over the columns that are on. Return the value, μ and π, in the problem's own units."""
        highs = self.highs
        rows = highs.getNumRow()
        iteration_steps = ITERATION_STEPS + ITERATION_STEPS_PER_ROW * rows
        iterations_left = MAX_ITERATIONS_PER_ROW * rows
        while iterations_left > 0:
            highs.run()
            iterations = max(highs.getInfo().simplex_iteration_count, 1)
            iterations_left -= iterations
            problem.spend(RUN_STEPS_PER_COLUMN * highs.getNumCol() + iteration_steps * iterations)
            if highs.getModelStatus() != self.unfinished:
                break

        value = self.cost_unit * highs.getInfo().objective_function_value
        duals = np.zeros(rows)  # these stand in if HiGHS has failed
        if highs.getSolution().dual_valid:
            duals = self.cost_unit * np.array(highs.getSolution().row_dual)
        return value, duals[: self.n], -duals[self.n :] / self.time_unit

    def _restore(self, basis: Basis) -> None:
        """Let the next run begin from `basis`, which is first extended to any columns added since."""
        added = self.highs.getNumCol() - basis.columns
        if added:
            basis.statuses.col_status += [self.nonbasic] * added
            basis.columns += added
        self.highs.setBasis(basis.statuses)

    def _keep_to_windows(self, problem: Problem) -> None:
        """Switch on the starts within the problem's windows, and the others off by an upper bound of 0."""
        earliest, latest = problem.windows
        is_on = (earliest[self.job] <= self.start) & (self.start <= latest[self.job])
        changed = np.flatnonzero(is_on != self.is_on)
        upper = np.where(is_on[changed], np.inf, 0)
        self.highs.changeColsBounds(len(changed), self.n + changed, np.zeros(len(changed)), upper)
        self.is_on = is_on

    def _add_starts(self, jobs: Integers, starts: Integers) -> bool:
        """Add a column for each pair of a job and a start that is new. Return whether any was."""
        new = sorted(set(zip(jobs.tolist(), starts.tolist())) - self.known)
        if not new:
            return False
        self.known.update(new)
        job, start = np.array(new).T
        self.job = np.append(self.job, job)
        self.start = np.append(self.start, start)
        self.is_on = np.append(self.is_on, np.ones(len(new), dtype=np.bool_))

        end = start + self.jobs.processing[job]
        tardiness = np.maximum(end - self.jobs.due[job], 0)
        column, piece, time = time_in_pieces(self.borders, start, end)
        # Each column has a 1 in its job's row, and its time in the rows of the pieces that it touches.
        self._add_columns(
            cost=self.jobs.weight[job] * (tardiness / self.cost_unit),
            column=np.append(np.arange(len(new)), column),
            row=np.append(job, self.n + piece),
            entry=np.append(np.ones(len(new)), time / self.time_unit),
        )
        return True

    def _add_columns(self, cost: Floats, column: Integers, row: Integers, entry: Floats) -> None:
        """Add variables with these costs. Their part of the matrix has entry[k] at [row[k], column[k]]."""
        count = len(cost)
        by_column = column.argsort(kind="stable")
        first_entry = column[by_column].searchsorted(np.arange(count))
        lower = np.zeros(count)
        upper = np.full(count, np.inf)
        self.highs.addCols(count, cost, lower, upper, len(row), first_entry, row[by_column], entry[by_column])


def time_in_pieces(borders: Integers, start: Integers, end: Integers) -> tuple[Integers, Integers, Integers]:
    """For every overlap of an interval start[i]..end[i] with a piece: i, the piece, and the time shared."""
    first_piece = borders.searchsorted(start, side="right") - 1
    stop_piece = np.minimum(borders.searchsorted(end), len(borders) - 1)
    pieces_touched = stop_piece - first_piece
    interval = np.arange(len(start)).repeat(pieces_touched)
    pieces_before = np.arange(len(interval)) - interval.searchsorted(interval)  # 0, 1, 2... in each interval
    piece = first_piece[interval] + pieces_before
    time = np.minimum(end[interval], borders[piece + 1]) - np.maximum(start[interval], borders[piece])
    return interval, piece, time
