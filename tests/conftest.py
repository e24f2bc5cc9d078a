import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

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
