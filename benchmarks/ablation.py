"""The ablation: what BB loses on hard instances when one technique is switched off.

    python -m benchmarks.ablation

It counts steps, not seconds, so the table does not depend on the machine's speed.
"""

from contextlib import suppress
from itertools import product

import pandas as pd
import typer
from scipy.stats import gmean
from tqdm import tqdm

from benchmarks.instances import HELD_OUT, in_seconds, potts
from benchmarks.markdown import markdown_table, number
from ttlib import Instance, generate
from ttlib.exact import PruningRules, Refinement, Settings, branch_and_bound
from ttlib.search import LimitReached, Search

# What is switched off, and the settings that do so.
VARIANTS = {
    "nothing": Settings(),
    "beam search before the relaxation": Settings(preemptive_beam=False),
    "preemptive bound": Settings(PruningRules(preemptive_bound=False)),
    "adjacent interchange in the beam": Settings(PruningRules(interchange=False)),
    "precedence": Settings(PruningRules(precedence=False)),
    "dominance among the same jobs": Settings(PruningRules(same_jobs=False)),
    "deadlines": Settings(PruningRules(deadlines=False)),
    "bound by late starts": Settings(PruningRules(late_starts=False)),
    "jobs passed over": Settings(PruningRules(passed_over=False)),
    "local search": Settings(local_search=False),
    "block decomposition": Settings(blocks=False),
    "prefix search with Lawler's bound": Settings(prefix_search=False),
    "both Lagrangian relaxations": Settings(lagrangian=None),
    "branching on windows": Settings(window_branching=False),
    "state-space relaxation": Settings(lagrangian=Refinement(state_space=False)),
    "sublimation": Settings(lagrangian=Refinement(sublimation=False)),
}
WORK_LIMIT = 1.5e9  # steps for one run: a second or two, so that the whole table takes minutes


def hard_instances(seed: int, count: int) -> dict[str, list[Instance]]:
    """`count` instances of each kind. The kinds are chosen so that each technique matters on some."""
    indices = range(count)
    return {
        "paper 100": [generate.paper(100, k, seed) for k in indices],
        "spread 200": [generate.spread(200, k, seed, beta=0.05) for k in indices],
        "α = 1, 300": [generate.spread(300, k, seed, alpha=1, beta=0.05) for k in indices],
        "α = 1, 1000": [generate.spread(1000, k, seed, alpha=1, beta=0.05) for k in indices],
        "weighted 80": [generate.weighted(80, k, seed, beta=0.5) for k in indices],
        "potts 100": [potts(100, due_range=1, tardiness=0.8, seed=seed + k) for k in indices],
        "equal 300": [potts(300, due_range=0.2, tardiness=0.6, seed=seed + k, heaviest=1) for k in indices],
        "seconds 100": [in_seconds(100, alpha=0.5, beta=0.05, seed=seed + k) for k in indices],
        "shop 150": [generate.shop(150, k, seed, load=1.1, weighted=True) for k in indices],
    }


def run_variants(kinds: dict[str, list[Instance]], limit: float) -> pd.DataFrame:
    """Solve every instance with every variant, for at most `limit` steps. Return a row per run."""
    rows = []
    for without, kind in tqdm(list(product(VARIANTS, kinds))):
        for index, jobs in enumerate(kinds[kind]):
            search = Search(jobs.ticks, work_limit=limit)
            with suppress(LimitReached):
                branch_and_bound(jobs, search, VARIANTS[without])
            rows.append(
                {
                    "without": without,
                    "kind": kind,
                    "index": index,
                    "steps": max(search.work, 1),  # a geometric mean cannot take 0
                    "proved": search.proved,
                    "bound": search.bound,
                    "cost": search.cost,
                }
            )
    return pd.DataFrame(rows)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Per variant: its steps on each kind as a multiple of the whole solver's, its proofs and mean gap."""
    steps = runs.pivot_table("steps", "without", "kind", aggfunc=gmean, sort=False)
    all_proved = runs.pivot_table("proved", "without", "kind", aggfunc="all", sort=False)
    factors = (steps / steps.loc["nothing"]).map(number, digits=2)
    table = factors.where(all_proved, factors + "+")

    gaps = 100 * (runs.cost - runs.bound) / runs.cost.clip(lower=1)
    table["proved"] = runs.groupby("without").proved.sum()
    table["mean gap, %"] = gaps.groupby(runs.without).mean()
    return table


def main(count: int = 4, seed: int = HELD_OUT, limit: float = WORK_LIMIT) -> None:
    """Solve `count` instances of each kind with every variant. Exits with status 1 if two disagree."""
    runs = run_variants(hard_instances(seed, count), limit)
    print("Steps, as a multiple of the whole solver's. A + means that a run stopped at the limit.\n")
    print(markdown_table(summary(runs)))
    by_instance = runs.groupby(["kind", "index"])
    contradicted = by_instance.bound.max() > by_instance.cost.min()
    raise typer.Exit(int(contradicted.any()))


if __name__ == "__main__":
    typer.run(main)
