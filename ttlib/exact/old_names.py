"""The solver under the names that the notebooks of earlier releases use. Nothing in ttlib uses them.

ttlib/renamed.py points the old module paths here. Each adapter only translates names and keywords.
"""

import math
from typing import Any

from ttlib.exact.beam_search import beam_pass
from ttlib.exact.capacity_multipliers import CapacityMultipliers, Multipliers
from ttlib.exact.completion_bounds import CompletionBounds
from ttlib.exact.dominance import PruningRules
from ttlib.exact.lagrangian_bound import LagrangianBound, Refinement
from ttlib.exact.prefix_search import PrefixSearch
from ttlib.exact.problem import Problem
from ttlib.exact.solver import BranchAndBound, Settings
from ttlib.ticks import Integers

# Each old keyword, and its new name. The fields are still in the same order.
KEYWORDS = {
    "cell": "cell_size",
    "cheap_sweeps": "preemptive_beam",
    "cuts": "rules",
    "decomposition": "prefix_search",
    "max_nodes": "max_states",
    "network": "state_space",
    "parts": "blocks",
    "preemptive": "preemptive_bound",
    "prices": "multipliers",
    "reach": "lagrangian",
    "splits": "sublimation",
    "swap": "interchange",
    "sweep_bytes": "beam_bytes",
}


def _with_old_keywords(new_class: Any) -> Any:
    def make(*values: Any, **keywords: Any) -> Any:
        renamed = {KEYWORDS.get(keyword, keyword): value for keyword, value in keywords.items()}
        return new_class(*values, **renamed)

    return make


Cuts = _with_old_keywords(PruningRules)
Guide = _with_old_keywords(CompletionBounds)
Plan = _with_old_keywords(Settings)
Reach = _with_old_keywords(Refinement)


def sweep(
    problem: Problem, guide: CompletionBounds, cuts: PruningRules, width: int, patience: float = math.inf
) -> bool:
    return beam_pass(problem, width, guide, cuts, patience)


class Lagrangian(LagrangianBound):
    def __init__(self, problem: Problem, reach: Refinement, rent: CapacityMultipliers | None = None) -> None:
        super().__init__(problem, reach, rent)

    @property
    def rent(self) -> Multipliers:
        return self.capacity

    @property
    def reach(self) -> Refinement:
        return self.refinement

    @reach.setter
    def reach(self, reach: Refinement) -> None:
        self.refinement = reach

    def tighten(self, effort: int) -> None:
        super().tighten(effort)

    split = LagrangianBound.sublimate


class Openings(PrefixSearch):
    def explore(self, patience: int) -> Integers | None:
        return super().explore(patience)


class Solver(BranchAndBound):
    def __init__(self, problem: Problem, plan: Settings) -> None:
        super().__init__(problem, plan)

    sweep_with_prices = BranchAndBound.take_turns
