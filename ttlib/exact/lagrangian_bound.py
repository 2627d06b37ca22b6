"""The Lagrangian lower bound: which relaxation is in use, and when to move on to a tighter one.

Both relaxations start from the time-indexed formulation, in which x_js = 1 if job j starts at time s:

    minimise    Σ_j Σ_s f_j(s) x_js
    subject to  Σ_s x_js = 1                         for each job j     (multiplier μ_j)
                Σ_j Σ_{t - p_j < s <= t} x_js <= 1   for each tick t    (multiplier π_t >= 0)

1. The capacity constraints are dualised (time_indexed.py). That is cheap, and rules out most start times.
2. The start times that are left become a state-space relaxation, in which the job constraints are dualised
   instead (state_space.py). Multiplier updates (job_multipliers.py) alternate with reduced-cost fixing.
3. When the updates stall, job constraints are restored one at a time. This is the successive sublimation of
   Ibaraki and Nakamura (1994), as developed by Tanaka, Fujikuma and Araki (2009).

Fisher (1981) is an introduction to Lagrangian relaxation.
"""

from typing import NamedTuple

from ttlib.exact.capacity_multipliers import MAX_KNOTS, ROUGH_KNOTS, CapacityMultipliers, Multipliers
from ttlib.exact.fixed_point import NO_PATH, to_cost
from ttlib.exact.job_multipliers import MultiplierUpdate
from ttlib.exact.problem import Problem
from ttlib.exact.state_space import StateSpaceRelaxation
from ttlib.exact.time_indexed import TimeIndexedRelaxation

MAX_CELLS = 2**16  # of the time grid; longer horizons get cells of several ticks
MAX_STARTS = 12_000_000  # cells × jobs: the table of their costs then takes 96 MB
CELLS_PER_JOB = 150  # if cells must hold several ticks anyway, finer ones add little to the bound
MAX_STATE_SPACE_JOBS = 2000  # the r-algorithm keeps a matrix of n² numbers, and reads it at every step
MAX_KNOTS_PER_JOB = 2  # the multipliers change where jobs start and end, so more knots would add little

RETRY_GAP = 2, 3  # if a state space did not fit, try again once the gap has fallen to this fraction
SUBLIMATIONS_AT_ONCE = 3  # at most, before the multipliers are updated for the new states
SUBLIMATION_GROWTH = 4, 3  # the multipliers are updated sooner if the arcs have grown by this ratio


class Refinement(NamedTuple):
    """How far the relaxation may be refined."""

    state_space: bool = True
    sublimation: bool = True
    cell_size: int | None = None  # ticks to a cell of the time grid; None lets choose_cell_size() decide
    max_arcs: int = 24_000_000  # of 4 bytes: 96 MB
    max_states: int = 2_000_000  # of about 56 bytes: 112 MB


FULL_REFINEMENT = Refinement()


