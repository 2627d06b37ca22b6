"""Branching on the start times of long jobs, with the bound of linear_programme.py.

A Lagrangian bound is no better than that of the linear programme, which may do a tenth of a job here and the
rest there. If the job is long, that is a poor picture of any schedule: its fractions fill idle time that the
whole job does not fit into. A few such jobs can make nearly all of the gap. So we split a job's *window* of
start times at some time τ, into the branches

    start <= τ    and    start > τ,

and solve the programme anew in each. A branch is *open* until it is split in turn, or until its bound shows
that it cannot beat the incumbent. The canonical optimum (see dominance.py) lies in exactly one half, so

    optimum >= min(cost of the incumbent, least bound of an open branch).

The dominance rules speak of that optimum and not of windows, so they all hold within a branch. This module
grows the tree, always at the branch of least bound. Splits alone seldom close the whole gap, and
tree_search.py says how beam search closes the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ttlib.exact.branching_rule import Pseudocosts, Split, candidate_splits, gain_of_split
from ttlib.exact.capacity_multipliers import Multipliers
from ttlib.exact.linear_programme import Basis, LinearProgramme
from ttlib.exact.problem import Problem, Windows
from ttlib.exact.r_algorithm import Floats
from ttlib.exact.step_multipliers import StepMultipliers, choose_borders

LONG_JOB_FACTOR = 4  # times the mean length: uniform lengths, which need no branching, stay near 2
MAX_TRIALS = 4  # splits that are tried out for one branch
OUTDATED_SHARE = 0.1  # of the root's gap: if the incumbent improves by more, other jobs are late in it

MAX_TREE_BYTES = 100 * 2**20  # for all branches together
BRANCH_BYTES = 6000  # what Python needs for a branch and its candidates
BRANCH_BYTES_PER_JOB = 30  # for its windows, its multipliers and its basis


def has_long_jobs(problem: Problem) -> bool:
    """Whether some job is so much longer than the mean that branching on windows is likely to pay."""
    lengths = problem.jobs.processing
    return bool(lengths.max() > LONG_JOB_FACTOR * lengths.mean())


@dataclass(eq=False)
class Branch:
    """The schedules in which every job starts within its window, and what is known about them."""

    parent: "Branch | None"
    windows: Windows
    bound: int  # on the optimum, if the canonical optimum lies in this branch and beats the incumbent
    heights: Floats  # its multipliers π, for each piece of time between the tree's borders
    value: float  # the bound from those alone; `bound` may be higher, from its parent or from beam search
    candidates: list[Split]
    basis: Basis

    @cached_property
    def depth(self) -> int:
        """The number of splits between the root and this branch."""
        return len(self.path()) - 1

    def path(self) -> list["Branch"]:
        """This branch, its parent, and so on up to the root."""
        path = [self]
        while parent := path[-1].parent:
            path.append(parent)
        return path


class RestrictedProblem(Problem):
    """The problem within some windows. Its schedules and its work count for the whole, but not its bounds.

    It takes the incumbent when it is made, and drops from the windows each start whose weighted tardiness
    alone costs as much. Here `proved` means that nothing in the windows beats the incumbent. A caller who
    wants to hear of new bounds sets `on_bound`.
    """

    def __init__(self, whole: Problem, windows: Windows, bound: int = 0) -> None:
        super().__init__(whole)  # normalising again changes nothing, so the jobs keep their ranks
        self.offer(whole.order)
        jobs = self.jobs
        self.windows = windows.affordable(jobs, self.cutoff)
        self.horizon = int((self.windows.latest + jobs.processing).max())
        has_empty_window = (self.windows.earliest > self.windows.latest).any()
        self.bound = self.cost if has_empty_window else bound
        self.on_bound: Callable[[], None] = lambda: None

    def prove(self, bound: int) -> None:
        self.bound = max(self.bound, min(int(bound), self.cost))
        self.on_bound()

    def _pass_on_incumbent(self) -> None:
        if self.cost < self.whole.cost:
            self.whole.offer(self.order)  # which passes it on in turn


class WindowTree:
    """The branches of one problem. Making the tree solves its root, with `capacity` as the first guess."""

    def __init__(self, problem: Problem, capacity: Multipliers) -> None:
        self.problem = problem
        self.capacity = capacity
        self.pseudocosts = Pseudocosts()
        self.borders = choose_borders(problem)
        self.programme = LinearProgramme(problem, self.borders)
        guess = capacity.at((self.borders[:-1] + self.borders[1:]) / 2)
        root = self._make_branch(None, problem.windows, guess)
        self.open = [root] if root else []
        self.first_cost = problem.cost
        self.first_gap = self.gap(root) if root else 0

    @property
    def is_outdated(self) -> bool:
        """Whether a new tree would serve better, as the borders were fitted to a much worse incumbent."""
        return self.first_cost - self.problem.cost > OUTDATED_SHARE * self.first_gap

    def lowest_branch(self) -> Branch | None:
        """Close the branches that cannot beat the incumbent, and prove the least bound of the others.

        Return the branch with that bound, or None if the proof is complete.
        """
        problem = self.problem
        cost = problem.cost
        self.open = [branch for branch in self.open if branch.bound < cost]
        lowest = min(self.open, key=lambda branch: branch.bound, default=None)
        problem.prove(lowest.bound if lowest else cost)
        return None if problem.proved else lowest

    def can_split(self, branch: Branch) -> bool:
        """Whether this open branch has a candidate, and there is room for its halves."""
        branches = 2 * len(self.open)  # with their ancestors
        bytes_needed = branches * (BRANCH_BYTES + BRANCH_BYTES_PER_JOB * self.problem.n)
        return bool(branch.candidates) and bytes_needed < MAX_TREE_BYTES

    def grow(self, budget: float) -> None:
        """Split the lowest branch, if that is possible, and go on doing so for `budget` steps of work."""
        stop = self.problem.work + budget
        while (branch := self.lowest_branch()) and self.can_split(branch) and self.problem.work <= stop:
            self.split(branch)

    def split(self, branch: Branch) -> None:
        """Replace an open branch by two halves. Candidates are tried until none promises a better gain."""
        if not branch.candidates:
            raise ValueError("this branch cannot be split, as its linear programme mixes no starts")
        expected = {split: self.pseudocosts.expected_gain(split) for split in branch.candidates}
        most_promising = sorted(expected, key=expected.__getitem__, reverse=True)
        best_gain = -np.inf
        best_halves: list[Branch | None] = []
        for split in most_promising[:MAX_TRIALS]:
            if expected[split] <= best_gain:
                break
            both_windows = split_window(branch.windows, split)
            halves = [self._make_branch(branch, windows, branch.heights) for windows in both_windows]
            gain = gain_of_split(self.gap(branch), [self.gap(half) if half else 0 for half in halves])
            self.pseudocosts.record(split, gain)
            if gain > best_gain:
                best_gain = gain
                best_halves = halves
        self.open.remove(branch)
        self.open += [half for half in best_halves if half]

    def gap(self, branch: Branch) -> float:
        """By how much the bound of the branch's own multipliers falls short of the incumbent."""
        return max(self.problem.cost - branch.value, 0)

    def multipliers(self, branch: Branch) -> StepMultipliers | None:
        """The branch's multipliers, on a problem restricted to it. None if it cannot beat the incumbent."""
        restricted = RestrictedProblem(self.problem, branch.windows, branch.bound)
        if restricted.proved:
            return None
        multipliers = StepMultipliers(restricted, self.borders, branch.heights)  # which raises its bound
        return None if restricted.proved else multipliers

    def raise_bound(self, branch: Branch, bound: int) -> None:
        """Record a bound for `branch`. If that has been split, the bound holds for all branches below it."""
        if bound <= branch.bound:
            return
        branch.bound = bound
        for other in self.open:
            if other.bound < bound and branch in other.path():
                other.bound = bound
        self.lowest_branch()

    def _make_branch(self, parent: Branch | None, windows: Windows, guess: Floats) -> Branch | None:
        """Solve the programme within these windows. Return None if they cannot beat the incumbent."""
        # The root does not inherit the problem's bound. If that is higher, all branches would look alike.
        restricted = RestrictedProblem(self.problem, windows, parent.bound if parent else 0)
        if restricted.proved:
            return None
        multipliers, mix, basis = self.programme.solve(restricted, guess, parent.basis if parent else None)
        if restricted.proved:
            return None
        candidates = candidate_splits(restricted.jobs, mix)
        bound = restricted.bound
        return Branch(parent, windows, bound, multipliers.heights, multipliers.value, candidates, basis)


def split_window(windows: Windows, split: Split) -> tuple[Windows, Windows]:
    """The windows of the two halves."""
    latest = windows.latest.copy()
    latest[split.job] = split.time
    earliest = windows.earliest.copy()
    earliest[split.job] = split.time + 1
    return windows._replace(latest=latest), windows._replace(earliest=earliest)
