"""Put a scene on the page. Its script draws it live, and also draws its still at build time."""

from html import escape
from typing import Any

import numpy as np

from brrlib.teaching._html import STATIC, publish, read
from brrlib.teaching._prose import building_site
from brrlib.teaching._specs import script_json


def files(name: str) -> list[str]:
    """The files of ``static/`` that a scene needs, in the order in which they load."""
    own = [f"scenes/{name}.{kind}" for kind in ("css", "js")]
    shared = ["controls.css", "scenes/stage.css", "scenes/drawing.js", "scenes/stage.js"]
    return [*shared, *(file for file in own if (STATIC / file).exists())]


def run(name: str, data: dict[str, Any], expression: str) -> Any:
    """Evaluate JavaScript with no browser. It can use ``brr``, ``scene`` and ``data``."""
    import dukpy

    scripts = read(*(file for file in files(name) if file.endswith(".js")))
    names = f"const scene = brr.scenes[{script_json(name)}], data = {script_json(data)};"
    return dukpy.evaljs(f"{scripts}\n{names}\n{expression}")


def stage(name: str, data: dict[str, Any], caption: str, alt: str) -> None:
    """Display the scene in ``static/scenes/NAME.js``, with the data that it is to draw."""
    still = run(name, data, "brr.still(scene, data)") if building_site() else escape(alt)
    html = (
        f'<figure class="brr-scene" data-scene="{name}">'
        f'<div class="brr-still" role="img" aria-label="{escape(alt)}">'
        f"<div inert>{still}</div></div>"
        f'<script type="application/json">{script_json(data)}</script>'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )
    publish(html, alt, files(name))


def numbers(name: str, values: Any, shape: tuple[int | None, ...]) -> np.ndarray:
    """The argument as an array of finite numbers. None in ``shape`` allows any length."""
    wanted = " × ".join("any" if length is None else str(length) for length in shape)
    problem = f"{name} must be finite numbers, in the shape {wanted}."
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(problem) from None
    fits = array.ndim == len(shape) and all(
        want in (None, got) for want, got in zip(shape, array.shape, strict=True)
    )
    if not (fits and array.size and np.isfinite(array).all()):
        raise ValueError(problem)
    return array
