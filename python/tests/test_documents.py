"""The example notebook and the manual's examples run."""

import json
import math
import re
from pathlib import Path
from typing import Any

import nbformat
import pytest
from nbclient import NotebookClient

PYTHON = Path(__file__).parents[1]
LESSON = PYTHON / "examples/dice_to_dimension.ipynb"


def outputs_of(cells: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Run the cells in a Jupyter kernel."""
    notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
    read: Any = nbformat.reads
    done = NotebookClient(read(json.dumps(notebook), as_version=4), timeout=600).execute()
    return [output for cell in done.cells for output in cell.get("outputs", [])]


def test_the_lesson_measures_the_dimension_of_the_triangle() -> None:
    cells = json.loads(LESSON.read_text())["cells"]
    assert not any(cell.get("outputs") for cell in cells), "commit the notebook without outputs"
    outputs = outputs_of(cells)
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 8
    text = "".join(output.get("text", "") for output in outputs)
    (measured,) = re.findall(r"measured box dimension: (\S+)", text)
    assert float(measured) == pytest.approx(math.log(3) / math.log(2), abs=0.01)
    assert "ChaosGameWarning" not in text


def test_a_notebook_shows_a_bar_during_long_work_and_then_clears_it() -> None:
    source = """
import chaosgame._progress
chaosgame._progress.DELAY_SECONDS = 0
image = chaosgame.render(chaosgame.Scene.preset("fern"), 16, time=0.3)
"""
    cell = {"cell_type": "code", "id": "a", "metadata": {}, "source": source}
    (bar,) = outputs_of([{**cell, "outputs": [], "execution_count": None}])
    assert bar["data"] == {"text/html": "", "text/plain": ""}


def test_the_manuals_examples_run() -> None:
    manual = (PYTHON.parent / "docs/python.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    exec("\n".join(examples), {})
    assert Path("pentagon.png").exists()
    assert Path("morph.gif").exists()
