"""The campaign: a differential test of BB against enumeration, on many small and awkward instances.

    python -m benchmarks.campaign 25000

Small instances rarely get beyond the solver's first stage, so each is also solved in three ways that force
the later stages to do the work.
"""

import numpy as np
import typer
from loky import cpu_count, get_reusable_executor
from tqdm import tqdm

import ttlib
from benchmarks.enumeration import enumerate_all
from ttlib.exact import (
    BranchAndBound,
    LagrangianBound,
    Problem,
    PruningRules,
    Refinement,
    Settings,
    branch_and_bound,
    compile_kernels,
)
from ttlib.exact.branch_search import BranchSearch
from ttlib.exact.capacity_multipliers import CapacityMultipliers
from ttlib.exact.tree_search import TreeSearch
from ttlib.exact.window_branching import WindowTree
from ttlib.search import Search

# Each instance draws one entry from each list. An entry that stands twice is twice as likely.
LENGTH_OFFSETS = [0, 0, 2, 20]  # added to every processing time
LENGTH_RANGES = [1, 2, 3, 10, 40]  # narrow ranges make ties
RELEASE_RANGES = [0, 0.2, 0.5, 1, 2]  # times the total processing time; wide ranges make idle time
SLACK_RANGES = [0, 0.1, 0.3, 0.6]  # likewise
WEIGHT_SETS = [[1], [1], [0, 1], [1, 2], [0, 1, 2, 3], list(range(1, 11)), [1, 10**12]]
CELL_SIZES = [1, 1, 1, 2, 3, 4, 7, 16]  # of the time grid
MAX_WIDTHS = [1, 3, 10**4]  # of the beam in a branch: a narrow one only raises the branch's bound

SHARE_OF_ANY_SIZE = 0.3  # the other instances have one of the three largest sizes, where most faults hide
SHARE_SWITCHED_ON = 0.85  # of each technique, so that none can cover up for another every time


def awkward_instance(random: np.random.Generator, largest: int = 8) -> ttlib.Instance:
    """Up to `largest` jobs, rich in ties, idle time, weights of 0, negative releases and overdue jobs."""
    smallest = 1 if random.random() < SHARE_OF_ANY_SIZE else largest - 2
    n = int(random.integers(smallest, largest + 1))
    offset = random.choice(LENGTH_OFFSETS)
    processing = offset + random.integers(1, random.choice(LENGTH_RANGES) + 1, n)

    last_release = int(random.choice(RELEASE_RANGES) * processing.sum())
    release = random.integers(-1, last_release + 1, n)
    most_slack = int(random.choice(SLACK_RANGES) * processing.sum())
    slack = random.integers(-2, most_slack + 1, n)
    due_follows_release = random.choice([False, True, True])
    due = release + processing + slack if due_follows_release else slack

    weights = WEIGHT_SETS[random.integers(len(WEIGHT_SETS))]
    return ttlib.Instance(processing, due, release, random.choice(weights, n))


def open_problem(search: Search) -> Problem | None:
    """The problem of `search` with its first, poor incumbent, or None if even that is proved optimal."""
    if search.proved:
        return None
    problem = Problem(search)
    return None if problem.proved else problem


def solve_by_relaxation(jobs: ttlib.Instance, random: np.random.Generator) -> Search:
    """Run the Lagrangian stages from a poor incumbent, so that any wrong pruning would lose the optimum."""
    search = Search(jobs.ticks)
    problem = open_problem(search)
    if problem is None:
        return search

    state_space = random.random() < SHARE_SWITCHED_ON
    cell_size = int(random.choice(CELL_SIZES))
    lagrangian = LagrangianBound(problem, Refinement(state_space, cell_size=cell_size))
    for _ in range(random.integers(1, 4)):
        lagrangian.tighten(budget=0)
    for _ in range(random.integers(4)):
        lagrangian.sublimate()

    switches = random.random(len(PruningRules._fields)) < SHARE_SWITCHED_ON
    settings = Settings(PruningRules(*switches.tolist()), local_search=False)
    BranchAndBound(problem, settings).take_turns(lagrangian)
    return search


def solve_by_branching(jobs: ttlib.Instance, random: np.random.Generator) -> Search:
    """Split some windows by force, from a poor incumbent, and leave the branches to beam search."""
    search = Search(jobs.ticks)
    problem = open_problem(search)
    if problem is None:
        return search

    tree = WindowTree(problem, CapacityMultipliers(problem))
    for _ in range(random.integers(5)):
        tree.grow(budget=0)

    width = int(random.choice(MAX_WIDTHS))
    refinement = Refinement(random.random() < SHARE_SWITCHED_ON, cell_size=int(random.choice(CELL_SIZES)))
    # Left to itself, the plan would close so small a tree at its root. So the open branches go first.
    turns = TreeSearch(tree, BranchSearch(PruningRules(preemptive_bound=False), refinement, width))
    for branch in list(tree.open):
        turns.take_turn(branch)
    BranchAndBound(problem, Settings(local_search=False, lagrangian=refinement)).search_tree(tree)
    return search


def solve_by_decomposition(jobs: ttlib.Instance) -> Search:
    """Skip the first stage. That leaves the work to the blocks and, with equal weights, to the prefixes."""
    search = Search(jobs.ticks)
    branch_and_bound(jobs, search, Settings(preemptive_beam=False, local_search=False))
    return search


def faults(number: int) -> list[str]:
    """A line for each way of solving that misses the optimum of the instance with this number."""
    random = np.random.default_rng(number)
    jobs = awkward_instance(random)
    _, costs = enumerate_all(jobs.ticks)
    optimum = int(costs.min())

    usual = ttlib.solve(jobs)
    relaxed = solve_by_relaxation(jobs, random)
    branched = solve_by_branching(jobs, random)
    decomposed = solve_by_decomposition(jobs)
    answers = {
        "as usual": (usual.lower_bound, usual.objective),
        "by relaxation": (relaxed.bound, relaxed.cost),
        "by branching": (branched.bound, branched.cost),
        "by decomposition": (decomposed.bound, decomposed.cost),
    }
    return [
        f"instance {number}, solved {way}: bound and cost {answer}, optimum {optimum}, {jobs}"
        for way, answer in answers.items()
        if answer != (optimum, optimum)
    ]


def main(count: int, first: int = 0, workers: int = -1) -> None:
    """Check `count` instances, numbered from `first`. Exits with status 1 on any fault."""
    compile_kernels()  # once, not in every worker
    pool = get_reusable_executor(workers if workers > 0 else cpu_count())
    reports = pool.map(faults, range(first, first + count), chunksize=10)
    found = [fault for report in tqdm(reports, total=count) for fault in report]
    print(*found, f"{count} instances, {len(found)} faults", sep="\n")
    raise typer.Exit(bool(found))


if __name__ == "__main__":
    typer.run(main)
