"""The project as a package and a repository: its lists agree, it builds, and its examples run."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import import_module
from pathlib import Path

import pytest
import yaml
from building import ROOT, make
from conftest import fail_if_skipped_in_ci
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import ttlib
from tools.publish import MAX_BYTES
from ttlib import cli
from ttlib.renamed import MOVED

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
WANTED = {
    each for group in [PROJECT["dependencies"], *EXTRAS.values()] for each in group if "ttlib" not in each
}


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return [path for path in paths if not re.search(r"/(\.|__pycache__)", f"/{path.relative_to(folder)}")]


def committed_files():
    listed = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, capture_output=True, text=True).stdout
    if listed:
        return [path for name in listed.split("\0") if (path := ROOT / name).is_file()]
    return [path for path in files_in(ROOT) if ROOT / "build" not in path.parents]  # a download, not a clone


def code_blocks(page, languages):
    return re.findall(rf"(?ms)^```(?:{languages})\n(.*?)^```", (ROOT / page).read_text("utf-8"))


def test_the_conda_environment_is_in_step_with_pyproject():
    """It asks for the same packages at the same least versions, the same Python, and ttlib itself."""
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    only_for_pip = {each for each in WANTED if Requirement(each).marker}  # conda has its own builds
    expected = [
        *WANTED - {*EXTRAS["bench"], *EXTRAS["pins"], *only_for_pip},
        f"python{PROJECT['requires-python']}",
        "pip",
        "--editable .",
    ]
    assert sorted(conda + pip["pip"]) == sorted(expected)


@pytest.mark.parametrize(
    ("system", "processor"), [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64")]
)
def test_the_pins_satisfy_pyproject(system, processor):
    """Every line is a name with one exact version, so no address or path, and nothing wanted is missing."""

    def applies(requirement):
        machine = {"sys_platform": system, "platform_machine": processor}
        return not requirement.marker or requirement.marker.evaluate(machine)

    pins = {}
    for line in (ROOT / "requirements.txt").read_text().splitlines():
        if not line.startswith("#"):
            name, version = re.fullmatch(r"([\w.-]+)==([\w.]+)(?: ; .*)?", line).groups()
            if applies(Requirement(line)):
                pins[canonicalize_name(name)] = version
    for requirement in filter(applies, map(Requirement, WANTED)):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier
    is_intel_mac = (system, processor) == ("darwin", "x86_64")
    assert pins["numba"].startswith("0.62.") == is_intel_mac  # the last version with a wheel for it


def test_the_citation_is_of_this_version():
    """CITATION.cff and the package name the same version and licence."""
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert (citation["version"], citation["license"]) == (ttlib.__version__, PROJECT["license"])


def test_the_command_and_the_changelog_name_this_version(capsys):
    with pytest.raises(SystemExit) as exit:
        cli.main(["--version"])
    assert (exit.value.code, capsys.readouterr().out) == (0, f"ttlib {ttlib.__version__}\n")
    assert re.search(r"(?m)^## (\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"))[1] == ttlib.__version__


def test_a_skip_is_a_failure_in_ci_and_only_there(monkeypatch):
    for variable, outcome in ("", "skipped"), ("true", "failed"):
        monkeypatch.setenv("CI", variable)
        report = pytest.TestReport("a test", ("a file", 1, ""), {}, "skipped", "no TeX", "call")
        assert fail_if_skipped_in_ci(report).outcome == outcome


def test_the_wheel_holds_the_whole_library_and_nothing_else(tmp_path):
    """Data files and py.typed included, and the lessons; tools, tests and the other notebooks not."""
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    library = {path.relative_to(ROOT).as_posix() for path in files_in(ROOT / "ttlib")}
    lessons = {
        f"ttlib/course/{path.relative_to(ROOT / 'notebooks')}"
        for path in files_in(ROOT / "notebooks/lessons")
    }
    assert names == library - {"ttlib/course/hatch_build.py"} | lessons


def test_importing_ttlib_loads_nothing_heavy():
    """Plotting, Jupyter, pandas and the compiler wait until they are needed."""
    script = "import sys, ttlib; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    slow_to_import = {"matplotlib", "IPython", "ipywidgets", "numba", "highspy", "pandas", "loky"}
    assert not slow_to_import & set(loaded.stdout.split())


def test_the_core_loads_no_annex():
    """Not even to solve with each method that it holds."""
    script = """import sys, ttlib
