"""The chaos game, iterated function systems and fractal flames, on the GPU or every core.

>>> import chaosgame
>>> pentagon = chaosgame.Scene.polygon(5, cut=0.5).with_rule(forbid=[0])
>>> chaosgame.render(pentagon, size=(320, 240), palette="dusk")
<chaosgame.Image of 320x240 pixels>
"""

from ._native import (
    Animation,
    Attractor,
    Image,
    Map,
    Scene,
    __version__,
    density,
    palettes,
    presets,
    render,
    render_to_file,
    styles,
    variations,
)
from ._warning import ChaosGameWarning

__all__ = [
    "Animation",
    "Attractor",
    "ChaosGameWarning",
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
