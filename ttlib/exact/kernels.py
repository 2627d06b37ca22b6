"""Kernels: plain Python functions that numba compiles at their first call. Until then it is not imported.

Kernels follow a few conventions, which explain most of what looks unusual in this subpackage.

- A kernel allocates nothing. Its caller passes in every array, including scratch space and the output.
- A kernel that can run for long is a generator. It yields the work done after each short slice, which lets
  Python check the limits and hear Ctrl-C.
- Work is counted in *steps*, of very roughly a nanosecond each. The constants named `..._STEPS` estimate what
  an operation costs. Every budget is in steps, so the machine's speed has no say in a run's course.
- Hot loops avoid jumps that the processor cannot predict. They combine conditions with `&`, and they filter
  a list by writing each candidate to its end and then adding the condition, as 0 or 1, to its length.
- An index is sometimes written `unsigned(k)` or `max(k, 0)` although it is never negative. That spares the
  compiled code the test for Python's negative indices.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

from ttlib.exact.cache import folder, is_first_to_compile_today
from ttlib.search import Clock, Search
from ttlib.ticks import Flags, Integers

SLICE = 200_000  # steps between two yields: a fraction of a millisecond, yet far more than a yield costs
INFINITY = 2**62  # more than any cost or time, and a cost can be added to it without overflow

# Reference counting (_nrt) and checks for division by zero would cost more than the small kernels themselves.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a numpy array with named fields, which kernels use in place of objects
unsigned: Any = np.uint64

_interpreting = ContextVar("interpreting", default=False)
_unregistered: list[Callable[..., Any]] = []


class Kernel:
    """A function that is compiled, or loaded from the cache, when it is first called."""

    allowance = 1_000_000  # steps that a process may interpret: about as long as loading numba takes

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.code: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if not self.code:
            if _interpreting.get() and Kernel.allowance > 0:
                return self.function(*arguments)
            with Clock.stopped():
                self.code = _compile(self.function, arguments)
            Kernel.allowance = 0  # numba is loaded now, so interpreting has nothing more to save
        return self.code(*arguments)


@contextmanager
def interpreting(worthwhile: bool) -> Iterator[None]:
    """Let kernels run as Python while the allowance lasts. The results and the steps counted are the same."""
    token = _interpreting.set(worthwhile)
    try:
        yield
    finally:
        _interpreting.reset(token)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code for later processes if there is a place."""
    return cast(Function, Kernel(function))


def inlined(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Called from Python, it stays Python."""
    _unregistered.append(function)
    return function


@inlined
def copy(source: Integers | Flags, target: Integers | Flags) -> None:
    """`target[:] = source`, in a form that needs no temporary array."""
    for k in range(len(source)):
        target[k] = source[k]


def run(
    search: Search,
    generator: Callable[..., Iterator[int]],
    *arguments: object,
    offer: Integers | None = None,
    budget: float = math.inf,
) -> bool:
    """Run a kernel slice by slice, and charge its work to `search`. Return whether it ended within `budget`.

    `offer` is an order that the kernel writes to. It is offered to `search` even if the kernel is cut short.
    """
    stop = search.work + budget
    try:
        for work in generator(*arguments):
            Kernel.allowance -= work
            search.spend(work)
            if search.work > stop:
                return False
    finally:
        if offer is not None and (offer != search.order).any():
            search.offer(offer)
    return True


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """The machine code of `function` for the types of these arguments."""
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    config: Any = numba.config
    if config.DISABLE_JIT:
        return function

    class Announcer(event.Listener):
        def on_start(self, _: event.Event) -> None:
            _announce()

        def on_end(self, _: event.Event) -> None:
            pass

    with numba.core.compiler_lock.global_compiler_lock, event.install_listener("numba:compile", Announcer()):
        while _unregistered:
            register_jitable(forceinline=True, **OPTIONS)(_unregistered.pop())

        # numba reads its cache folder from a global setting, which other users of numba must find unchanged.
        usual_folder = config.CACHE_DIR
        config.CACHE_DIR = folder()
        try:
            code: Any = numba.njit(function, cache=bool(config.CACHE_DIR), **OPTIONS)
        finally:
            config.CACHE_DIR = usual_folder

        types = tuple(map(numba.typeof, arguments))
        for _ in range(2):  # with the cache as it is, and then with this kernel's entry cleared
            with suppress(Exception):  # a damaged file can raise anything
                code.compile(types)
                return code
            with suppress(OSError):
                code.recompile()  # clears the entry
        return numba.njit(types, **OPTIONS)(function)  # does without the cache, and hides no error


@cache
def _announce() -> None:
    """Explain the pause, unless this process has done so, or another one that shares its cache."""
    if not folder():
        advice = "Set NUMBA_CACHE_DIR to keep the result"
    elif is_first_to_compile_today():
        advice = "Each part is compiled when it is first needed, and then kept"
    else:
        return
    print(f"ttlib: compiling the solver, which takes some seconds. {advice}.", file=sys.stderr)
