import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from hypothesis import settings
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
OURS = ("POVLIB_", "PYTHONPATH", "PYTEST_")  # variables that a newcomer's machine lacks

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def surveys():
    """The folder of real surveys, which cannot be shipped."""
    folder = os.environ.get("POVLIB_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the real surveys: set POVLIB_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def command():
    """Run `povlib ARGS` as a user does, in a process of its own."""

    def run(*args, **options):
        words = [sys.executable, "-m", "povlib", *map(str, args)]
        return subprocess.run(words, capture_output=True, text=True, check=False, **options)

    return run


def plain_distributions():
    """What `pip install .` brings, as this environment has it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted, found = [Requirement(line) for line in project["dependencies"]], {}
    for requirement in wanted:  # the list grows
        key = canonicalize_name(requirement.name), frozenset(requirement.extras)
        if key not in found:
            found[key] = metadata.distribution(requirement.name)
            for more in map(Requirement, found[key].requires or []):
                extras = [{"extra": extra} for extra in ("", *requirement.extras)]
                if more.marker is None or any(map(more.marker.evaluate, extras)):
                    wanted.append(more)
    return found.values()


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """Runs a program where there is only povlib's wheel and its plain dependencies.

    These are linked from this environment, so that nothing is downloaded. A Jupyter that it runs,
    even another environment's, starts its kernels there.
    """
    home = tmp_path_factory.mktemp("installed")
    venv.create(home / "venv", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home / "venv", "platbase": home / "venv"})
    programs, site = Path(paths["scripts"]), Path(paths["purelib"])
    for distribution in plain_distributions():
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            try:
                (site / top).symlink_to(distribution.locate_file(top))
            except FileExistsError:
                continue
            except OSError:
                pytest.skip("needs the right to make symbolic links")
    python = shutil.which("python", path=programs)
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run(
        [*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", home, ROOT], check=True
    )
    bare = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
    install = ["--python", python, "install", "--no-deps", "--no-index", *home.glob("*.whl")]
    subprocess.run([*pip, *install], check=True, env=bare)
    bare |= {"PATH": f"{programs}{os.pathsep}{bare['PATH']}", "JUPYTER_PATH": str(home)}
    argv = [python, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (home / "kernels" / "python3").mkdir(parents=True)
    (home / "kernels" / "python3" / "kernel.json").write_text(
        json.dumps({"argv": argv, "display_name": "The wheel", "language": "python"})
    )

    def run(program, *args, cwd, data=None):
        words = [shutil.which(program, path=bare["PATH"]), *map(str, args)]
        env = bare | ({"POVLIB_DATA": str(data)} if data else {})
        return subprocess.run(words, cwd=cwd, env=env, capture_output=True, encoding="utf-8")

    return run
