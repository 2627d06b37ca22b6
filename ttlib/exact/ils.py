"""Iterated local search: the method `ILS`, which also improves the incumbents of `BB`.

It descends to a local optimum, perturbs the order with a *kick*, and descends again. Congram, Potts and
van de Velde (2002) showed how well that scheme suits weighted tardiness. The next kick starts from the new
local optimum if

    its cost <= cost of the order that was kicked + a random threshold,

and otherwise from the same order as before. The threshold is proportional to a *temperature*, which falls to
0 over a series of kicks, much as in simulated annealing. Each series starts from the best order so far.

This module sets the budgets and draws the random numbers. descent.py holds the compiled loop.
"""

import numpy as np
from numpy.typing import NDArray

from ttlib.exact.capacity_multipliers import ROUGH_KNOTS, CapacityMultipliers, Multipliers
from ttlib.exact.descent import KICK, NEAR, RANDOM_MODULUS, Walk, descend_and_kick
from ttlib.exact.dispatch import dispatch_by_multipliers, dispatch_greedily, dispatch_with_waiting
from ttlib.exact.kernels import INFINITY, run
from ttlib.exact.moves import EARLIER, LATER, SWAP, Timetable
from ttlib.exact.problem import Problem
from ttlib.exact.window_branching import WindowTree, has_long_jobs
from ttlib.model import Instance
from ttlib.search import Search
from ttlib.ticks import Integers

ROUND_STEPS_PER_JOB = 500_000  # a round on 100 jobs then takes some hundredths of a second
MAX_ROUND_STEPS = 10**9  # about a second, so that a call without a limit returns soon at any size
MAX_JOBS_WITHOUT_MULTIPLIERS = 100  # up to here, moves alone soon settle which jobs shall be late

MAX_JOBS_WITH_TREE = 1000  # beyond, the tree takes seconds, which local search puts to better use
TREE_STEPS_PER_JOB = 100_000  # before each round: for splitting windows, and again for the branches' orders
REPAIR_STEPS_PER_JOB = 30_000  # for an order that a relaxation suggests: enough for a few descents

MIN_KICKS = 2  # in a series: a descent from the start, and one after a kick
MAX_KICKS = 3000  # in a series, so that the search returns to the best order now and then
LEAST_KICK_STEPS_PER_JOB = 100  # a low estimate of a kick and its descent, to fit a series to its budget

# No one scale suits all instances, so the parameters of the kicks are drawn from wide ranges.
TEMPERATURE_BASE = 4  # a series' first temperature is the mean p × mean w, times a power of this base
TEMPERATURE_EXPONENTS = -1.5, 1  # from an eighth to four times
FAR_SEARCH_FACTOR = 3  # far moves are always tried if the loss is within this multiple of mean p × mean w
KICK_MOVES = [SWAP, SWAP, SWAP, LATER, EARLIER]  # mostly swaps, which shift the jobs between them least
MIN_TRIES = 2  # a kick picks its move from about this many random ones, up to about n / 2
MIN_SPAN = 4  # the positions of a kick are at most `span` apart, which is drawn from here to beyond n
MAX_DRAW = INFINITY // 4  # so that adding a threshold to a cost cannot overflow


def iterated_local_search(jobs: Instance, search: Search) -> None:
    """Leave a good schedule in `search`. Any lower bound that it gets is a by-product.

    Without a limit this makes one round. With a limit it goes on until n rounds in a row gain nothing.
    """
    if search.proved:
        return
    problem = Problem(search)
    dispatch_greedily(problem)
    tree = None
    if len(jobs) > MAX_JOBS_WITHOUT_MULTIPLIERS and not problem.proved:
        capacity = CapacityMultipliers(problem)
        for knots in ROUGH_KNOTS:
            capacity.refine_roughly(knots)
            problem.offer(dispatch_by_multipliers(capacity))
        if has_long_jobs(problem):
            let_long_jobs_wait(problem, capacity)
            if search.limited and problem.n <= MAX_JOBS_WITH_TREE and not problem.proved:
                tree = WindowTree(problem, capacity)

    first_order = problem.order
    rounds_without_gain = 0
    while rounds_without_gain < len(jobs):
        if tree:
            tree.grow(TREE_STEPS_PER_JOB * problem.n)
            follow_branches(tree, TREE_STEPS_PER_JOB * problem.n)
        gained = one_round(problem, restart=first_order)
        rounds_without_gain = 0 if gained else rounds_without_gain + 1
        if problem.proved or not search.limited:
            return