class LagrangianBound:
    """The tightest `relaxation` so far, with its multipliers. It proves each bound that it finds.

    It starts as the time-indexed relaxation. `capacity` may hold multipliers that are already partly tuned.
    """

    def __init__(
        self,
        problem: Problem,
        refinement: Refinement = FULL_REFINEMENT,
        capacity: Multipliers | None = None,
    ) -> None:
        self.problem = problem
        self.refinement = refinement
        self.capacity = capacity or CapacityMultipliers(problem)
        if isinstance(self.capacity, CapacityMultipliers):
            self.capacity.refine_roughly(ROUGH_KNOTS[-1])
        cell_size = refinement.cell_size or choose_cell_size(problem)
        self.relaxation: TimeIndexedRelaxation | StateSpaceRelaxation
        self.relaxation = TimeIndexedRelaxation(problem, cell_size, self.capacity)
        self.first_bound = to_cost(self.relaxation.grid.scale, self.relaxation.bound)
        self.update = MultiplierUpdate(problem)
        self.retry_gap = NO_PATH  # a state space is tried only while the gap is below this

    @property
    def has_state_space(self) -> bool:
        """Whether the time-indexed relaxation has given way to the state-space relaxation."""
        return isinstance(self.relaxation, StateSpaceRelaxation)

    def tighten(self, budget: int) -> None:
        """Raise the bound for about `budget` steps, or until nothing is left to try."""
        problem = self.problem
        stop = problem.work + budget
        while not problem.proved and problem.work <= stop:
            if isinstance(self.relaxation, TimeIndexedRelaxation):
                progressed = self._try_state_space(self.relaxation) or self._add_knots(stop)
                if not progressed:
                    return
            if isinstance(self.relaxation, StateSpaceRelaxation):
                self.relaxation.fix_by_reduced_cost()
                # Sublimation begins when the updates first stall. From then on the two alternate.
                if self.update.stalled or self.relaxation.enforced.any():
                    self.sublimate()
                if self.update.stalled:  # still, so there was no room to sublimate
                    return
                self.update.run(self.relaxation)

    def build_state_space(self) -> None:
        """Move on to the state-space relaxation if it fits, and prune it, but leave its multipliers alone."""
        if isinstance(self.relaxation, TimeIndexedRelaxation):
            self._try_state_space(self.relaxation)
        if isinstance(self.relaxation, StateSpaceRelaxation):
            self.relaxation.fix_by_reduced_cost()

    def sublimate(self) -> None:
        """Enforce the constraints of a few more jobs in the state space, as far as there is room."""
        relaxation = self.relaxation
        if not isinstance(relaxation, StateSpaceRelaxation) or not self.refinement.sublimation:
            return
        numerator, denominator = SUBLIMATION_GROWTH
        grown_arcs = relaxation.arcs * numerator // denominator
        for _ in range(SUBLIMATIONS_AT_ONCE):
            arcs_can_double = 2 * relaxation.arcs <= self.refinement.max_arcs
            states_can_double = 2 * relaxation.states <= self.refinement.max_states
            has_room = arcs_can_double and states_can_double
            if not has_room or relaxation.arcs > grown_arcs or relaxation.enforced.all():
                return
            relaxation.sublimate(self.update.violations)
            relaxation.fix_by_reduced_cost()
            self.update.restart()

    def _try_state_space(self, time_indexed: TimeIndexedRelaxation) -> bool:
        """Move on to the state-space relaxation, if that is allowed and fits. Return whether we did."""
        problem = self.problem
        allowed = self.refinement.state_space and problem.n <= MAX_STATE_SPACE_JOBS
        # Two jobs that are shorter than a cell could follow each other within it, which would be a cycle.
        acyclic = (problem.jobs.processing < time_indexed.grid.cell_size).sum() <= 1
        if not (allowed and acyclic and time_indexed.gap < self.retry_gap):
            return False
        numerator, denominator = RETRY_GAP
        self.retry_gap = time_indexed.gap * numerator // denominator

        starts = time_indexed.surviving_starts(self.refinement.max_states)
        if starts is None:
            return False
        state_space = StateSpaceRelaxation(problem, starts, self.refinement.max_arcs)
        if state_space.fits:
            self.relaxation = state_space
        return state_space.fits

    def _add_knots(self, stop: int) -> bool:
        """Double the knots of the capacity multipliers, if that can be done before the work reaches `stop`.

        A higher bound leaves fewer start times, so a state space may fit afterwards. Return whether we did.
        """
        problem = self.problem
        if not isinstance(self.capacity, CapacityMultipliers):  # only a curve has knots
            return False
        knots = 2 * self.capacity.knots
        if knots > min(MAX_KNOTS_PER_JOB * problem.n, MAX_KNOTS):
            return False
        if problem.work + self.capacity.work_to_tune(knots) > stop:
            return False
        self.capacity.refine(knots)
        self.relaxation = TimeIndexedRelaxation(problem, self.relaxation.grid.cell_size, self.capacity)
        return True


def finest_cell_size(problem: Problem) -> int:
    """The fewest ticks to a cell with which the time grid fits into memory."""
    max_cells = min(MAX_CELLS, MAX_STARTS // problem.n + 1)
    return 1 + problem.horizon // max_cells


def coarsest_acyclic_cell_size(problem: Problem) -> int:
    """The length of the second shortest job: a state space allows only one job to be shorter than a cell."""
    two_shortest = problem.orders.by_length[:2]
    return int(problem.jobs.processing[two_shortest].max())


def choose_cell_size(problem: Problem) -> int:
    """The ticks to a cell of the time grid: one if that fits, and otherwise a small share of a mean job."""
    finest = finest_cell_size(problem)
    coarsest_acyclic = coarsest_acyclic_cell_size(problem)

    state_space_is_possible = problem.n <= MAX_STATE_SPACE_JOBS and finest <= coarsest_acyclic
    if not state_space_is_possible:
        return max(finest, problem.horizon // (2 * MAX_KNOTS))  # two cells to a knot resolve the curve
    if finest == 1:
        return 1
    fine_enough = problem.horizon // (CELLS_PER_JOB * problem.n)
    return max(finest, min(fine_enough, coarsest_acyclic))
