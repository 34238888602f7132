from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike
from typing import Any, ClassVar, Literal, SupportsFloat, SupportsIndex, TypeAlias, TypedDict, final

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray
from typing_extensions import Self, Unpack

__all__ = [
    "Animation",
    "Attractor",
    "Image",
    "Map",
    "Scene",
    "__version__",
    "density",
    "palettes",
    "presets",
    "render",
    "render_to_file",
    "styles",
    "variations",
]
__version__: str

_Path: TypeAlias = str | PathLike[str]
_Floats: TypeAlias = NDArray[np.float64]
# An integer, or a float with no fraction such as 1e9.
_Whole: TypeAlias = SupportsIndex | float
_Size: TypeAlias = _Whole | Iterable[_Whole]
_Center: TypeAlias = complex | Iterable[SupportsFloat | str]
_Cut: TypeAlias = SupportsFloat | str
_Target: TypeAlias = Literal["vertices", "midpoints", "faces", "center", "sides"]
_Part: TypeAlias = Literal["shape", "variations", "odds", "colors"]

class _Turn(TypedDict, total=False):
    zoom: float | None
    rotate: float | None
    y_down: bool | None
    yaw: float | None
    pitch: float | None
    perspective: float | None

class _Camera(_Turn, total=False):
    center: _Center | None
    span: float | None

class _Look(TypedDict, total=False):
    color: str | None
    palette: _Path | Iterable[str] | None
    ink: str | None
    background: str | None
    shading: Literal["xray", "solid"] | None
    tone: Literal["log", "linear", "binary", "flame"] | None
    exposure: float | None
    gamma: float | None
    vibrancy: float | None
    brightness: float | None
    dot_size: float | None

class _Render(_Turn, _Look, total=False):
    time: float | None
    seed: _Whole | None
    supersample: int | None
    sampler: Literal["random", "even"] | None
    backend: Literal["auto", "gpu", "cpu"] | None
    progress: Callable[[float], object] | bool | None

class _RenderToFile(_Render, _Camera, total=False):
    size: _Size | None
    points: _Whole | None

class _Animation(_RenderToFile, total=False):
    frames: int | None
    fps: float | None
    spin: bool | None
    loop: bool | None
    ease: Literal["linear", "smooth"] | None
    shutter: float | None

class _Polygon(TypedDict, total=False):
    sweep: tuple[_Cut, _Cut] | None
    targets: _Target | Iterable[_Target] | None
    weights: ArrayLike | None
    turn: float | None

class _Map(TypedDict, total=False):
    formula: str | None
    variations: dict[str, float | dict[str, float]] | None
    post: ArrayLike | None
    weight: float | None
    color: str | None
    palette_index: float | None
    color_speed: float | None
    opacity: float | None

@final
class Map:
    __hash__: ClassVar[None]  # type: ignore[assignment]
    def __new__(cls, coefficients: ArrayLike | None = None, **keywords: Unpack[_Map]) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...
    @property
    def coefficients(self) -> _Floats: ...
    @property
    def weight(self) -> float | None: ...
    @property
    def formula(self) -> str | None: ...
    @property
    def variations(self) -> dict[str, dict[str, float]]: ...

@final
class Attractor:
    @property
    def bounds(self) -> _Floats: ...
    @property
    def mean(self) -> _Floats | None: ...
    @property
    def std(self) -> _Floats | None: ...
    @property
    def dimension(self) -> float | None: ...
    @property
    def dimension_is_upper_bound(self) -> bool: ...