def let_long_jobs_wait(problem: Problem, multipliers: Multipliers) -> None:
    """Search from the order that the multipliers suggest, in which long jobs wait for their time.

    Moving a very long job shifts so many others that the move hardly ever looks good by itself. So a local
    search keeps such jobs about where it finds them, and needs several orders to start from.
    """
    order = dispatch_with_waiting(multipliers)
    problem.offer(order)
    improve(problem, REPAIR_STEPS_PER_JOB * problem.n, order)


def follow_branches(tree: WindowTree, budget: int) -> None:
    """Do the same with the multipliers of the open branches, least bound first, for about `budget` steps."""
    problem = tree.problem
    stop = problem.work + budget
    for branch in sorted(tree.open, key=lambda branch: branch.bound):
        if multipliers := tree.multipliers(branch):
            let_long_jobs_wait(problem, multipliers)
        if problem.work > stop or problem.proved:
            return


def one_round(problem: Problem, restart: Integers) -> bool:
    """Search from the incumbent and, if that fails, from `restart`. Return whether either gained."""
    cost_before = problem.cost
    work = min(ROUND_STEPS_PER_JOB * problem.n, MAX_ROUND_STEPS)
    improve(problem, work)
    if problem.cost == cost_before:
        improve(problem, work, restart)
    return problem.cost < cost_before


def improve(search: Search, work: int, start: Integers | None = None) -> None:
    """Search for about `work` steps from the order `start`, or from the incumbent. Offer the result."""
    jobs = search.jobs
    n = len(search.order)
    stop = search.work + work
    typical_cost = jobs.processing.mean() * jobs.weight.mean()  # of delaying a late job by one other job
    best = (search.order if start is None else start).copy()
    radius = np.full(n, NEAR)  # per job, how far to look: near moves do most of the work, and far sooner
    while search.work < stop and not search.proved:
        budget = stop - search.work
        count = min(MIN_KICKS + int(budget) // (LEAST_KICK_STEPS_PER_JOB * n), MAX_KICKS)
        kicks = draw_kicks(search.random, count, n, typical_cost)
        totals = np.zeros((4, n + 1), dtype=np.int64)  # the four running totals of a Timetable
        walk = Walk(
            table=Timetable(best.copy(), *totals),
            radius=radius,
            accepted=best.copy(),
            best=best,
            late_positions=np.empty_like(best),
            last_release=int(jobs.release.max()),
        )
        run(search, descend_and_kick, jobs, walk, kicks, search.bound, offer=best, budget=budget)
        radius[:] = n  # each later series begins with a descent over all moves


def draw_kicks(random: np.random.Generator, count: int, n: int, typical_cost: float) -> NDArray[np.void]:
    """The random numbers for a series of `count` kicks on n jobs. descent.KICK explains the fields."""
    first_temperature = typical_cost * TEMPERATURE_BASE ** random.uniform(*TEMPERATURE_EXPONENTS)
    cooling = np.linspace(1, 0, count)
    draws = {
        "threshold": first_temperature * random.random(count) * cooling,
        "far_threshold": FAR_SEARCH_FACTOR * typical_cost / (1 - random.random(count)),  # with a heavy tail
        "move": random.choice(KICK_MOVES, count),
        "tries": MIN_TRIES * (n / (2 * MIN_TRIES)) ** random.random(count) + 1,  # log-uniform
        "span": MIN_SPAN * n ** random.random(count),  # log-uniform
        "seed": random.integers(1, RANDOM_MODULUS, count),
    }
    kicks = np.empty(count, dtype=KICK)
    for field, values in draws.items():
        kicks[field] = np.minimum(values, MAX_DRAW)  # and rounded down to whole numbers
    return kicks
