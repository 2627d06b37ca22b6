"""The experiment runner: every method on every instance, as one tidy table.

A run is one method on one instance. This module checks the arguments, takes what it can from the store, has
the other runs computed, and lays out the table. Its helpers are:

    fingerprint  the digests under which a run is stored
    store        the file of stored runs
    reuse        whether stored runs can be trusted
    packing      sending a user's method to other processes
    pools        the processes: this one, this machine's, or a cluster's
    workers      handing out the runs in batches, and what a worker does with a batch
"""

import numbers
import os
import random
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ttlib.errors import InputError
from ttlib.methods import Method, check_options, look_up
from ttlib.model import Instance
from ttlib.study import fingerprint, packing
from ttlib.study.pools import Pool, open_pool
from ttlib.study.reuse import StoredRuns
from ttlib.study.store import Outcome, Store
from ttlib.study.workers import Plan, Run, execute

RESULT_COLUMNS = ("method", "objective", "lower_bound", "optimal", "seconds", "stopped", "error")
RANDOM_GENERATORS = {random.Random, np.random.Generator, np.random.RandomState}
BAR_DELAY_SECONDS = 1  # a call that ends sooner shows no progress bar


def run_experiment(
    methods: Iterable[Method] | Mapping[str, Method],
    instances: Iterable[Instance] | Mapping[Any, Instance],
    *,
    keys: Sequence[str] = ("instance",),
    work_limit: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    store: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Solve every instance with every method, and return the results as one table.

    Args:
        methods: A list of names, functions or Rules, or a mapping from labels to those.
        instances: A list of instances, or a mapping from keys to instances.
        keys: The names of the columns that identify an instance. If the keys of `instances` are tuples,
            give a name for each part.
        work_limit: Passed to `solve` for each run. Its results do not depend on the machine's speed.
        time_limit: Passed to `solve` for each run, in seconds.
        seed: Passed to `solve` for each run. It also seeds `random` and `numpy.random` for your functions.
        store: A folder that keeps finished runs, so that a repeated call computes only what is new. A run
            is reused only if its instance, options and code are unchanged. For a function of your own, a
            sample of the stored runs must also come out the same when they are run again.
        workers: The number of processes. The default is one for each core. With 1, all runs happen in the
            calling process.
        scheduler: The address of a Dask scheduler, whose workers are then used instead.
        progress: Whether to draw a progress bar once the call has taken a second.

    Returns:
        A DataFrame with a row for each instance and method, in the order given. Its columns are those of
        `keys`, and n, method, objective, lower_bound, optimal, seconds, stopped and error. A run that fails
        has its message under error, and the other runs go on.

    Raises:
        InputError: If an argument is wrong, the store cannot be used, or the cluster stops working.

    Example:
        >>> instances = [ttlib.generate.paper(20, index) for index in range(50)]
        >>> table = ttlib.run_experiment(["EDD", "BB"], instances)
    """
    check_options(time_limit, work_limit, seed)
    if workers is not None and not (isinstance(workers, numbers.Integral) and workers >= 1):
        raise InputError(f"workers must be a whole number, 1 or more, or None for all cores, not {workers!r}")
    keys = [keys] if isinstance(keys, str) else list(keys)
    labelled = _label_methods(methods)
    key_table, problems = _label_instances(instances, keys)
    options = {"work_limit": work_limit, "time_limit": time_limit, "seed": seed}

    with ExitStack() as resources:
        experiment = _Experiment(labelled, problems, options, workers, scheduler, resources)
        experiment.warn_of_hidden_state(storing=store is not None)
        if store is not None:
            experiment.take_from(resources.enter_context(closing(Store(store))))
        outcomes = experiment.complete(progress)

    table = _lay_out(key_table, list(labelled), outcomes)
    _report_failures(table, keys)
    return table


class _Experiment:
    """One call of `run_experiment` while it gathers an outcome for each row of its table.

    The rows go through all methods for the first instance, then for the second, and so on.
    """

    def __init__(
        self,
        methods: dict[str, Method],
        instances: list[Instance],
        options: dict[str, Any],
        workers: int | None,
        scheduler: str | None,
        resources: ExitStack,
    ) -> None:
        self.labels = list(methods)
        self.methods = list(methods.values())
        self.instances = instances
        self.options = options
        self.fingerprints = [fingerprint.of_method(method, options) for method in self.methods]
        self.outcomes: dict[int, Outcome] = {}  # by row
        # These three stay empty without a store.
        self.store: Store | None = None
        self.digests: list[bytes] = []  # of each instance
        self.stored: list[StoredRuns] = []  # of each method
        # The pool is opened only when there is something to run, since the store may hold everything.
        self.open_pool = lambda: resources.enter_context(open_pool(workers, scheduler))
        self.pool: Pool | None = None

    def warn_of_hidden_state(self, storing: bool) -> None:
        """Warn of each method whose results depend on more than its code and the instance."""
        for label, found in zip(self.labels, self.fingerprints):
            if found.types & RANDOM_GENERATORS:
                _warn(
                    f"{label} keeps a random generator between calls, so its results depend on the order of "
                    "the runs. Create the generator inside the function."
                )
            if found.unreadable and storing:
                _warn(f"{label} uses a {found.unreadable.__name__}, which may change unseen: it is run anew.")

    def take_from(self, store: Store) -> None:
        """Fill in the rows that the store holds and that can be trusted. New runs will be saved to it."""
        self.store = store
        self.digests = [fingerprint.of_instance(jobs) for jobs in self.instances]
        by_digest = dict(zip(self.digests, self.instances))
        for method, found in zip(self.methods, self.fingerprints):
            self.stored.append(StoredRuns(store, found.digest, by_digest, is_function=callable(method)))

        for label, stored, repeated in zip(self.labels, self.stored, self._repeat_samples()):
            if not stored.confirm(repeated):
                _warn(
                    f"{label} no longer gives the results that were stored for it, so they were discarded "
                    "and it is run anew. A file or a helper that it uses may have changed."
                )

        for method_index, stored in enumerate(self.stored):
            outcomes = stored.outcomes()
            for instance_index, digest in enumerate(self.digests):
                if digest in outcomes:
                    self.outcomes[self._row(instance_index, method_index)] = outcomes[digest]

    def complete(self, progress: bool) -> list[Outcome]:
        """Compute the rows that have no outcome yet, and return the outcomes of all rows."""
        rows = range(len(self.instances) * len(self.methods))
        missing = [row for row in rows if row not in self.outcomes]
        with tqdm(
            total=len(rows),
            initial=len(self.outcomes),
            unit="run",
            delay=BAR_DELAY_SECONDS,
            leave=False,
            disable=not progress,
        ) as bar:
            for batch in self._compute(missing):
                self._save(batch)
                self.outcomes.update(batch)
                bar.update(len(batch))
        return [self.outcomes[row] for row in rows]

    def _repeat_samples(self) -> list[dict[bytes, Outcome]]:
        """Run each method's sample of stored runs again. Returns each method's new outcomes, by instance."""
        instance_indices = {digest: index for index, digest in enumerate(self.digests)}
        rows = []
        for method_index, stored in enumerate(self.stored):
            rows += [self._row(instance_indices[digest], method_index) for digest in stored.sample()]
        repeated: list[dict[bytes, Outcome]] = [{} for _ in self.methods]
        for batch in self._compute(rows):
            for row, outcome in batch.items():
                instance_index, method_index = self._indices(row)
                repeated[method_index][self.digests[instance_index]] = outcome
        return repeated

    def _compute(self, rows: list[int]) -> Iterator[dict[int, Outcome]]:
        """Run these rows. Yields their outcomes by row, a batch at a time."""
        if not rows:
            return
        if self.pool is None:
            self.pool = self.open_pool()
        runs = []
        for row in rows:
            instance_index, method_index = self._indices(row)
            runs.append(Run(row, method_index, self.instances[instance_index]))
        methods: Sequence[Method | bytes] = self.methods
        if self.pool.needs_packing:
            methods = [_pack(label, method) for label, method in zip(self.labels, self.methods)]
        yield from execute(Plan(methods, self.options), runs, self.pool)

    def _save(self, batch: dict[int, Outcome]) -> None:
        if self.store is None:
            return
        runs = []
        for row, outcome in batch.items():
            instance_index, method_index = self._indices(row)
            runs.append((self.stored[method_index].key, self.digests[instance_index], outcome))
        self.store.save(runs)

    def _row(self, instance_index: int, method_index: int) -> int:
        return instance_index * len(self.methods) + method_index

    def _indices(self, row: int) -> tuple[int, int]:
        return divmod(row, len(self.methods))


def _label_methods(methods: Iterable[Method] | Mapping[str, Method]) -> dict[str, Method]:
    """The methods by label. A method without a label goes by its name."""
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        raise InputError(f'methods must be a list such as ["EDD", "BB"], or a mapping, not {methods!r}')
    given = methods.items() if isinstance(methods, Mapping) else [(None, method) for method in methods]
    labelled: dict[str, Method] = {}
    for label, method in given:
        name, _ = look_up(method)
        if label is None:
            label = name
        if label in labelled:
            raise InputError(f"two methods are called {label!r}: pass a mapping from labels to methods")
        labelled[label] = method if callable(method) else name  # so that "edd" and "EDD" share their runs
    if not labelled:
        raise InputError("methods is empty: an experiment needs at least one")
    return labelled


def _label_instances(instances: Any, keys: list[str]) -> tuple[pd.DataFrame, list[Instance]]:
    """A table with each instance's key and size, and the instances in the same order."""
    if not isinstance(instances, Iterable):
        raise InputError(f"instances must be a list of Instance, or a mapping, not {instances!r}")
    has_repeats = len(set(keys)) < len(keys)
    if not keys or has_repeats or set(keys) & set(RESULT_COLUMNS):
        raise InputError(f"keys must be different names, none of {', '.join(RESULT_COLUMNS)}, not {keys!r}")
    by_key = dict(instances if isinstance(instances, Mapping) else enumerate(instances))
    if not by_key:
        raise InputError("instances is empty: an experiment needs at least one")
    rows = [_describe(key, jobs, keys) for key, jobs in by_key.items()]
    return pd.DataFrame(rows), list(by_key.values())


def _describe(key: Hashable, jobs: object, keys: list[str]) -> dict[str, Any]:
    """The columns that identify one instance: the parts of its key, and n."""
    if not isinstance(jobs, Instance):
        raise InputError(f"instance {key!r} must be an Instance, not a {type(jobs).__name__}")
    if isinstance(key, tuple) and len(key) == len(keys):
        columns = dict(zip(keys, key))
    elif len(keys) == 1:
        columns = {keys[0]: key}
    else:
        raise InputError(f"the key {key!r} must be a tuple with a part for each of {', '.join(keys)}")
    columns.setdefault("n", len(jobs))
    if columns["n"] != len(jobs):
        raise InputError(f"instance {key!r} has {len(jobs)} jobs, but its key says n = {columns['n']!r}")
    return columns


def _pack(label: str, method: Method) -> bytes:
    try:
        return packing.pack(method)
    except Exception as error:
        raise InputError(f"{label} cannot be sent to other processes ({error}): pass workers=1") from error


def _lay_out(key_table: pd.DataFrame, labels: list[str], outcomes: list[Outcome]) -> pd.DataFrame:
    table = key_table.loc[key_table.index.repeat(len(labels))].reset_index(drop=True)
    table["method"] = labels * len(key_table)
    table["objective"] = [outcome.objective for outcome in outcomes]
    table["lower_bound"] = [outcome.lower_bound for outcome in outcomes]
    table["optimal"] = table.objective == table.lower_bound
    table["seconds"] = [outcome.seconds for outcome in outcomes]
    # In a column of objects, None stays None. In a column of text, pandas would make it NaN.
    table["stopped"] = pd.Series([outcome.stopped for outcome in outcomes], dtype=object)
    table["error"] = pd.Series([outcome.error for outcome in outcomes], dtype=object)
    return table


def _report_failures(table: pd.DataFrame, keys: list[str]) -> None:
    failures = table[table.error.notna()]
    for label, failed in failures.groupby("method", sort=False):
        first = failed.iloc[0]
        place = ", ".join(f"{key} = {first[key]}" for key in keys)
        attempts = (table.method == label).sum()
        _warn(f"{label} failed on {len(failed)} of {attempts} instances, first on {place}: {first.error}")


def _warn(message: str) -> None:
    """Warn from a function that `run_experiment` called. The warning names the user's own line."""
    warnings.warn(message, stacklevel=4)
