"""The exact method `BB`: the order of its stages, and the work that each stage may use.

Every stage may improve the incumbent or raise the lower bound, and the solver stops when the two meet. Cheap
stages come first, so that easy instances never pay for the costly ones.

1. Beam search of growing width, with the preemptive bound, and then local search on its best schedule.
2. Block decomposition, if the incumbent falls into blocks that can be solved apart.
3. For equal weights, a best-first search on prefixes, bounded by Lawler's decomposition.
4. Lagrangian relaxation of the machine's capacity, whose multipliers also suggest schedules.
5. In turns until the proof is complete: beam search with Lagrangian bounds, the search on prefixes, a
   tighter relaxation, and local search. If some jobs are very long, a tree that splits the windows of their
   start times takes the place of the one relaxation, and beam search closes its branches.

The relaxation of stage 5 follows Tanaka and Fujikuma (2012), and docs/solver.md says what differs. The
constants below are empirical. They decide how soon a proof comes, and never whether it is valid.
"""

from typing import NamedTuple

from ttlib.exact import ils
from ttlib.exact.beam_search import beam_pass, bytes_per_width
from ttlib.exact.blocks import solve_in_blocks
from ttlib.exact.branch_search import BranchSearch
from ttlib.exact.capacity_multipliers import ROUGH_KNOTS, CapacityMultipliers, Multipliers
from ttlib.exact.dispatch import dispatch_by_multipliers, dispatch_greedily
from ttlib.exact.dominance import PruningRules
from ttlib.exact.kernels import interpreting
from ttlib.exact.lagrangian_bound import LagrangianBound, Refinement
from ttlib.exact.preemptive import root_bound
from ttlib.exact.prefix_search import PrefixSearch
from ttlib.exact.problem import Problem
from ttlib.exact.time_indexed import TimeIndexedRelaxation
from ttlib.exact.tree_search import TreeSearch
from ttlib.exact.window_branching import WindowTree, has_long_jobs
from ttlib.model import Instance
from ttlib.renamed import old_names
from ttlib.search import LimitReached, Search
from ttlib.ticks import Integers

# Numbers of jobs at which the solver changes its approach.
MAX_JOBS_INTERPRETED = 30  # up to here, stage 1 may be over before numba could be imported
MAX_JOBS_WITHOUT_RULE = 100  # up to here, a narrow beam gives a better first incumbent, and soon enough
MAX_JOBS_WITHOUT_ROUGH_BOUNDS = 500  # beyond, a fine time grid is slow to come, so coarse grids go first

# Widths of the beam. They grow geometrically, so that all earlier passes together cost less than the last.
FIRST_PREEMPTIVE_WIDTH = 2  # the first pass is there to find an incumbent
PREEMPTIVE_WIDTH_GROWTH = 8  # fast, since the preemptive bound closes the gap early or not at all
FIRST_LAGRANGIAN_WIDTH = 64  # narrower passes would cost little beside the relaxation, and find less
FIRST_LAGRANGIAN_PASS_SIZE = 10**7  # caps width × n², to which the work of a pass is proportional
LAGRANGIAN_WIDTH_GROWTH = 4  # slower, so that the relaxation is tightened often between passes

# Budgets of stages 1 to 4, in steps. A scan of all pairs of jobs is the natural unit, hence "per pair": × n².
BASE_BUDGET = 3_000_000  # a few milliseconds, which is little beside setting up a relaxation
BASE_BUDGET_PER_PAIR = 100  # room for the first narrow passes of the beam
BASE_BUDGET_MAX_JOBS = 700  # the budget stops growing here, or it would use up a short time limit
FIRST_LOCAL_SEARCH_DIVISOR = 4  # of the base budget: a rough incumbent is enough to find the blocks
FIRST_LOCAL_SEARCH_MAX_PER_PAIR = 200  # few jobs reach a good local optimum long before that
FIRST_PREFIX_SEARCH_FACTOR = 4  # times the base budget: generous, as it often ends the proof
FIRST_PREFIX_SEARCH_MAX_PER_TRIPLE = 15  # × n³: with few jobs, the relaxation is the quicker way
SECOND_LOCAL_SEARCH_PER_PAIR = 20  # beside the base budget: a better incumbent makes the state space smaller
SECOND_LOCAL_SEARCH_MAX_PER_PAIR = 400  # again, few jobs need less

