"""Compiling every kernel ahead of its first use, by running each stage of the solver on four jobs."""

import numpy as np

from ttlib.exact.beam_search import beam_pass
from ttlib.exact.dispatch import dispatch_greedily
from ttlib.exact.ils import improve
from ttlib.exact.lagrangian_bound import LagrangianBound
from ttlib.exact.preemptive import root_bound
from ttlib.exact.prefix_search import PrefixSearch
from ttlib.exact.problem import Problem
from ttlib.exact.step_multipliers import StepMultipliers
from ttlib.model import Instance
from ttlib.search import Search

POOR_COST = 100  # far above the optimum of the four jobs, so that reduced-cost fixing leaves some states
PREFIX_BUDGET = 100_000  # steps: enough to bound the empty prefix and to extend it


class NeverProved(Problem):
    """A problem that ignores lower bounds, so that no stage is skipped because the proof is complete."""

    def prove(self, bound: int) -> None:
        pass


def compile_kernels() -> None:
    """Call every kernel once, so that no later search pauses to load or compile one."""
    jobs = Instance(processing=[3, 2, 4, 2], due=[3, 4, 5, 6], release=[0, 1, 2, 3])
    problem = NeverProved(Search(jobs.ticks))
    root_bound(problem)
    PrefixSearch(problem).explore(PREFIX_BUDGET)
    dispatch_greedily(problem)
    improve(problem, work=1)

    problem.best = problem.order, POOR_COST
    lagrangian = LagrangianBound(problem)
    StepMultipliers(problem, borders=np.array([0, problem.horizon]), heights=np.zeros(1))
    lagrangian.tighten(budget=0)
    lagrangian.sublimate()
    beam_pass(problem, width=1, bounds=lagrangian.relaxation.completion_bounds())
