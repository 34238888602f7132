"""Scenes made without TOML, against mathematics and against their scene files."""

import gc
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image
import pytest
from numpy.typing import ArrayLike

import chaosgame
from chaosgame import Animation, ChaosGameWarning, Map, Scene, density, render
from conftest import Backend

GASKET = np.array([[0.5, 0, 0, 0.5, 0, 0], [0.5, 0, 0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5, 0, 0.5]])


def test_a_density_is_the_exact_measure_with_the_top_row_first(backend: Backend) -> None:
    scene = Scene.from_maps(GASKET, weights=[5, 3, 2])
    shares = density(scene, (8, 8), 1e6, (0.5, 0.5), 1, backend=backend)
    quarters = np.array([[0.2, 0.0], [0.5, 0.3]])
    assert np.abs(shares - np.kron(np.kron(quarters, quarters), quarters)).sum() < 0.01


def test_random_maps_have_the_mean_that_algebra_gives() -> None:
    rng = np.random.default_rng(1)
    for _ in range(10):
        count, axes = int(rng.integers(2, 6)), int(rng.integers(2, 4))
        matrices = rng.uniform(-0.3, 0.3, (count, axes, axes))
        offsets, weights = rng.uniform(-1, 1, (count, axes)), rng.dirichlet(np.ones(count))
        scene = Scene.from_maps(np.hstack([matrices.reshape(count, -1), offsets]), weights)
        mean = np.linalg.solve(np.eye(axes) - np.tensordot(weights, matrices, 1), weights @ offsets)
        points, attractor = scene.points(20_000), scene.attractor()
        assert points.shape == (20_000, axes)
        assert points.mean(axis=0) == pytest.approx(mean, abs=0.04)
        assert attractor.mean == pytest.approx(mean)
        assert attractor.std == pytest.approx(points.std(axis=0), abs=0.04)
        assert np.all(
            (attractor.bounds[0] - 1e-9 <= points) & (points <= attractor.bounds[1] + 1e-9)
        )
        assert scene.weights == pytest.approx(weights)


@pytest.mark.parametrize(
    "table",
    [
        GASKET.tolist(),
        tuple(map(tuple, GASKET)),
        list(GASKET),
        np.asfortranarray(GASKET),
        np.repeat(GASKET, 2, axis=1)[:, ::2],
        GASKET[::-1, ::-1].copy()[::-1, ::-1],
        GASKET.astype(np.float32),
        GASKET.astype(np.float16),
        GASKET.astype(">f8"),
        [[Fraction(number) for number in row] for row in GASKET],
        [Map(row) for row in GASKET],
    ],
)
def test_any_layout_of_a_table_gives_the_same_maps(table: ArrayLike) -> None:
    maps = Scene.from_maps(table).maps
    assert np.array_equal([each.coefficients for each in maps or []], GASKET)


def test_integers_serve_as_numbers() -> None:
    corners = np.array([[0, 0], [4, 0], [0, 3]], dtype=np.uint8)
    scene = Scene.polygon(corners, weights=np.array([1, 1, 2]))
    assert np.array_equal(np.asarray(scene.vertices), corners)
    assert scene.weights.tolist() == [0.25, 0.25, 0.5]
    assert Scene.from_maps(np.arange(6).reshape(1, 6)).maps == [Map([0.0, 1, 2, 3, 4, 5])]
    assert render(scene, np.array([5, 3]), np.int32(1000), seed=np.uint64(2**64 - 1)).size == (5, 3)


def test_dimensions_are_the_published_ones() -> None:
    carpet = Scene.polygon(4, Fraction(2, 3), targets=["vertices", "midpoints"])
    assert carpet.attractor().dimension == pytest.approx(math.log(8) / math.log(3))
    never_twice = Scene.polygon(4, 0.5).with_rule(matrix=~np.eye(4, dtype=bool))
    assert never_twice.attractor().dimension == pytest.approx(math.log2(3))
    assert Scene.polygon("tetrahedron").attractor().dimension == pytest.approx(2)
    assert Scene.polygon(5, 0.5).attractor().dimension_is_upper_bound
    assert Scene.julia(-1).attractor().dimension is None


def test_a_flame_is_its_scene_file() -> None:
    julian = Map(
        [1, 2, 3, 4, 5, 6],
        variations={"julian": {"amount": 0.5, "power": 5}, "blur": 0.25},
        post=[1, 0, 0, 1, 7, 0],
        weight=3,
        color="red",
        palette_index=0.25,
        color_speed=0.75,
        opacity=0.5,
    )
    scene = Scene.from_maps([julian]).with_final_map(Map(variations={"spherical": 1}))
    scene = scene.with_camera(y_down=True).with_look(tone="flame", brightness=2)
    assert scene == Scene.from_toml("""
        camera.y_down = true
        tone = { curve = "flame", brightness = 2 }
        final.variations.spherical = 1
        [[map]]
        matrix = [[1, 2], [3, 4]]
        offset = [5, 6]
        variations = { julian = { amount = 0.5, power = 5 }, blur = 0.25 }
        post = { offset = [7, 0] }
        weight = 3
        color = "red"
        palette_index = 0.25
        color_speed = 0.75
        opacity = 0.5
    """)
    assert (julian.variations["julian"]["power"], julian.weight) == (5, 3)