# Shares of a turn in stage 5. Any method may end the proof, so none is starved and none takes nearly all.
PREFIX_ROOT_FACTOR = 3  # times all work so far, until the empty prefix is bounded: that is often the optimum
PREFIX_SEARCH_DIVISOR = 6  # of all work so far, afterwards
TIGHTENING_FACTOR = 4  # times the work of the beam, as a tighter relaxation makes every later pass cheaper
TIGHTENING_MIN_DIVISOR = 12  # of all work so far, in case the beam took next to none
LOCAL_SEARCH_DIVISOR = 2  # of the work of the search whose schedule it improves
PREFIX_LOCAL_SEARCH_MAX_PER_PAIR = 500  # a schedule from Lawler's decomposition needs only small repairs
# Without a state space a proof is far off, and a better schedule is the likelier gain. Local search then runs
# until all work so far has grown by this factor, or by the smaller one if the prefixes may yet give a proof.
STALLED_GROWTH = 2
STALLED_GROWTH_WITH_PREFIXES = 1.2

# Shares of a round in stage 5 with a tree of windows. Each divides all the work so far.
TREE_DIVISOR = 3  # for the tree itself
TREE_LOCAL_SEARCH_DIVISOR = 30  # once from the orders that branches suggest, and once from the incumbent
FAR_OFF_LOCAL_SEARCH_DIVISOR = 8  # the same while a proof is far off, and a better schedule the likelier gain
FAR_OFF_FACTOR = 10  # it is far off if closing the tree would take so many times the work so far
TREE_PREFIX_DIVISOR = 40  # for the search on prefixes; while that leads, it gets as much as all work so far
PREFIX_LEAD_FACTOR = 4  # it leads if its gap is so many times smaller than the tree's

TREE_BEAM_SHARE = 0.55  # of the beam's usual memory: the tree may need the rest


class Settings(NamedTuple):
    """Which techniques the solver uses. Only tests, the ablation and the notebook change the defaults."""

    rules: PruningRules = PruningRules()
    local_search: bool = True
    preemptive_beam: bool = True  # the beam search of stage 1
    lagrangian: Refinement | None = Refinement()  # None for no Lagrangian relaxation at all
    beam_bytes: int = 220 * 2**20  # with the other limits on memory, the process stays under 700 MB
    prefix_search: bool = True
    blocks: bool = True
    window_branching: bool = True


DEFAULT_SETTINGS = Settings()


def branch_and_bound(jobs: Instance, search: Search, settings: Settings = DEFAULT_SETTINGS) -> None:
    """Prove an optimum of the jobs in `search`, and leave it there. Raises LimitReached at a limit."""
    if not search.proved:
        BranchAndBound(Problem(search), settings).run()


