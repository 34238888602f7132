"""What the tests share."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Literal

import pytest

Backend = Literal["cpu", "gpu"]


@pytest.fixture(params=["cpu", "gpu"])
def backend(request: pytest.FixtureRequest) -> str:
    return str(request.param)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def program(*arguments: str) -> None:
    """Run the command line, which python/tests/run has built from the same source."""
    subprocess.run([os.environ["CHAOSGAME_PROGRAM"], *arguments], check=True, timeout=300)


def in_another_python(script: str) -> str:
    """Run a script that might crash or hang the interpreter, and return its output."""
    command = [sys.executable, "-c", "from chaosgame import *\n" + textwrap.dedent(script)]
    return subprocess.run(
        command, check=True, timeout=120, stdout=subprocess.PIPE, text=True
    ).stdout


def files_here() -> list[str]:
    return sorted(path.name for path in Path().iterdir())
