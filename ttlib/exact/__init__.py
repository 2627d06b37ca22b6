"""The exact solver `BB` and the iterated local search `ILS`, for the problem 1|r_j|Σ w_j T_j.

Job j has a processing time p_j, a release date r_j, a due date d_j and a weight w_j. If it starts at time s,
it costs f_j(s) = w_j max(0, s + p_j - d_j). One machine does one job at a time, without interruption.

Most callers want `ttlib.solve(jobs, "BB")`. The names below are for running the solver's stages one at a
time, as notebooks/solver.ipynb does, or with a technique switched off. docs/solver.md gives the formulation
and an order in which to read the modules, and references.bib has the sources that they cite. Importing this
subpackage imports neither numba nor HiGHS.

A few words recur. The *incumbent* is the best schedule so far, and the *gap* is its cost less a lower bound.
To *prove* a bound is to record it in the Problem. A *tick* is the unit in which all times are whole numbers,
and a *cell* is a few ticks taken together. *Work* is counted in *steps* of the inner loops, of which a
billion take about a second.
"""

from ttlib.exact.beam_search import beam_pass
from ttlib.exact.dispatch import dispatch_greedily
from ttlib.exact.dominance import PruningRules
from ttlib.exact.ils import improve
from ttlib.exact.lagrangian_bound import LagrangianBound, Refinement
from ttlib.exact.precompile import compile_kernels
from ttlib.exact.preemptive import root_bound
from ttlib.exact.prefix_search import PrefixSearch
from ttlib.exact.problem import Problem
from ttlib.exact.solver import BranchAndBound, Settings, branch_and_bound
from ttlib.exact.window_branching import WindowTree

__all__ = [
    "BranchAndBound",
    "LagrangianBound",
    "PrefixSearch",
    "Problem",
    "PruningRules",
    "Refinement",
    "Settings",
    "WindowTree",
    "beam_pass",
    "branch_and_bound",
    "compile_kernels",
    "dispatch_greedily",
    "improve",
    "root_bound",
]
