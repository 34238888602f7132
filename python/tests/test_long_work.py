"""Long work frees the interpreter's lock, shows its progress, and stops on Ctrl-C."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from chaosgame import Scene, _progress, density, render
from conftest import Backend, files_here, in_another_python

FERN = Scene.preset("fern")


@pytest.mark.parametrize(
    "call",
    [
        "render(fern, **endless)",
        "density(fern, **endless)",
        "render_to_file(fern, 'a.png', **endless)",
        "Animation([fern, fern], **endless).save('a.gif')",
        "Animation(fern, **endless).to_array()",
    ],
)
def test_ctrl_c_stops_endless_work_and_the_package_goes_on(call: str, backend: Backend) -> None:
    for name in ["a.gif", "a.png"]:
        Path(name).write_text("earlier")
    # The signal comes from a Python thread, which can run only if the render has freed the lock.
    output = in_another_python(f"""
        import os, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        fern = Scene.preset("fern")
        endless = dict(size=16, points=1e14, backend={backend!r})
        before = density(fern, 16, 1e4, backend={backend!r})
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {call}
        except KeyboardInterrupt:
            print("stopped", (density(fern, 16, 1e4, backend={backend!r}) == before).all())
    """)
    assert output == "stopped True\n"
    assert [Path(name).read_text() for name in files_here()] == ["earlier"] * 2


def test_other_threads_run_during_a_render() -> None:
    is_over, turns, turns_at_reports = False, 0, []

    def count() -> None:
        nonlocal turns
        while not is_over:
            turns += 1
            time.sleep(0.001)

    # With so long an interval, the counter gets the lock only when the render frees it.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    counter = threading.Thread(target=count)
    counter.start()
    try:
        render(FERN, 16, time=0.5, progress=lambda _: turns_at_reports.append(turns))
    finally:
        is_over = True
        counter.join()
        sys.setswitchinterval(interval)
    assert turns_at_reports[-1] > turns_at_reports[0]


def test_renders_on_several_threads_do_not_disturb_each_other(backend: Backend) -> None:
    def shares(seed: int) -> bytes:
        return density(FERN, 16, 1e5, seed=seed, backend=backend).tobytes()

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(shares, range(4))) == [shares(seed) for seed in range(4)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_forked_process_renders_and_saves() -> None:
    in_another_python("""
        import multiprocessing
        def save(scene, name):
            render(scene, 600, 1e4, backend="cpu").save(name)
        save(Scene.preset("fern"), "parent.png")
        with multiprocessing.get_context("fork").Pool(1) as pool:
            pool.apply_async(save, (Scene.preset("fern"), "child.png")).get(100)
    """)
    assert Path("child.png").read_bytes() == Path("parent.png").read_bytes()


def test_progress_rises_to_one(backend: Backend) -> None:
    reports: list[float] = []
    render(FERN, 16, time=0.6, backend=backend, progress=reports.append)
    assert np.all(np.diff(reports) >= 0)
    assert any(0 < done < 1 for done in reports)
    assert reports[-1] == 1


def test_an_exception_in_the_progress_function_ends_the_render() -> None:
    with pytest.raises(ZeroDivisionError):
        render(FERN, 16, 1e14, progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("progress", "is_terminal", "is_shown"),
    [(None, True, True), (None, False, False), (True, False, True), (False, True, False)],
)
def test_a_bar_is_shown_where_it_is_wanted_and_then_cleared(
    progress: bool | None,
    is_terminal: bool,
    is_shown: bool,
    capsys: pytest.CaptureFixture[str],
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    monkeypatch.setattr(_progress, "DELAY_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    render(FERN, 16, time=0.3, progress=progress)
    shown = capsys.readouterr().err
    assert ("%" in shown) == is_shown
    assert shown.rstrip("\r").rpartition("\r")[2].strip() == ""
