"""Measuring ttlib alone: on hard instances, with very many jobs, and while it starts up."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from tqdm import tqdm

from benchmarks import solvers
from benchmarks.instances import Case, potts
from benchmarks.markdown import number
from ttlib import generate
from ttlib.plots.style import use_style

SIZES = (100, 300, 1000, 3000, 10_000)
SCALING_LIMIT = 5  # seconds
MEMORY_LIMIT_MB = 700  # what docs/solver.md promises for the whole process


def attempt(cases: list[Case]) -> pd.DataFrame:
    """A row per instance and method. Each family has a process of its own, so that its memory can be told."""
    rows = []
    families = [list(group) for _, group in groupby(cases, lambda case: case.family)]
    for family in tqdm(families, unit="family"):
        with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
            rows += pool.submit(solvers.alone, family).result()
    return pd.DataFrame(rows)


def over_memory_limit(runs: pd.DataFrame) -> list[str]:
    """The families whose process took more memory than the solver promises. Races do not measure it."""
    if "peak_mb" not in runs:
        return []
    return runs.family[runs.peak_mb > MEMORY_LIMIT_MB].unique().tolist()


def with_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the gap to the bound, and the excess over the best known value and over the best of these runs.

    All three are in per cent. ILS has no good bound of its own, and is measured against BB's.
    """
    bound = runs.groupby("name").bound.transform("max")
    gap = 100 * (runs.objective - bound) / runs.objective.clip(lower=1)
    excess = 100 * (runs.objective / runs.best_known - 1)
    best_of_runs = runs.groupby("name").objective.transform("min")
    behind = 100 * (runs.objective - best_of_runs) / best_of_runs.clip(lower=1)
    return runs.assign(gap=gap, excess=excess, behind=behind)


def trial_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Per family and method: the proofs, the gaps that are left, and the time and memory taken."""
    runs = with_gaps(runs)
    runs["proof"] = runs.seconds.where(runs.in_time)
    runs["overrun"] = (runs.seconds - runs.limit).clip(lower=0)
    columns: dict[str, Any] = {
        "instances": ("name", "size"),
        "limit, s": ("limit", "max"),
        "proved": ("in_time", "sum"),
        "longest proof, s": ("proof", "max"),
        "median gap, %": ("gap", "median"),
        "widest gap, %": ("gap", "max"),
        "most above best known, %": ("excess", "max"),
        "most above the other method, %": ("behind", "max"),
        "worst overrun, s": ("overrun", "max"),
        "peak memory, MB": ("peak_mb", "max"),
    }
    return runs.groupby(["family", "solver"], sort=False).agg(**columns)


def scaling_cases(seed: int) -> list[Case]:
    """One instance of each size in each of six families."""
    families = {
        "paper": partial(generate.paper, seed=seed),
        "spread": partial(generate.spread, seed=seed),
        "spread, α = 1": partial(generate.spread, seed=seed, alpha=1, beta=0.05),
        "weighted": partial(generate.weighted, seed=seed),
        "potts": partial(potts, due_range=0.6, tardiness=0.6, seed=seed),
        "shop": partial(generate.shop, seed=seed, load=1.1, weighted=True),
    }
    return [
        Case(family, f"scaling-{family}-n{n}", make(n), limit=SCALING_LIMIT)
        for family, make in families.items()
        for n in SIZES
    ]


def scaling_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Per family and number of jobs: the time to a proof, or else the gap that is left."""
    runs = with_gaps(runs)
    times = runs.seconds.map(lambda seconds: f"{number(seconds, 2)} s")
    gaps = runs.gap.map(lambda gap: f"{number(gap, 2)} %")
    runs["cell"] = times.where(runs.proved, gaps)
    table = runs.pivot_table("cell", "family", "jobs", aggfunc="first", sort=False)
    table["peak memory, MB"] = runs.groupby("family").peak_mb.max()
    return table


def plot_scaling(runs: pd.DataFrame, path: Path) -> None:
    """Save a picture of the time and the gap against the number of jobs."""
    use_style()
    figure, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.2), sharex=True)
    families = with_gaps(runs).groupby("family", sort=False)
    colours = [*plt.rcParams["axes.prop_cycle"].by_key()["color"], "black"]  # the style has only five
    for (family, group), marker, colour in zip(families, "osD^vP", colours):
        left.plot(group.jobs, group.seconds, marker=marker, color=colour, label=family)
        right.plot(group.jobs, group.gap, marker=marker, color=colour, clip_on=False)
    left.set(title=f"Seconds to a proof, or to the limit of {SCALING_LIMIT}", xlabel="jobs", yscale="log")
    right.set_yscale("symlog", linthresh=0.01)
    right.yaxis.set_major_formatter("{x:g}")
    right.set(title="Gap that is left (%)", xlabel="jobs", xscale="log", ylim=(0, 100))
    right.set_xticks(SIZES, [f"{n:,}" for n in SIZES])
    figure.legend(loc="outside right center")
    figure.savefig(path, dpi=110)


def start_up() -> pd.DataFrame:
    """The seconds that some whole processes take, beginning with an empty cache of compiled code."""

    def seconds(*arguments: str, repeats: int = 3) -> float:
        times = []
        for _ in range(repeats):
            started = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)
            times.append(time.perf_counter() - started)
        return min(times)

    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty}
        file = Path(empty, "jobs.csv")
        jobs = generate.paper(10)
        table = pd.DataFrame({"processing": jobs.processing, "release": jobs.release, "due": jobs.due})
        table.to_csv(file, index=False)
        rows = {
            "import pandas, for scale": seconds("-c", "import pandas"),
            "ttlib solve on ten jobs, with an empty cache": seconds("-m", "ttlib", "solve", str(file)),
            "compiling every kernel": seconds("-m", "ttlib.exact", repeats=1),
            "loading every kernel from the cache": seconds("-m", "ttlib.exact"),
        }
    return pd.Series(rows, name="seconds").rename_axis("process").to_frame()
