"""The table of all methods by name, and `solve`, which runs any of them.

There are two kinds of method. A Sequencer is a plain function from an Instance to a job order, and runs to
its end. A Searcher improves an order step by step, so that a limit or Ctrl-C can stop it at any moment.
"""

import math
import numbers
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from functools import cache
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np

from ttlib.errors import InputError, check_whole_number
from ttlib.heuristics import combine, lookahead, rules
from ttlib.heuristics.dispatch import check_arguments
from ttlib.model import Instance, Result
from ttlib.search import Clock, LimitReached, Search
from ttlib.ticks import total_cost

Sequencer = Callable[[Instance], Iterable[int]]
Method = str | Sequencer


class Searcher(NamedTuple):
    """A method that works on a Search. It is imported on first use, since compiled code loads slowly."""

    function: str  # as "module:name"
    closes_gaps: bool = False  # whether `Search.close_gaps` tidies its order at the end

    @cache  # noqa: B019 (the cache keeps its Searchers alive, but so does TABLE)
    def load(self) -> Callable[[Instance, Search], None]:
        """Import the function and return it. The time for that is not counted."""
        with Clock.stopped():
            return resolve_name(self.function)


TABLE: dict[str, Sequencer | Searcher] = {
    **rules.IN_THE_PAPER,
    "AA5": combine.aa5,
    "AA6": combine.aa6,
    "AA5-printed": combine.aa5_printed,
    "AA6-printed": combine.aa6_printed,
    "BB": Searcher("ttlib.exact.solver:branch_and_bound", closes_gaps=True),
    "BB-paper": Searcher("ttlib.frontier:paper"),
    **rules.OTHERS,
    "LOOKAHEAD": lookahead.lookahead,
    "ROLLOUT": Searcher("ttlib.heuristics.rollout:rollout"),
    "ILS": Searcher("ttlib.exact.ils:iterated_local_search", closes_gaps=True),
    "BB-literal": Searcher("ttlib.frontier:literal"),
    "BB-plain": Searcher("ttlib.frontier:plain"),
}
METHODS = tuple(TABLE)
BY_LOWER_CASE = {name.lower(): name for name in TABLE}
MOST_FAULTS_NAMED = 3  # in the message about an order that is no permutation


def solve(
    jobs: Instance,
    method: Method = "BB",
    time_limit: float | None = None,
    *,
    work_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Schedule the jobs with a method: a name from METHODS, or a function from an Instance to a job order.

    The Result has the `order`, its total weighted tardiness as `objective`, and whether it is `optimal`.

    The other arguments concern the searches (ROLLOUT, ILS and every BB), which return their best schedule
    at a limit or on Ctrl-C. `time_limit` is in seconds. `work_limit` counts steps, about 10**9 to a second,
    and gives the same result however fast or busy the machine is. `seed` fixes a search's random choices.
    `progress(objective, lower_bound)` is called up to ten times a second.
    """
    if not isinstance(jobs, Instance):
        raise InputError(f"jobs must be an Instance (see also read_jobs), not a {type(jobs).__name__}")
    check_options(time_limit, work_limit, seed)
    name, function = look_up(method)
    if not isinstance(function, Searcher):
        return _run_sequencer(jobs, name, function, is_built_in=isinstance(method, str))

    def report(cost: int, bound: int) -> None:
        if progress:
            progress(jobs.to_cost(cost), jobs.to_cost(bound))

    search = Search(jobs.ticks, time_limit, work_limit, seed, report if progress else None)
    return _run_searcher(jobs, name, function, search)


def look_up(method: Method) -> tuple[str, Sequencer | Searcher]:
    """The name and the code of a method, which is given as a function or as a name in any letter case."""
    if callable(method):
        check_arguments(method, ("jobs",), "Wrap a priority function as ttlib.Rule(priority).")
        return getattr(method, "__name__", type(method).__name__), method
    name = BY_LOWER_CASE.get(str(method).strip().lower())
    if name is None:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    return name, TABLE[name]


def check_options(time_limit: float | None, work_limit: float | None, seed: int) -> None:
    """Raise an InputError for a limit or a seed that `solve` cannot use."""
    for name, limit in {"time_limit": time_limit, "work_limit": work_limit}.items():
        is_usable = limit is None or (isinstance(limit, numbers.Real) and limit >= 0)
        if not is_usable:
            raise InputError(f"{name} must be a number, 0 or more, or None, not {limit!r}")
    check_whole_number("seed", seed, least=0)


def _run_sequencer(jobs: Instance, name: str, sequencer: Sequencer, is_built_in: bool) -> Result:
    started = time.perf_counter()
    answer = sequencer(jobs)
    order = list(answer) if is_built_in else _checked_order(answer, jobs, name)
    cost = total_cost(jobs.ticks, order)
    return _result(jobs, name, order, cost, bound=0, seconds=time.perf_counter() - started)


def _run_searcher(jobs: Instance, name: str, searcher: Searcher, search: Search) -> Result:
    stopped = None
    try:
        run = searcher.load()
        run(jobs, search)
    except LimitReached as limit:
        stopped = str(limit)
    except KeyboardInterrupt:
        stopped = "interrupt"
    if searcher.closes_gaps:
        search.close_gaps()
    if search.proved and stopped != "interrupt":
        stopped = None  # a limit that comes after the proof has cut nothing short
    return _result(jobs, name, search.order.tolist(), search.cost, search.bound, search.seconds, stopped)


def _result(
    jobs: Instance,
    name: str,
    order: list[int],
    cost: int,
    bound: int,
    seconds: float,
    stopped: str | None = None,
) -> Result:
    """The Result in the user's units, from a cost and a lower bound in ticks."""
    objective = jobs.to_cost(cost)
    lower_bound = jobs.to_cost(bound)
    if bound < cost and lower_bound == objective:  # a gap too small for a float is still a gap
        lower_bound = math.nextafter(objective, 0)
    return Result(jobs, name, order, objective, lower_bound, seconds, stopped)


def _checked_order(answer: Any, jobs: Instance, name: str) -> list[int]:
    """What a user's function returned, checked to hold each job index once."""
    n = len(jobs)
    rule = f"It must return a permutation: each job index from 0 to {n - 1} once, in processing order."
    if isinstance(answer, str | Mapping | Set) or not np.iterable(answer):
        raise InputError(f"{name} returned {answer!r}. {rule}")
    order = list(answer)
    for job in order:
        is_whole_number = isinstance(job, int | np.integer) and not isinstance(job, bool)
        if not (is_whole_number and 0 <= job < n):
            raise InputError(f"{name} returned {job!r} as a job index. {rule}")
    counts = Counter(order)
    faults = []
    for job in range(n):
        if counts[job] != 1:
            fault = "repeats" if counts[job] else "leaves out"
            faults.append(f"{fault} index {job} (job {jobs.names[job]!r})")
    if faults:
        raise InputError(f"{name} {' and '.join(faults[:MOST_FAULTS_NAMED])}. {rule}")
    return [int(job) for job in order]