class BranchAndBound:
    """One run of the solver on one problem."""

    def __init__(self, problem: Problem, settings: Settings = DEFAULT_SETTINGS) -> None:
        self.problem = problem
        self.settings = settings
        self.pairs = problem.n**2
        self.base_budget = BASE_BUDGET + BASE_BUDGET_PER_PAIR * min(problem.n, BASE_BUDGET_MAX_JOBS) ** 2
        self.max_width = max(settings.beam_bytes // bytes_per_width(problem.n), 1)
        self.preemptive_width = min(FIRST_PREEMPTIVE_WIDTH, self.max_width)
        self.prefixes: PrefixSearch | None = None

    def run(self) -> None:
        """Go through the stages until the incumbent is proved optimal."""
        stages = (
            self.search_with_preemptive_bound,
            self.decompose_into_blocks,
            self.start_prefix_search,
            self.search_with_lagrangian_bound,
            self.search_without_relaxation,
        )
        for stage in stages:
            stage()
            if self.problem.proved:
                return

    def search_with_preemptive_bound(self) -> None:
        """Stage 1. It solves most instances in which nearly all jobs are late, as in generate.paper."""
        problem = self.problem
        with interpreting(problem.n <= MAX_JOBS_INTERPRETED):
            problem.prove(root_bound(problem))
            may_all_be_on_time = problem.bound == 0  # then the rule may end the search at once
            if may_all_be_on_time or problem.n > MAX_JOBS_WITHOUT_RULE:
                dispatch_greedily(problem)
            self._widen_preemptive_beam(self.base_budget)
        budget = self.base_budget // FIRST_LOCAL_SEARCH_DIVISOR
        self._improve(min(budget, FIRST_LOCAL_SEARCH_MAX_PER_PAIR * self.pairs))

    def decompose_into_blocks(self) -> None:
        """Stage 2. Each block gets a solver of its own, with the same settings."""

        def solve_block(block: Search) -> None:
            BranchAndBound(Problem(block), self.settings).run()

        if self.settings.blocks:
            solve_in_blocks(self.problem, solve_block)

    def start_prefix_search(self) -> None:
        """Stage 3. If it ends without a proof, stage 5 takes it up again."""
        problem = self.problem
        if self.settings.prefix_search and not problem.orders.weighted:
            self.prefixes = PrefixSearch(problem)
            budget = FIRST_PREFIX_SEARCH_FACTOR * self.base_budget
            self._explore_prefixes(min(budget, FIRST_PREFIX_SEARCH_MAX_PER_TRIPLE * problem.n**3))

    def search_with_lagrangian_bound(self) -> None:
        """Stages 4 and 5."""
        if self.settings.lagrangian is None:
            return
        capacity = self.relax_capacity()
        if self.problem.proved:
            return
        lagrangian = LagrangianBound(self.problem, self.settings.lagrangian, capacity)
        tree = self._better_tree(capacity, lagrangian.first_bound)
        if tree is None:
            self.take_turns(lagrangian)
        else:
            del lagrangian  # each branch needs the memory for tables of its own
            self.search_tree(tree)

    def _better_tree(self, capacity: CapacityMultipliers, curve_bound: int) -> WindowTree | None:
        """A tree of windows, if there are long jobs and its step function bounds better than the curve.

        The curve tends to be better where all dates differ, or where nearly all jobs are late.
        """
        problem = self.problem
        if problem.proved or not self.settings.window_branching or not has_long_jobs(problem):
            return None
        tree = WindowTree(problem, capacity)
        return tree if all(root.bound > curve_bound for root in tree.open) else None

    def relax_capacity(self) -> CapacityMultipliers:
        """Stage 4. Return rough multipliers of the machine's capacity, after trying their schedules."""
        problem = self.problem
        capacity = CapacityMultipliers(problem)
        for knots in ROUGH_KNOTS:
            capacity.refine_roughly(knots)
            problem.offer(dispatch_by_multipliers(capacity))
            if problem.n > MAX_JOBS_WITHOUT_ROUGH_BOUNDS:
                cell_size = 1 + problem.horizon // (2 * knots)  # two cells to a knot resolve the curve
                TimeIndexedRelaxation(problem, cell_size, capacity)  # building it proves its bound
        budget = self.base_budget + SECOND_LOCAL_SEARCH_PER_PAIR * self.pairs
        self._improve(min(budget, SECOND_LOCAL_SEARCH_MAX_PER_PAIR * self.pairs))
        return capacity

    def take_turns(self, lagrangian: LagrangianBound) -> None:
        """Stage 5. It ends with a proof, or raises LimitReached."""
        problem = self.problem
        rules = self.settings.rules._replace(preemptive_bound=False)  # the Lagrangian bound is stronger
        width = self._first_lagrangian_width()
        while not problem.proved:
            work_before = problem.work
            beam_pass(problem, width, lagrangian.relaxation.completion_bounds(), rules)
            beam_work = problem.work - work_before

            self._continue_prefixes()

            lagrangian.tighten(max(TIGHTENING_FACTOR * beam_work, problem.work // TIGHTENING_MIN_DIVISOR))

            self._improve(beam_work // LOCAL_SEARCH_DIVISOR)
            if not lagrangian.has_state_space:
                self._improve_at_length(lagrangian.capacity)

            width = self._wider(width, LAGRANGIAN_WIDTH_GROWTH)

    def search_tree(self, tree: WindowTree) -> None:
        """Stage 5 if some jobs are very long. It ends with a proof, or raises LimitReached."""
        assert self.settings.lagrangian is not None
        problem = self.problem
        rules = self.settings.rules._replace(preemptive_bound=False)
        max_width = max(int(TREE_BEAM_SHARE * self.max_width), 1)
        beam = BranchSearch(rules, self.settings.lagrangian, max_width)
        search = TreeSearch(tree, beam)
        while lowest := search.tree.lowest_branch():
            work_so_far = problem.work
            self._improve_beside_tree(search)

            prefixes_lead = self._prefixes_lead(lowest.bound)
            self._explore_prefixes(work_so_far if prefixes_lead else work_so_far // TREE_PREFIX_DIVISOR)

            if search.tree.is_outdated and not problem.proved:
                search.tree.open.clear()  # which frees its memory, though the caller may still hold it
                search = TreeSearch(WindowTree(problem, tree.capacity), beam)
            else:
                search.advance(problem.work // TREE_DIVISOR)

    def _improve_beside_tree(self, search: TreeSearch) -> None:
        """Run local search from the orders that the branches suggest, and then from the incumbent."""
        work_so_far = self.problem.work
        proof_is_far_off = search.effort_left > FAR_OFF_FACTOR * work_so_far
        divisor = FAR_OFF_LOCAL_SEARCH_DIVISOR if proof_is_far_off else TREE_LOCAL_SEARCH_DIVISOR
        if self.settings.local_search:
            ils.follow_branches(search.tree, work_so_far // divisor)
        self._improve(work_so_far // divisor)

    def _prefixes_lead(self, tree_bound: int) -> bool:
        """Whether the search on prefixes is far closer to a proof than the tree is, or may turn out to be."""
        if self.prefixes is None:
            return False
        cost = self.problem.cost
        has_far_smaller_gap = PREFIX_LEAD_FACTOR * (cost - self.prefixes.bound) < cost - tree_bound
        return has_far_smaller_gap or not self.prefixes.has_branched

    def search_without_relaxation(self) -> None:
        """If the settings rule out stages 4 and 5: repeat stage 1, with twice the budget each time."""
        budget = self.base_budget
        while not self.problem.proved:
            budget *= 2
            self._improve(budget)
            self._widen_preemptive_beam(budget)

    def _widen_preemptive_beam(self, budget: int) -> None:
        """Make ever wider passes with the preemptive bound, as long as one pass should fit into `budget`."""
        problem = self.problem
        while self.settings.preemptive_beam and not problem.proved:
            work_before = problem.work
            finished = beam_pass(problem, self.preemptive_width, rules=self.settings.rules, budget=budget)
            if not finished:
                return
            self.preemptive_width = self._wider(self.preemptive_width, PREEMPTIVE_WIDTH_GROWTH)
            next_pass_work = PREEMPTIVE_WIDTH_GROWTH * (problem.work - work_before)
            if next_pass_work > budget:
                return

    def _first_lagrangian_width(self) -> int:
        return min(FIRST_LAGRANGIAN_WIDTH, 1 + FIRST_LAGRANGIAN_PASS_SIZE // self.pairs, self.max_width)

    def _wider(self, width: int, growth: int) -> int:
        """The width of the next pass. If the widest pass has failed, memory is what stops the solver."""
        if width >= self.max_width and not self.problem.proved:
            raise LimitReached("memory limit")
        return min(growth * width, self.max_width)

    def _continue_prefixes(self) -> None:
        """Give the search on prefixes its share of all work so far."""
        if self.prefixes and self.prefixes.has_branched:
            self._explore_prefixes(self.problem.work // PREFIX_SEARCH_DIVISOR)
        else:
            self._explore_prefixes(self.problem.work * PREFIX_ROOT_FACTOR)

    def _explore_prefixes(self, budget: int) -> None:
        """Continue the search on prefixes, if there is one, and improve the best schedule that it meets."""
        if self.prefixes is None:
            return
        work_before = self.problem.work
        order = self.prefixes.explore(budget)
        if order is not None:
            share = (self.problem.work - work_before) // LOCAL_SEARCH_DIVISOR
            self._improve(min(share, PREFIX_LOCAL_SEARCH_MAX_PER_PAIR * self.pairs), order)

    def _improve(self, budget: int, start: Integers | None = None) -> None:
        """Run local search from the order `start`, or from the incumbent."""
        if self.settings.local_search and not self.problem.proved:
            ils.improve(self.problem, budget, start)

    def _improve_at_length(self, capacity: Multipliers) -> None:
        """Run whole rounds of local search, which restart from the multipliers' schedule when they fail."""
        problem = self.problem
        growth = STALLED_GROWTH_WITH_PREFIXES if self.prefixes else STALLED_GROWTH
        stop = growth * problem.work
        while self.settings.local_search and problem.work < stop and not problem.proved:
            ils.one_round(problem, restart=dispatch_by_multipliers(capacity))


__getattr__ = old_names(__name__)  # what released notebooks import from here