@final
class Scene:
    __hash__: ClassVar[None]  # type: ignore[assignment]
    def __eq__(self, other: object, /) -> bool: ...
    @staticmethod
    def preset(name: str) -> Scene: ...
    @staticmethod
    def open(
        path: _Path,
        entry: str | int | None = None,
        *,
        columns: str | None = None,
        skip_unsupported: bool = False,
    ) -> Scene: ...
    @staticmethod
    def from_toml(text: str) -> Scene: ...
    @staticmethod
    def from_text(
        text: str,
        entry: str | int | None = None,
        *,
        columns: str | None = None,
        skip_unsupported: bool = False,
    ) -> Scene: ...
    @staticmethod
    def from_maps(array: ArrayLike | Sequence[Map], weights: ArrayLike | None = None) -> Scene: ...
    @staticmethod
    def from_formulas(formulas: str | Iterable[str], weights: ArrayLike | None = None) -> Scene: ...
    @staticmethod
    def polygon(
        vertices: int | str | ArrayLike,
        cut: _Cut | Iterable[_Cut] | None = None,
        **keywords: Unpack[_Polygon],
    ) -> Scene: ...
    @staticmethod
    def julia(c: complex | Iterable[float], *, steered: bool = True) -> Scene: ...
    @staticmethod
    def random(
        kind: Literal["flame", "ifs", "polygon"] | None = None,
        seed: _Whole | None = None,
        *,
        style: str | None = None,
    ) -> Scene: ...
    def mutated(
        self,
        seed: _Whole | None = None,
        *,
        strength: float | None = None,
        change: _Part | Iterable[_Part] | None = None,
    ) -> Scene: ...
    def crossed(self, other: Scene, seed: _Whole | None = None) -> Scene: ...
    def with_parameters(self, **values: float) -> Scene: ...
    def with_rule(
        self,
        forbid: SupportsIndex | Iterable[SupportsIndex] | None = None,
        *,
        forbid_after_repeat: SupportsIndex | Iterable[SupportsIndex] | None = None,
        matrix: ArrayLike | None = None,
    ) -> Scene: ...
    def with_weights(self, weights: ArrayLike) -> Scene: ...
    def with_final_map(self, final_map: Map) -> Scene: ...
    def with_camera(self, **keywords: Unpack[_Camera]) -> Scene: ...
    def with_look(self, **keywords: Unpack[_Look]) -> Scene: ...
    def zoomed(self, factor: float, size: _Size | None = None) -> Scene: ...
    @property
    def name(self) -> str: ...
    @property
    def maps(self) -> list[Map] | None: ...
    @property
    def parameters(self) -> dict[str, float]: ...
    @property
    def weights(self) -> _Floats: ...
    @property
    def vertices(self) -> _Floats | None: ...
    def attractor(self) -> Attractor: ...
    def points(self, count: _Whole, seed: _Whole | None = None) -> _Floats: ...
    def to_toml(self) -> str: ...
    def to_link_fragment(self) -> str: ...
    def save(self, path: _Path) -> None: ...

@final
class Image:
    @property
    def size(self) -> tuple[int, int]: ...
    @property
    def points(self) -> int: ...
    @property
    def hits(self) -> int: ...
    @property
    def __array_interface__(self) -> dict[str, Any]: ...
    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> NDArray[np.uint8]: ...
    def save(self, path: _Path) -> None: ...
    def _repr_png_(self) -> bytes: ...

@final
class Animation:
    def __new__(
        cls, keyframes: Scene | Iterable[Scene], **keywords: Unpack[_Animation]
    ) -> Self: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: SupportsIndex, /) -> Image: ...
    def __iter__(self) -> Iterator[Image]: ...
    def scene_at(self, index: SupportsIndex) -> Scene: ...
    def to_array(self) -> NDArray[np.uint8]: ...
    def save(self, path: _Path) -> None: ...
    def _repr_html_(self) -> str: ...

def render(
    scene: Scene,
    size: _Size | None = None,
    points: _Whole | None = None,
    center: _Center | None = None,
    span: float | None = None,
    **keywords: Unpack[_Render],
) -> Image: ...
def density(
    scene: Scene,
    size: _Size | None = None,
    points: _Whole | None = None,
    center: _Center | None = None,
    span: float | None = None,
    **keywords: Unpack[_Render],
) -> _Floats: ...
def render_to_file(scene: Scene, path: _Path, **keywords: Unpack[_RenderToFile]) -> None: ...
def presets() -> list[str]: ...
def palettes() -> list[str]: ...
def styles() -> list[str]: ...
def variations() -> list[str]: ...