def test_a_formula_has_the_density_of_plain_iteration(backend: Backend) -> None:
    henon = Scene.from_formulas("a = 1.2; b = 0.3; x' = 1 - a*x^2 + y; y' = b*x")
    assert henon.parameters == {"a": 1.2, "b": 0.3}
    henon = henon.with_parameters(a=1.4)
    x, y = np.random.default_rng(1).uniform(-0.1, 0.1, (2, 200_000))
    for _ in range(100):
        x, y = 1 - 1.4 * x**2 + y, 0.3 * x
    counts = np.histogram2d(y, x, bins=16, range=[[-1.5, 1.5]] * 2)[0][::-1]
    shares = density(henon, 16, 1e6, center=(0, 0), span=3, backend=backend)
    assert np.abs(shares - counts / counts.sum()).sum() < 0.03


def test_a_formula_is_a_part_of_a_map() -> None:
    text = "c = 0.3; z' = sqrt(z - c)"
    scene = Scene.from_maps([Map(formula=text, weight=1), Map(GASKET[0], weight=2)])
    changed = scene.with_final_map(Map(formula="c = 2; z' = c/z")).with_parameters(c=0.25)
    assert [each.formula for each in changed.maps or []] == [text.replace("0.3", "0.25"), None]
    assert "c = 0.25; z' = c/z" in changed.to_toml()


def test_a_complex_number_of_any_type_is_a_point() -> None:
    short: Any = np.complex64(0.25 + 0.5j)
    assert Scene.julia(short) == Scene.julia(0.25 + 0.5j) == Scene.julia((0.25, 0.5))
    assert Scene.julia(0.25) == Scene.julia((0.25, 0)) != Scene.julia(short)


def test_a_centre_keeps_its_digits() -> None:
    digits = "0.1234567890123456789012345678901234567891"
    gasket = Scene.from_maps(GASKET)
    assert digits in gasket.with_camera(center=(Decimal(digits), 0)).to_toml()
    assert gasket.with_camera(center=(Fraction(1, 3), 0)) == gasket.with_camera(center=("1/3", "0"))
    assert gasket.with_camera(center=1 + 2j) == gasket.with_camera(center=np.array([1, 2]))


def test_every_preset_survives_text_links_and_pickling() -> None:
    assert "fern" in chaosgame.presets()
    for name in chaosgame.presets():
        scene = Scene.preset(name)
        assert Scene.from_toml(scene.to_toml()) == scene == pickle.loads(pickle.dumps(scene))
        assert Scene.from_text(scene.to_link_fragment()) == scene != scene.with_camera(zoom=2)


def test_listed_names_are_accepted() -> None:
    assert (
        len({Scene.polygon(3).with_look(palette=name).to_toml() for name in chaosgame.palettes()})
        > 5
    )
    assert len([Map(variations={name: 1}) for name in chaosgame.variations()]) > 300
    assert "julian" in chaosgame.styles()


def test_a_saved_picture_renders_itself_again() -> None:
    image = render(Scene.preset("fern"), (30, 20), 5000, seed=4, palette="dusk")
    image.save(Path("fern.png"))
    assert (image.points, image.hits) == (5000, 5000)
    assert np.array_equal(render(Scene.open("fern.png")), image.__array__(copy=True))
    assert not np.array_equal(render(Scene.open("fern.png"), seed=5), image)


def test_a_palette_comes_from_a_photograph() -> None:
    PIL.Image.new("RGB", (16, 16), (200, 0, 0)).save("red.jpg")
    paths: list[str | Path] = ["red.jpg", Path("red.jpg")]
    for path in paths:
        pixels = np.asarray(render(Scene.preset("fern"), 16, 1e4, palette=path))
        assert pixels[..., 0].max() > 100 > pixels[..., 1:3].max()


def test_a_files_entries_are_picked_and_its_guesses_are_warnings() -> None:
    Path("two.ifs").write_text(
        "a {.5 0 0 .5 0 0 .5\n.5 0 0 .5 1 0 .5}\nb {.5 0 0 .5 0 0 .5\n.5 0 0 .5 0 1 .5}"
    )
    assert Scene.open("two.ifs", "b").name == Scene.open("two.ifs", entry=2).name == "b"
    with pytest.warns(ChaosGameWarning, match="entry= picks another") as caught:
        assert Scene.open("two.ifs").name == "a"
    assert caught[0].filename == __file__
    with pytest.warns(ChaosGameWarning, match="cannot hold the polygon"):
        Scene.polygon(3).save("triangle.ifs")
    assert Scene.open("triangle.ifs").attractor().dimension == pytest.approx(math.log2(3))


def test_arrays_outlive_what_made_them() -> None:
    scene = Scene.from_maps(GASKET)
    pixels, shares = np.asarray(render(scene, 300, 1e4))[1:], density(scene, 300, 1e4)[1:]
    copies = pixels.copy(), shares.copy()
    gc.collect()
    render(Scene.preset("fern"), 300, 1e4), density(Scene.preset("fern"), 300, 1e4)
    assert np.array_equal(pixels, copies[0])
    assert np.array_equal(shares, copies[1])
    assert (pixels.flags.writeable, shares.flags.writeable) == (False, True)


def test_an_animation_is_a_sequence_of_scenes() -> None:
    start = Scene.from_maps(GASKET).with_camera(center=(0, 0), span=1)
    zoom = Animation([start, start.zoomed(100)], frames=3, size=16, points=1e4)
    assert len(zoom) == 3
    middle = zoom.scene_at(1).to_toml()
    assert float(middle.split("span = ")[1].split()[0]) == pytest.approx(0.1)
    assert 'src="data:image/gif;base64,R0lGOD' in zoom._repr_html_()
    for index in [3, -4]:
        with pytest.raises(IndexError):
            zoom[index]
