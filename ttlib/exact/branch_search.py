"""A turn of beam search within one branch of windows (window_branching.py), with the aim of closing it.

The branch's bound is close to the incumbent already. From its capacity multipliers, lagrangian_bound.py
derives job multipliers and the completion bounds of beam search. Most branches then need only a *quick try*:
a few passes on a coarse time grid, with those multipliers as they are. The others have many nodes of nearly
equal bounds, which only the finest grid tells apart. They get a *full try* on that grid, in which ever wider
passes alternate with tightening of the relaxation.
"""

from typing import NamedTuple

from ttlib.exact.beam_search import beam_pass
from ttlib.exact.dominance import PruningRules
from ttlib.exact.lagrangian_bound import LagrangianBound, Refinement, finest_cell_size
from ttlib.exact.problem import Problem
from ttlib.exact.step_multipliers import StepMultipliers, coarse_cell_size

QUICK_WIDTHS = 64, 512, 4096  # such passes cost less than an update of the job multipliers would
FIRST_FULL_WIDTH = 512  # a narrower pass would be of little use after the quick try
WIDTH_GROWTH = 8  # so the passes soon get wide
TIGHTENING_FACTOR = 2  # times the work of the last pass
MAX_TIGHTENING = 10**9  # steps between two passes: by then the job multipliers have settled


class BranchSearch(NamedTuple):
    """The two tries, with what they take from the solver's settings.

    Each gives `branch` the schedules and bounds that it finds. It has succeeded if `branch.proved` is then
    true. `max_width` is that of the widest pass that fits into memory.
    """

    rules: PruningRules
    refinement: Refinement
    max_width: int

    def quick_try(self, branch: Problem, multipliers: StepMultipliers) -> None:
        """Make one pass with the time-indexed relaxation, and the others with the state space, if it fits."""
        cell_size = max(coarse_cell_size(branch), finest_cell_size(branch))
        lagrangian = self._relax(branch, multipliers, cell_size)
        for width in QUICK_WIDTHS:
            if branch.proved or width > self.max_width:
                return
            if width > QUICK_WIDTHS[0] and not lagrangian.has_state_space:
                lagrangian.build_state_space()  # this does nothing if it would be too large
            beam_pass(branch, width, lagrangian.relaxation.completion_bounds(), self.rules)

    def full_try(self, branch: Problem, multipliers: StepMultipliers, budget: float) -> bool:
        """Begin new passes for `budget` steps of work. Return whether even the widest pass has failed.

        A pass that has begun may itself take that much, since one that is cut short proves nothing.
        """
        stop = branch.work + budget
        lagrangian = self._relax(branch, multipliers, finest_cell_size(branch))
        if not branch.proved:
            lagrangian.build_state_space()
        width = min(FIRST_FULL_WIDTH, self.max_width)
        while not branch.proved and branch.work < stop:
            work_before = branch.work
            bounds = lagrangian.relaxation.completion_bounds()
            was_within_budget = beam_pass(branch, width, bounds, self.rules, budget)
            if was_within_budget and width == self.max_width:
                return not branch.proved
            if branch.work >= stop:
                break
            beam_work = branch.work - work_before
            lagrangian.tighten(min(TIGHTENING_FACTOR * beam_work, MAX_TIGHTENING))
            width = min(WIDTH_GROWTH * width, self.max_width)
        return False

    def _relax(self, branch: Problem, multipliers: StepMultipliers, cell_size: int) -> LagrangianBound:
        """The relaxation on cells of this size, unless the settings ask for another."""
        refinement = self.refinement._replace(cell_size=self.refinement.cell_size or cell_size)
        return LagrangianBound(branch, refinement, multipliers)
