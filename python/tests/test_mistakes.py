"""A mistake raises an exception that names its cause, and harms no file."""

import contextlib
import itertools
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import chaosgame
from chaosgame import Animation, ChaosGameWarning, Scene, density, render, render_to_file
from conftest import files_here, in_another_python

FERN = Scene.preset("fern")
HALVES = [[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 1, 1]]

# These are text, since a type checker refuses many of them.
MISTAKES: list[tuple[str, type[Exception], str]] = [
    ("Scene.preset('fren')", ValueError, "did you mean `fern`"),
    ("Scene.open('missing.toml')", FileNotFoundError, "missing.toml"),
    ("Scene.from_toml('[polygon]\\nm = 3')", ValueError, ":2:"),
    ("Scene.from_maps(np.zeros((3, 5)))", ValueError, "(3, 5)"),
    ("Scene.from_maps(np.zeros(6))", ValueError, "(6,)"),
    ("Scene.from_maps(np.zeros((2, 3, 6)))", ValueError, "(2, 3, 6)"),
    ("Scene.from_maps(np.zeros((3, 7)))", ValueError, "weights=table[:, 6]"),
    ("Scene.from_maps(np.zeros((0, 6)))", ValueError, "1 to 1024 maps"),
    ("Scene.from_maps(np.zeros((1025, 6)))", ValueError, "1 to 1024 maps"),
    ("Scene.from_maps(np.broadcast_to(0.5, (10**12, 6)))", ValueError, "too many"),
    ("Scene.from_maps(np.full((2, 6), np.nan))", ValueError, "a of map 0"),
    ("Scene.from_maps(np.full((2, 6), np.inf))", ValueError, "a of map 0"),
    ("Scene.from_maps(np.zeros((2, 6), complex))", TypeError, "complex"),
    ("Scene.from_maps([['1'] * 6])", TypeError, "str"),
    ("Scene.from_maps([[1] * 6, [1] * 5])", ValueError, "array of real numbers"),
    ("Scene.from_maps([Map(), [1] * 6])", TypeError, "a Map"),
    ("Scene.from_maps(HALVES, [1])", ValueError, "1 weights for 2 maps"),
    ("Scene.from_maps(HALVES, [1, -1])", ValueError, "weight of map 1"),
    ("Scene.from_maps(HALVES, [1, np.nan])", ValueError, "weight of map 1"),
    ("Scene.from_maps(HALVES, [[1, 1]])", ValueError, "(1, 2)"),
    ("Scene.from_formulas(\"x' = sine(y); y' = x\")", ValueError, "column 6"),
    ('Scene.from_formulas(["z\' = z/2", "z\' = ("])', ValueError, "formulas[1]"),
    ("Scene.from_formulas([])", ValueError, "1 to 1024 maps"),
    ('Scene.from_formulas("a = 1; z\' = a*z").with_parameters(b=1)', TypeError, "'b'"),
    ('Scene.from_formulas("a = 1; z\' = a*z").with_parameters(a=np.nan)', ValueError, "NaN"),
    ("Scene.polygon(2)", ValueError, "from 3 to 1024"),
    ("Scene.polygon(10**30)", ValueError, "from 3 to 1024"),
    ("Scene.polygon('cub')", ValueError, "did you mean `cube`"),
    ("Scene.polygon(np.zeros((3, 4)))", ValueError, "(3, 4)"),
    ("Scene.polygon(3, cut=2.5)", ValueError, "no attractor"),
    ("Scene.polygon(3, cut=0.5, sweep=(0, 1))", ValueError, "not both"),
    ("Scene.polygon(3, cut=itertools.repeat(0.5))", ValueError, "too many"),
    ("Scene.polygon(3, targets=['sides', 'center'])", ValueError, "sides"),
    ("Scene.polygon(3, wieghts=[1, 1, 1])", TypeError, "did you mean 'weights'"),
    ("Scene.julia(float('nan'))", ValueError, "each part of c"),
    ("Scene.random('polygon', style='julian')", ValueError, "only flames"),
    ("Map(variations={'swril': 1})", ValueError, "did you mean `swirl`"),
    ("Map([1, 2, 3])", ValueError, "6 coefficients"),
    ("FERN.with_rule(forbid=[0.5])", ValueError, "whole number"),
    ("FERN.with_rule(matrix=np.ones((4, 0)))", ValueError, "square"),
    ("FERN.with_rule(matrix=np.ones((3, 3)))", ValueError, "3 rows for 4 maps"),
    ("FERN.with_look(colour='none')", TypeError, "did you mean 'color'"),
    ("FERN.with_camera(palette='dusk')", TypeError, "it takes center, span"),
    ("FERN.points(10**15)", MemoryError, "not enough memory"),
    ("FERN.points(-1)", ValueError, "count"),
    ("render('fern')", TypeError, "Scene"),
    ("render(FERN, sise=8)", TypeError, "did you mean 'size'"),
    ("density(FERN, centre=(0, 0))", TypeError, "did you mean 'center'"),
    ("render(FERN, size=(0, 8))", ValueError, "from 1 to 100000"),
    ("render(FERN, size=(8, 2**64))", ValueError, "from 1 to 100000"),
    ("render(FERN, size=(8, 8, 4))", ValueError, "two numbers"),
    ("render(FERN, size=8.5)", ValueError, "whole number"),
    ("render(FERN, size='8x8')", TypeError, "size"),
    ("render(FERN, points=0)", ValueError, "points"),
    ("render(FERN, points=1e300)", ValueError, "points"),
    ("render(FERN, points=True)", TypeError, "points"),
    ("render(FERN, seed=-1)", ValueError, "seed"),
    ("render(FERN, time=-1)", ValueError, "time"),
    ("render(FERN, span=0)", ValueError, "span"),
    ("render(FERN, center=(np.nan, 0))", ValueError, "nan"),
    ("render(FERN, backend='cuda')", ValueError, "auto, gpu, cpu"),
    ("render(FERN, palette='dsuk')", ValueError, "dusk"),
    ("render(FERN, palette='missing.ggr')", FileNotFoundError, "missing.ggr"),
    ("render(FERN, span=np.complex64(1j))", TypeError, "real number"),
    ("render(FERN, ink=(1, 0, 0))", TypeError, "CSS colour"),
    ("render(FERN, progress='yes')", TypeError, "progress"),
    ("render(Scene.from_maps(np.array(HALVES) * 4))", ValueError, "no attractor"),
    ("render(FERN, 8, 100).save('missing/a.png')", FileNotFoundError, "missing"),
    ("render(FERN, 8, 100).save('a.bmp')", ValueError, "png, jpg"),
    ("Animation([])", ValueError, "at least one keyframe"),
    ("Animation(['fern'])", TypeError, "a Scene"),
    ("Animation(FERN, frame=3)", TypeError, "did you mean 'frames'"),
    ("Animation(FERN, frames=10**6, size=10**5).to_array()", MemoryError, "not enough memory"),
]