for name in set(ttlib.METHODS) - {"BB", "ILS"}: ttlib.solve(ttlib.generate.paper(6), name)
print(*{name.split(".")[1] for name in sys.modules if name.startswith("ttlib.")})"""
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout
    core = "errors frontier generate heuristics methods model renamed search ticks"
    assert sorted(loaded.split()) == core.split()


@pytest.mark.parametrize(("release", "observations"), [("released", 23), ("released-7c58287", 15)])
def test_a_program_written_against_a_release_sees_no_change(release, observations):
    """It also opens the store, the schedules and the lesson that the release saved."""
    command = [sys.executable, ROOT / "tests" / release / "program.py"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"{observations} of {observations} observations unchanged" in done.stdout


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_moved_module_keeps_its_released_path(old, new):
    assert import_module(old) is import_module(new)
    package, _, name = old.rpartition(".")
    assert getattr(import_module(package), name) is import_module(new)


def test_every_public_name_is_there():
    """The lazy ones too, and a wrong name raises what hasattr expects."""
    assert all(hasattr(ttlib, name) for name in ttlib.__all__)
    assert not hasattr(ttlib, "no_such_name")


def test_committed_files_are_small_and_name_no_machine():
    """No home folder, temporary folder or path of a checkout has slipped in, as by a notebook's output."""
    place = re.compile(
        rb"(?<![\w.+/~-])/(?:home|Users|root|work|tmp|opt|var/folders)/\w[\w./-]*|ipykernel_\d+"
    )
    for path in committed_files():
        content = path.read_bytes()
        assert len(content) <= MAX_BYTES, path
        assert not place.findall(content), path


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """A folder to run examples in, which has the example files and keeps the checkout clean."""
    for path in committed_files():
        if path.suffix in (".csv", ".xlsx") and ROOT / "tests" not in path.parents:
            (tmp_path / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, tmp_path / path.relative_to(ROOT))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/experiments.md",
        "docs/architecture.md",
        "docs/methods.md",
        "docs/own-methods.md",
        "docs/solver.md",
    ],
)
def test_the_python_examples_run(scratch, page):
    """In order and in one namespace, as a reader types them. Those with >>> must print what they show."""
    blocks = code_blocks(page, "python|pycon")
    assert blocks
    namespace = {"__name__": "__main__"}
    for block in blocks:
        if block.startswith(">>>"):
            example = doctest.DocTestParser().get_doctest(block, namespace, page, page, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            assert not runner.run(example, clear_globs=False).failed
            namespace = example.globs
        else:
            exec(block, namespace)


def test_the_readmes_commands_work(scratch):
    """Each ttlib command succeeds, and each make command names a target that exists."""
    text = "".join(code_blocks("README.md", "sh|shell|bash|console"))
    commands = [
        shlex.split(line, comments=True)
        for line in re.findall(r"(?m)^(?:\$ )?((?:\S*/)?(?:ttlib|make) .*)", text)
    ]
    assert {Path(command[0]).name for command in commands} == {"make", "ttlib"}
    for program, *arguments in commands:
        if program == "make":
            result = make("--dry-run", *arguments)
        else:
            command = [Path(sys.executable).with_name("ttlib"), *arguments]
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            result = subprocess.run(command, capture_output=True, text=True, env=environment)
        assert result.returncode == 0, f"{program} {arguments}: {result.stderr}"
