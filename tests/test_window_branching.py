"""The step multipliers, their linear programme and the tree of windows, against enumeration and a MILP."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy.optimize import linprog
from strategies import first_optimum, problems, randoms

import ttlib
from benchmarks import solvers
from ttlib.exact import BranchAndBound, Problem, PruningRules, Refinement, Settings, branch_and_bound
from ttlib.exact.branch_search import BranchSearch
from ttlib.exact.branching_rule import Pseudocosts, Split, candidate_splits, gain_of_split
from ttlib.exact.capacity_multipliers import CapacityMultipliers
from ttlib.exact.dispatch import dispatch_by_multipliers, dispatch_with_waiting
from ttlib.exact.fixed_point import UNSCALED
from ttlib.exact.ils import follow_branches
from ttlib.exact.kernels import INFINITY
from ttlib.exact.linear_programme import HIGHS_OPTIONS, TOLERANCE, LinearProgramme, Mix, time_in_pieces
from ttlib.exact.problem import Windows, job_cost
from ttlib.exact.step_multipliers import (
    StepFunction,
    StepMultipliers,
    choose_borders,
    pick_starts,
    times_between,
)
from ttlib.exact.tree_search import TreeSearch
from ttlib.exact.window_branching import RestrictedProblem, WindowTree, has_long_jobs
from ttlib.search import LimitReached, Search

WIDE_BEAM = BranchSearch(PruningRules(preemptive_bound=False), Refinement(), max_width=4096)


def windows_around(problem, starts_by_job, random):
    whole = problem.windows
    earliest = random.integers(whole.earliest, starts_by_job, endpoint=True)
    return Windows(earliest, random.integers(starts_by_job, whole.latest, endpoint=True))


def holds(windows, starts_by_job):
    return (windows.earliest <= starts_by_job).all() and (starts_by_job <= windows.latest).all()


def tree_of(jobs):
    problem = Problem(Search(jobs.ticks))
    return WindowTree(problem, BranchAndBound(problem).relax_capacity())


@settings(max_examples=200)
@given(problems(), randoms)
def test_each_job_picks_the_start_that_trying_every_start_gives(problem, random):
    jobs = problem.jobs
    assume(jobs.weight.max() < 2**20)
    borders = np.unique([0, *random.integers(1, problem.horizon + 1, 4)])
    heights = np.append(random.integers(6, size=len(borders) - 1), 0)
    charges = np.append(0, (heights[:-1] * np.diff(borders)).cumsum())
    function = StepFunction(np.append(borders, INFINITY), heights, charges)
    windows = windows_around(problem, random.integers(*problem.windows, endpoint=True), random)
    starts, prices = np.zeros((2, problem.n), dtype=np.int64)
    pick_starts(jobs, windows, UNSCALED, function, starts, prices)

    per_tick = heights[borders.searchsorted(np.arange(problem.horizon), side="right") - 1]

    def cost(job, start):
        end = start + jobs.processing[job]
        return job_cost(jobs, job, end) + per_tick[start:end].sum()

    least = [
        min(cost(job, start) for start in range(first, last + 1))
        for job, (first, last) in enumerate(zip(*windows))
    ]
    assert prices.tolist() == least
    assert [cost(job, start) for job, start in enumerate(starts)] == least


def test_time_in_pieces_leaves_out_what_lies_after_the_last_border():
    overlaps = time_in_pieces(
        np.array([0, 4, 10]), start=np.array([1, 4, 10, 3]), end=np.array([4, 12, 15, 5])
    )
    assert np.transpose(overlaps).tolist() == [[0, 0, 3], [1, 1, 6], [3, 0, 1], [3, 1, 1]]


@settings(max_examples=100)
@given(problems(), randoms)
def test_the_programme_bounds_the_optimum_and_keeps_it_in_any_windows_that_hold_it(problem, random):
    order, starts, least = first_optimum(problem)
    assume(least < problem.cost)
    start_of = starts[order.argsort()]
    restricted = RestrictedProblem(problem, windows_around(problem, start_of, random))
    borders = choose_borders(problem)
    solution = LinearProgramme(problem, borders).solve(restricted, guess=np.zeros(len(borders) - 1))
    assert restricted.bound <= least
    assert holds(solution.multipliers.surviving_windows(), start_of)
    assert problem.bound == 0  # a branch's bound says nothing of the whole


@settings(max_examples=100)
@given(problems(), randoms)
def test_any_heights_give_a_bound_and_windows_that_keep_the_optimum(problem, random):
    order, starts, least = first_optimum(problem)
    assume(least < problem.cost)
    restricted = RestrictedProblem(problem, problem.windows)
    borders = choose_borders(problem)
    heights = random.choice([np.nan, -np.inf, np.inf, -1, 0, 0.5, 3, 1e30], len(borders) - 1)
    multipliers = StepMultipliers(restricted, borders, heights)
    assert restricted.bound <= least
    assert holds(multipliers.surviving_windows(), starts[order.argsort()])


def test_column_generation_reaches_the_value_of_the_programme_with_every_start():
    problem = Problem(Search(hole_too_small_for_the_long_job().ticks))
    tree = WindowTree(problem, CapacityMultipliers(problem))
    (root,) = tree.open
    jobs = tree.problem.jobs
    windows = RestrictedProblem(tree.problem, root.windows).windows
    pairs = [(job, start) for job, ends in enumerate(zip(*windows)) for start in range(ends[0], ends[1] + 1)]
    job, start = np.array(pairs).T
    end = start + jobs.processing[job]
    whole = linprog(
        jobs.weight[job] * np.maximum(end - jobs.due[job], 0),
        A_ub=np.diff(tree.borders.clip(start[:, None], end[:, None])).T,
        b_ub=np.diff(tree.borders),
        A_eq=np.equal.outer(range(len(jobs.due)), job),
        b_eq=np.ones(len(jobs.due)),
    )
    assert 0 < whole.fun < tree.problem.cost
    assert root.value == pytest.approx(whole.fun, abs=TOLERANCE * tree.gap(root))


def test_highs_accepts_every_option():
    import highspy

    highs = highspy.Highs()
    assert {highs.setOptionValue(*option) for option in HIGHS_OPTIONS.items()} == {highspy.HighsStatus.kOk}


def test_highs_prints_nothing_among_the_callers_output(capfd):
    tree_of(ttlib.generate.shop(40, load=1.1))
    assert capfd.readouterr().out == ""


def test_the_proof_is_complete_even_if_highs_never_gets_anywhere(monkeypatch):
    jobs = hole_too_small_for_the_long_job()
    optimum = ttlib.solve(jobs).objective
    monkeypatch.setitem(HIGHS_OPTIONS, "simplex_iteration_limit", 0)
    problem = Problem(Search(jobs.ticks))
    BranchAndBound(problem).search_tree(WindowTree(problem, CapacityMultipliers(problem)))
    assert (problem.bound, problem.cost) == (optimum, optimum)


@settings(max_examples=60)
@given(problems())
def test_the_canonical_optimum_stays_in_exactly_one_open_branch(problem):
    order, starts, least = first_optimum(problem)
    assume(least < problem.cost)
    tree = WindowTree(problem, CapacityMultipliers(problem))
    for _ in range(4):
        tree.grow(budget=0)
        (holder,) = [branch for branch in tree.open if holds(branch.windows, starts[order.argsort()])]
        assert problem.bound <= holder.bound <= least


def test_only_a_job_with_mixed_starts_is_a_candidate_and_the_longer_comes_first():
    jobs = ttlib.Instance([2, 10, 50], due=[100, 100, 100]).ticks
    mix = Mix(np.array([0, 0, 1, 1, 2]), np.array([0, 10, 0, 10, 30]), np.array([0.5, 0.5, 0.25, 0.75, 1]))
    assert [(split.job, split.time) for split in candidate_splits(jobs, mix)] == [(1, 7), (0, 5)]


def test_a_split_that_raises_both_bounds_gains_more_than_one_that_raises_only_one():
    assert gain_of_split(100, [80, 80]) > gain_of_split(100, [0, 100]) > gain_of_split(100, [100, 100])


def test_pseudocosts_go_by_the_last_trial_and_favour_a_job_without_one():
    pseudocosts = Pseudocosts()
    pseudocosts.record(Split(job=0, time=5, merit=10), gain=90)
    pseudocosts.record(Split(job=0, time=3, merit=10), gain=30)
    assert pseudocosts.expected_gain(Split(job=0, time=1, merit=2)) == 6
    assert pseudocosts.expected_gain(Split(job=1, time=1, merit=2)) > 12


def test_borders_lie_on_the_days_and_crowd_after_them():
    problem = Problem(Search(ttlib.generate.shop(200, load=1.1).ticks))
    borders = choose_borders(problem)
    days = np.unique(problem.jobs.release)
    assert np.isin(days, borders).all()
    assert times_between(np.array([0, 90, 100]), mean_length=30).tolist() == [10, 40]


def test_a_late_job_of_the_incumbent_gets_a_piece_of_its_own():
    problem = Problem(Search(ttlib.Instance([7, 5, 3], due=[7, 8, 40]).ticks))
    assert {7, 12} <= set(choose_borders(problem).tolist())


def hole_too_small_for_the_long_job():
    """Short jobs that are due at once leave the machine half idle. The long job cannot use that time."""
    release = [0, *range(0, 100, 10)]
    due = [60, *range(5, 105, 10)]
    return ttlib.Instance([51] + [5] * 10, due, release)


def test_branching_closes_a_gap_that_fractions_of_a_long_job_leave(monkeypatch):
    # With short pieces, none of the gap is due to jobs that overlap within a piece.
    monkeypatch.setattr("ttlib.exact.step_multipliers.JOBS_PER_PIECE", 0.1)
    jobs = hole_too_small_for_the_long_job()
    optimum = ttlib.solve(jobs, lambda _: solvers.highs(jobs, 60).order).objective
    problem = Problem(Search(jobs.ticks))
    assert has_long_jobs(problem)
    tree = WindowTree(problem, BranchAndBound(problem).relax_capacity())
    root_bound = tree.lowest_branch().bound
    for _ in range(10):
        tree.grow(budget=0)
    assert root_bound < 0.9 * optimum < problem.bound <= optimum == problem.cost


def test_a_tree_is_outdated_once_the_incumbent_is_far_better():
    problem = Problem(Search(ttlib.generate.shop(100, load=1.1, weighted=True).ticks))
    tree = WindowTree(problem, CapacityMultipliers(problem))
    assert not tree.is_outdated
    follow_branches(tree, budget=0)
    assert tree.is_outdated


def split_once():
    problem = Problem(Search(hole_too_small_for_the_long_job().ticks))
    tree = WindowTree(problem, CapacityMultipliers(problem))
    (root,) = tree.open
    tree.split(root)
    return tree, root, *tree.open


@pytest.mark.parametrize(
    ("efforts", "planned_depth", "total"),
    [((10, 3, 4), 1, 7), ((6, 3, 4), 0, 6), ((9, math.inf, 4), 0, 9), ((math.inf, math.inf, 4), 1, math.inf)],
)
def test_the_plan_takes_the_cheaper_of_a_branch_and_its_halves(efforts, planned_depth, total):
    tree, root, first, second = split_once()
    search = TreeSearch(tree, WIDE_BEAM)
    search.effort = dict(zip([root, first, second], efforts)).get
    assert search.plan(first) == ([root, first][planned_depth], total)


def test_a_branch_without_candidates_stays_open():
    tree, _, first, second = split_once()
    first.candidates = []
    with pytest.raises(ValueError, match="cannot be split"):
        tree.split(first)
    assert tree.open == [first, second]


def test_a_bound_for_a_branch_holds_below_it_and_nowhere_else():
    tree, root, first, second = split_once()
    bound_of_second = second.bound
    tree.raise_bound(first, tree.problem.cost)
    assert (tree.open, second.bound) == ([second], bound_of_second)
    tree.raise_bound(root, tree.problem.cost)
    assert tree.problem.proved


def test_a_long_job_that_picks_to_be_late_waits_for_its_time():
    problem = Problem(Search(hole_too_small_for_the_long_job().ticks))
    long_job = problem.jobs.processing.argmax()
    capacity = CapacityMultipliers(problem)
    capacity.ends = problem.jobs.due.astype(float)
    capacity.ends[long_job] = 95 + 51
    assert dispatch_by_multipliers(capacity)[1] == long_job
    assert dispatch_with_waiting(capacity)[-1] == long_job


@pytest.mark.parametrize("index", range(4))
def test_the_solver_proves_the_same_optimum_with_and_without_branching(index):
    jobs = ttlib.generate.shop(45, index, load=1.3, weighted=True)
    costs = set()
    for branching in (True, False):
        search = Search(jobs.ticks)
        branch_and_bound(jobs, search, Settings(preemptive_beam=False, window_branching=branching))
        assert search.proved
        costs.add(search.cost)
    assert len(costs) == 1


def test_a_branch_that_can_be_neither_searched_nor_split_ends_at_the_memory_limit(monkeypatch):
    monkeypatch.setattr("ttlib.exact.window_branching.MAX_TREE_BYTES", 0)
    tree = tree_of(ttlib.generate.shop(100, load=1.1, weighted=True))
    with pytest.raises(LimitReached, match="memory limit"):
        TreeSearch(tree, WIDE_BEAM._replace(max_width=1)).advance(math.inf)
    assert 0 < tree.problem.bound < tree.problem.cost


def test_uniform_lengths_are_not_branched_on():
    assert not has_long_jobs(Problem(Search(ttlib.generate.weighted(100).ticks)))