@pytest.mark.parametrize(("code", "kind", "cause"), MISTAKES, ids=[each[0] for each in MISTAKES])
def test_a_mistake_is_named(code: str, kind: type[Exception], cause: str) -> None:
    with pytest.raises(kind, match=re.escape(cause)):
        eval(code, {**vars(chaosgame), **globals()})
    assert files_here() == []


@pytest.mark.filterwarnings("ignore::chaosgame.ChaosGameWarning")
def test_no_value_of_any_keyword_causes_a_panic() -> None:
    with pytest.raises(TypeError, match="it takes") as refusal:
        eval("Animation(FERN, qqqq=1)")
    names = set(str(refusal.value).split("it takes ")[1].split(", ")) - {"time"}
    assert len(names) > 25
    values: list[Any] = [
        0,
        -1,
        2**200,
        1e308,
        -1e308,
        5e-324,
        np.nan,
        np.inf,
        1j,
        "",
        "\0",
        "\ud800",
    ]
    values += [b"x", (), [[]], {}, object(), np.zeros((2, 2)), (1e308, 1e308), (np.nan, None)]
    for name, value in itertools.product(sorted(names), values):
        keywords: dict[str, Any] = {"size": 4, "points": 100, "frames": 2, name: value}
        # A panic is raised as a BaseException, which this lets through.
        with contextlib.suppress(ValueError, TypeError):
            Animation(Scene.polygon(3), **keywords)[0]


def test_a_picture_too_large_for_memory_is_refused_before_any_work() -> None:
    output = in_another_python("""
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (32 << 30, 32 << 30))
        for function in [render, density]:
            try:
                function(Scene.preset("fern"), size=100_000, backend="cpu")
            except MemoryError as error:
                print(error)
    """)
    assert re.findall(r"\d+(?= MiB for the image)", output) == ["38146", "76293"]


def test_an_empty_view_is_a_warning_that_a_filter_can_make_an_error() -> None:
    with pytest.warns(ChaosGameWarning, match="the view is empty") as caught:
        assert not density(FERN, 8, 1000, center=(99, 99)).any()
    assert caught[0].filename == __file__
    with pytest.warns(ChaosGameWarning, match="the view is empty"):
        render_to_file(FERN, "a.png", size=8, points=1000, center=(99, 99))
    with warnings.catch_warnings(action="error"), pytest.raises(ChaosGameWarning):
        render(FERN, 8, 1000, center=(99, 99))


def test_a_scene_that_shows_next_to_nothing_has_a_warning() -> None:
    with pytest.warns(ChaosGameWarning, match="one point"):
        render(Scene.from_maps(HALVES[:1]), 8, 1000)
    with pytest.warns(ChaosGameWarning, match="colour of the background"):
        render(FERN, 8, 1000, ink="black")


def test_a_save_that_fails_leaves_the_earlier_file() -> None:
    names = ["a.gif", "a.jpg", "a.png", "a.toml", "b.png"]
    for name in names:
        Path(name).write_text("earlier")
    with pytest.raises(ValueError, match="background="):
        render(FERN, 8, 1000, background="transparent").save("a.jpg")
    output = in_another_python("""
        import resource
        fern = Scene.preset("fern")
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
        for save in [
            lambda: render(fern, 32, 1e4).save("a.png"),
            lambda: render_to_file(fern, "b.png", size=32, points=1e4),
            lambda: fern.save("a.toml"),
            lambda: Animation(fern, frames=2, size=32, points=1e4).save("a.gif"),
        ]:
            try:
                save()
            except OSError as error:
                print(error)
    """)
    assert output.count("File too large") == 4
    assert {name: Path(name).read_text() for name in files_here()} == dict.fromkeys(
        names, "earlier"
    )
