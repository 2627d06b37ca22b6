"""Writes manifest.json, which says what a complete study holds and how it was built.

    python -m tools.manifest OUTPUT --parameters seed=7 instances=50 sizes=5,10 --notebooks EXECUTED...

docs/reproducing.md describes the format.
"""

import argparse
import json
import os
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ttlib
from tools import records
from ttlib.study import fingerprint, store

FORMAT_VERSION = 1
PACKAGES = ("numpy", "scipy", "pandas", "numba", "highspy", "matplotlib", "seaborn", "loky", "papermill")


def manifest(output: Path, parameters: dict[str, Any], notebooks: list[Path]) -> dict[str, Any]:
    """The manifest of the executed `notebooks` in the folder `output`, gathered from their records."""
    versions = {"python": platform.python_version(), "ttlib": ttlib.__version__}
    versions |= {package: version(package) for package in PACKAGES}
    entries = {}
    for record in map(records.load, notebooks):
        entries[record.target] = {"seconds": record.seconds, "outputs": record.digests}
    return {
        "format_version": FORMAT_VERSION,
        "store_format_version": store.FORMAT_VERSION,
        "parameters": parameters,
        "versions": versions,
        "source": fingerprint.LIBRARY.hex(),
        "machine": {"system": platform.system(), "processor": platform.machine(), "cores": os.cpu_count()},
        "notebooks": entries,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--parameters", nargs="+")
    parser.add_argument("--notebooks", nargs="+", type=Path)
    options = parser.parse_args()

    given = records.read_parameters(options.parameters)
    parameters = {
        "seed": int(given["seed"]),
        "instances": int(given["instances"]),
        "sizes": [int(size) for size in given["sizes"].split(",")],
    }
    draft = options.output / "manifest.json.part"
    draft.write_text(json.dumps(manifest(options.output, parameters, options.notebooks), indent=2) + "\n")
    draft.replace(options.output / "manifest.json")


if __name__ == "__main__":
    main()
