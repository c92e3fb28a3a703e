"""Play a scene's own script, with no browser."""

import json
import re
from types import SimpleNamespace

import IPython.display
import pytest

from brrlib.teaching.scenes._stage import run


@pytest.fixture
def staged(monkeypatch):
    """Call a function of `scenes`. The result's methods take moves, each [action, value]."""
    shown = []
    monkeypatch.setattr(IPython.display, "display", lambda output, **_: shown.append(output))
    monkeypatch.setenv("BRRLIB_SITE", "1")

    def stage(function, *arguments, caption="", **options):
        function(*arguments, caption=caption, **options)
        html = shown[-1]["text/html"]
        name = re.search(r'data-scene="(\w+)"', html)[1]
        data = json.loads(re.search(r'json">(.*?)</script>', html)[1])

        def after(expression):
            return lambda *moves: run(
                name,
                data,
                f"const state = brr.play(scene, data, {json.dumps(moves)}); {expression}",
            )

        return SimpleNamespace(
            html=html,
            numbers=after("scene.numbers(state, data)"),
            view=after("String(scene.view(state, data, 660))"),
        )

    return stage
