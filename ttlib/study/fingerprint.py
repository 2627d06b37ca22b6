"""The digests under which the store files a run: one of the instance, and one of the method.

A method's digest is that of the method as it is packed for another process. It changes with the method's
code and with the values that the code refers to. It cannot change with what a function looks up only while
it runs, such as a file. So the digest only finds candidates for reuse, and `ttlib.study.reuse` tests them.
"""

import functools
import hashlib
import os
import sys
from importlib import metadata
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from ttlib.methods import Method
from ttlib.model import Instance
from ttlib.study.packing import PACKAGE, Packer, is_own

DIGEST_BYTES = 16
NOT_COMPUTING = {"cli", "files", "plots"}  # these subpackages read, write and draw: no result depends on them
# Python adds these attributes to a class by itself. They say nothing about what the class does.
AUTOMATIC_ATTRIBUTES = {"__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "_abc_impl"}
# Any text in this environment variable becomes part of the digest of every function. `make paper RULES=...`
# sets it to a digest of the files that the rules were seen to load.
TAG_VARIABLE = "TTLIB_STORE_TAG"


def digest(*parts: bytes) -> bytes:
    """Sixteen bytes that stand for these parts, in this order."""
    hashed = hashlib.blake2b(digest_size=DIGEST_BYTES)
    for part in parts:
        hashed.update(b"%d:%b" % (len(part), part))  # with its length, so that "ab", "c" is not "a", "bc"
    return hashed.digest()


def _of_library() -> bytes:
    sources = []
    for path in sorted(PACKAGE.rglob("*.py")):
        subpackage = path.relative_to(PACKAGE).parts[0]
        if subpackage not in NOT_COMPUTING:
            sources.append(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest(*sources)


# The digest of ttlib's source is taken at import, so that it describes the code that is loaded.
LIBRARY = _of_library()


def of_instance(jobs: Instance) -> bytes:
    """The digest of an instance's numbers and job names."""
    labels = repr((jobs.names, jobs.time_scale, jobs.weight_scale))
    return digest(labels.encode(), *(column.tobytes() for column in jobs.ticks))


class Fingerprint(NamedTuple):
    """What can be told about a method without running it."""

    digest: bytes
    types: set[type]  # of all the objects that the method holds
    unreadable: type | None  # the type of an object that cannot be pickled, such as an open connection


def of_method(method: Method, options: dict[str, Any]) -> Fingerprint:
    """The fingerprint of a method with these options of `solve`, under this ttlib, Python, numpy and numba.

    If the method holds something unreadable, the digest is random, so that no stored run matches it.
    """
    packer = _StablePacker()
    try:
        packed = packer.pack((method, options))
    except Exception:
        return Fingerprint(os.urandom(DIGEST_BYTES), set(packer.types), unreadable=packer.types[-1])
    versions = [_version(package) for package in sorted(packer.packages | {"numpy", "numba", "highspy"})]
    tag = os.environ.get(TAG_VARIABLE, "") if callable(method) else ""
    setting = repr((sys.version_info[:2], versions, tag))
    return Fingerprint(digest(LIBRARY, setting.encode(), packed), set(packer.types), unreadable=None)


class _StablePacker(Packer):
    """Packs equal methods to equal bytes in every process. The bytes cannot be unpacked again."""

    def __init__(self) -> None:
        super().__init__()
        self.types: list[type] = []  # of the objects met, in order
        self.packages: set[str] = set()  # the installed packages that they come from

    def persistent_id(self, value: Any) -> Any:
        """pickle asks this about each object, and writes the answer in its place unless that is None."""
        self.types.append(type(value))
        if type(value) is str:
            # pickle abbreviates a repeated text only if it is the same object, which is a matter of chance.
            return bytearray(value.encode(errors="surrogatepass"))
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            return _without_position(value)

        home = value if isinstance(value, ModuleType) else sys.modules.get(getattr(value, "__module__", ""))
        if home and not is_own(home):
            self.packages.add(home.__name__.partition(".")[0])
        elif isinstance(value, type):  # cloudpickle gives each of the user's classes a random identifier
            attributes = {
                name: part for name, part in vars(value).items() if name not in AUTOMATIC_ATTRIBUTES
            }
            return value.__bases__, attributes
        elif hasattr(value, "py_func"):  # numba does the same to each function that it compiles
            return (value.py_func,)
        return None


def _without_position(code: CodeType) -> tuple[object, ...]:
    """What a function's code does, without its file and line, so that moving it is no change."""
    variables = code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_freevars
    return repr((code.co_code, code.co_names, code.co_exceptiontable, variables)), *code.co_consts


@functools.cache
def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:  # it is part of Python, or distributed under another name
        return str(getattr(sys.modules.get(package), "__version__", ""))
