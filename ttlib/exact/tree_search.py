"""Closing a tree of windows (window_branching.py): when to split further, and where to use beam search.

A beam that is wide enough to drop no node is an exact search. So a *turn* of beam search (branch_search.py)
can close a branch, and with it all branches below it, as far as memory allows. The work of a turn grows
steeply with the branch's gap, which is the incumbent's cost less its bound. So two halves are often cheaper
to close than their parent, but not if the split has gained little. We estimate the work of a turn, and call
that the branch's *effort*. The cheapest way to close a branch then takes

    min(its own effort, the sum of the cheapest ways to close its halves).

The branches at which the first term is the smaller form a *plan*, which covers all open branches. The next
turn goes to the planned branch that holds the least bound. If the turn fails, the branch's effort is raised,
so that the plan may move on to its halves. Splitting makes the plan cheaper, and goes on for as long as it
has cost little beside the plan's effort. The constants are empirical, and no proof depends on them.
"""

import math
from collections import defaultdict

import numpy as np

from ttlib.exact.branch_search import BranchSearch
from ttlib.exact.window_branching import Branch, RestrictedProblem, WindowTree
from ttlib.search import LimitReached

# The effort of a turn, in steps of work. The gap is divided by the typical cost of delaying a job by another.
SETUP_STEPS_PER_PAIR = 500  # × n², for the tables of the relaxation
SEARCH_STEPS_PER_JOB = 15_000  # × n × gap³, for the passes
FAILURE_FACTOR = 2  # a turn that fails multiplies the effort by at least this

# A turn is a quick try of fixed size, and then a full try of ever wider passes, which has this budget. It is
# generous, because the estimate is rough and a try that is cut short is wasted.
TURN_FACTOR = 12  # times the effort
TURN_RESERVE = 3 * 10**8  # steps on top of that, for a branch whose small gap misleads
FIRST_MAX_TURN = 2 * 10**9  # steps: no try takes more than this, plus half of the work on the tree so far

# The budget of splitting.
SPLITTING_DIVISOR = 8  # of the plan's effort
FIRST_MAX_SPLITTING_PER_PAIR = 60_000  # × n², before the first turn: the effort may be far overstated
MAX_SPLITTING_FACTOR = 4  # times the work of all turns, on top of that
BATCH_DIVISOR = 8  # the plan is made anew whenever the work of splitting has grown by this part of itself


class TreeSearch:
    """The splits and the turns on one tree. `effort_left` is the effort of the latest plan."""

    def __init__(self, tree: WindowTree, beam: BranchSearch) -> None:
        self.tree = tree
        self.beam = beam
        self.problem = tree.problem
        jobs = self.problem.jobs
        self.typical_cost = jobs.processing.mean() * np.median(jobs.weight)
        self.splitting_work = 0
        self.turn_work = 0
        self.effort_left = 0.0
        self.raised_effort: dict[Branch, float] = {}  # of each branch whose turn has failed

    def advance(self, budget: float) -> None:
        """Begin splits and turns until `budget` steps are used. The last may run well beyond that.

        Raises LimitReached if the widest beam that fits into memory has failed, and no split is left to make.
        """
        problem = self.problem
        stop = problem.work + budget
        while (lowest := self.tree.lowest_branch()) and problem.work <= stop:
            planned, self.effort_left = self.plan(lowest)
            is_stuck = self.effort(planned) == math.inf
            work_before = problem.work
            if self.tree.can_split(lowest) and (is_stuck or self._should_split()):
                self.tree.grow(self.splitting_work // BATCH_DIVISOR)
                self.splitting_work += problem.work - work_before
            elif is_stuck:
                raise LimitReached("memory limit")
            else:
                self.take_turn(planned)
                self.turn_work += problem.work - work_before

    def effort(self, branch: Branch) -> float:
        """An estimate of the steps that a turn needs to close this branch. Infinite if no turn can."""
        n = self.problem.n
        gap = self.tree.gap(branch) / self.typical_cost
        estimate = SETUP_STEPS_PER_PAIR * n**2 + SEARCH_STEPS_PER_JOB * n * gap**3
        return max(estimate, self.raised_effort.get(branch, 0))

    def plan(self, lowest: Branch) -> tuple[Branch, float]:
        """The planned branch that holds the open branch `lowest`, and the effort of the whole plan."""
        open_and_above = dict.fromkeys(above for branch in self.tree.open for above in branch.path())
        deepest_first = sorted(open_and_above, key=lambda branch: branch.depth, reverse=True)
        holds_lowest = set(lowest.path())
        planned = lowest
        effort_of_halves: dict[Branch | None, float] = defaultdict(float)  # the root is the half of None
        for branch in deepest_first:
            own = self.effort(branch)
            by_halves = effort_of_halves.get(branch, math.inf)  # an open branch has no halves
            effort_of_halves[branch.parent] += min(own, by_halves)
            if own < by_halves and branch in holds_lowest:
                planned = branch
        return planned, effort_of_halves[None]

    def take_turn(self, branch: Branch) -> None:
        """Try to close the branch by beam search. Raise its bound, and also its effort if it stays open."""
        tree = self.tree
        multipliers = tree.multipliers(branch)  # this compares the branch with the latest incumbent
        if multipliers is None:  # nothing in the branch can beat that
            tree.raise_bound(branch, self.problem.cost)
            return
        restricted = RestrictedProblem(self.problem, multipliers.surviving_windows())
        # Each bound that is found goes to the tree. One that reaches the incumbent's cost closes the branch.
        restricted.on_bound = lambda: tree.raise_bound(branch, restricted.bound)
        restricted.prove(branch.bound)  # the search starts from the bound that is known

        is_first_turn = branch not in self.raised_effort
        if is_first_turn and not restricted.proved:
            self.beam.quick_try(restricted, multipliers)
        if restricted.proved:
            return
        effort = self.effort(branch)
        max_turn = FIRST_MAX_TURN + (self.splitting_work + self.turn_work) / 2
        budget = min(TURN_FACTOR * effort + TURN_RESERVE, max_turn)
        widest_pass_failed = self.beam.full_try(restricted, multipliers, budget)
        if widest_pass_failed:
            self.raised_effort[branch] = math.inf
        elif not restricted.proved:
            self.raised_effort[branch] = FAILURE_FACTOR * max(restricted.work, effort)

    def _should_split(self) -> bool:
        """Whether splitting has so far taken less than its budget."""
        first_allowance = FIRST_MAX_SPLITTING_PER_PAIR * self.problem.n**2
        allowance = first_allowance + MAX_SPLITTING_FACTOR * self.turn_work
        return self.splitting_work < min(self.effort_left / SPLITTING_DIVISOR, allowance)
