"""What the package shows in a notebook, apart from a still picture."""

import base64
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Protocol


class _DisplayHandle(Protocol):
    def update(self, obj: dict[str, str], *, raw: bool) -> None: ...


def is_notebook() -> bool:
    """Whether this process is a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class NotebookBar:
    """A progress bar among a cell's outputs."""

    def __init__(self) -> None:
        self._handle: _DisplayHandle = sys.modules["IPython.display"].display(
            {"text/plain": ""}, raw=True, display_id=True
        )

    def draw(self, done: float, text: str) -> None:
        html = f'<progress value="{done:.3f}"></progress> {text}'
        self._handle.update({"text/html": html, "text/plain": text}, raw=True)

    def clear(self) -> None:
        self._handle.update({"text/html": "", "text/plain": ""}, raw=True)


def gif_html(save: Callable[[Path], None]) -> str:
    """Return an image tag that holds the GIF which `save` writes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "animation.gif")
        save(path)
        gif = base64.b64encode(path.read_bytes()).decode()
    return f'<img alt="An animation" src="data:image/gif;base64,{gif}">'
