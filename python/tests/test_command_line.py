"""The package gives what the command line gives, byte for byte."""

import shlex
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image
import pytest

from chaosgame import Animation, Scene, density, render, render_to_file
from conftest import Backend, program

ROOTS = ["z' = sqrt(z - 0.3)", "z' = -sqrt(z - 0.3)"]

# The command line's arguments, and then the scene and keywords that should do the same.
CASES: list[tuple[str, Scene, dict[str, Any]]] = [
    ("sierpinski", Scene.preset("sierpinski"), {}),
    (
        "fern --points 2e5 --seed 7 --center 0.1,5 --span 8 --zoom 1.5 --rotate 20",
        Scene.preset("fern"),
        {"points": 2e5, "seed": 7, "center": (0.1, 5), "span": 8, "zoom": 1.5, "rotate": 20},
    ),
    (
        "flame-bloom --points 1e5 --palette ember --exposure 1 --vibrancy 0.5",
        Scene.preset("flame-bloom"),
        {"points": 100_000, "palette": "ember", "exposure": 1, "vibrancy": 0.5},
    ),
    (
        "--polygon 5 --cut 0.5 --forbid 0 --forbid-after-repeat 1,4 --points 1e5 --supersample 1",
        Scene.polygon(5, 0.5).with_rule([0], forbid_after_repeat=[1, 4]),
        {"points": 1e5, "supersample": 1},
    ),
    (
        "--polygon 3 --targets vertices,center --weights 1,2,3,4 --turn 10 --points 1e5 "
        "--sampler even --color history:1 --palette red,teal --background transparent",
        Scene.polygon(3, targets=["vertices", "center"], weights=[1, 2, 3, 4], turn=10).with_look(
            color="history:1", palette=["red", "teal"], background="transparent"
        ),
        {"points": 1e5, "sampler": "even"},
    ),
    (
        "--polygon 7 --cut 0.4..kiss --points 1e5",
        Scene.polygon(7, sweep=(0.4, "kiss")),
        {"points": 1e5},
    ),
    (
        "--julia=-0.123,0.745 --points 1e5 --ink navy --background white --tone linear --gamma 2",
        Scene.julia(-0.123 + 0.745j),
        {"points": 1e5, "ink": "navy", "background": "white", "tone": "linear", "gamma": 2},
    ),
    (
        "--polyhedron octahedron --yaw 20 --pitch 15 --perspective 0.3 --points 1e4 --dot-size 3",
        Scene.polygon("octahedron").with_camera(yaw=20, pitch=15, perspective=0.3),
        {"points": 1e4, "dot_size": 3},
    ),
    (
        f'--formula "{ROOTS[0]}" --formula "{ROOTS[1]}" --weights 1,2 --points 1e5',
        Scene.from_formulas(ROOTS, weights=[1, 2]),
        {"points": 1e5},
    ),
]


@pytest.mark.parametrize(
    ("flags", "scene", "keywords"), CASES, ids=[case[0][:14] for case in CASES]
)
def test_a_picture_and_a_density(
    flags: str, scene: Scene, keywords: dict[str, Any], backend: Backend
) -> None:
    arguments = ["render", *shlex.split(flags), "--size", "48x32", "--backend", backend]
    program(*arguments, "-o", "theirs.png")
    image = render(scene, size=(48, 32), backend=backend, **keywords)
    pixels = np.asarray(image)
    assert pixels.shape == (32, 48, 4)
    assert pixels.dtype == np.uint8
    assert len(np.unique(pixels)) > 10
    assert np.array_equal(pixels, np.asarray(PIL.Image.open("theirs.png").convert("RGBA")))
    image.save("ours.png")
    assert Path("ours.png").read_bytes() == Path("theirs.png").read_bytes() == image._repr_png_()

    program(*arguments, "--density", "theirs.npy")
    shares = density(scene, size=(48, 32), backend=backend, **keywords)
    assert shares.dtype == np.float64
    assert np.array_equal(shares, np.load("theirs.npy"))


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.exr"])
def test_a_file(name: str) -> None:
    program("render", "fern", "--size", "40", "--points", "1e5", "-o", f"their-{name}")
    render_to_file(Scene.preset("fern"), Path(name), size=40, points=1e5)
    assert Path(name).read_bytes() == Path(f"their-{name}").read_bytes()


def test_an_animation(backend: Backend) -> None:
    flags = "fern --to tree --frames 4 --loop --ease smooth --shutter 0.5 --fps 10 --palette dusk"
    for output in ["theirs.gif", "f-%d.png"]:
        quality = ["--size", "32x24", "--points", "2e4", "--backend", backend]
        program("animate", *flags.split(), *quality, "-o", output)
    animation = Animation(
        [Scene.preset("fern"), Scene.preset("tree")],
        frames=4,
        loop=True,
        ease="smooth",
        shutter=0.5,
        fps=10,
        palette="dusk",
        size=(32, 24),
        points=2e4,
        backend=backend,
    )
    animation.save("ours.gif")
    assert Path("ours.gif").read_bytes() == Path("theirs.gif").read_bytes()
    theirs = np.array([PIL.Image.open(f"f-{number}.png").convert("RGBA") for number in range(4)])
    assert np.array_equal(animation.to_array(), theirs)
    assert np.array_equal([np.asarray(frame) for frame in animation], theirs)
    assert np.array_equal(np.asarray(animation[-1]), theirs[3])


def test_a_random_scene_and_its_relatives() -> None:
    program("random", "--kind", "polygon", "--seed", "3", "-o", "new.toml")
    assert Scene.random("polygon", seed=3).to_toml() == Path("new.toml").read_text()
    program("random", "--style", "julian", "--seed", "3", "-o", "julian.toml")
    assert Scene.random(style="julian", seed=3).to_toml() == Path("julian.toml").read_text()
    fern, tree = Scene.preset("fern"), Scene.preset("tree")
    program(
        "random", "fern", "--seed", "3", "--strength", "0.2", "--change", "shape", "-o", "m.toml"
    )
    assert fern.mutated(3, strength=0.2, change="shape").to_toml() == Path("m.toml").read_text()
    program("random", "fern", "--cross", "tree", "--seed", "3", "-o", "child.toml")
    assert fern.crossed(tree, seed=3).to_toml() == Path("child.toml").read_text()
