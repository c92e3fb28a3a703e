"""Figures for the static site: HTML that ``static/figures.js`` brings to life."""

from html import escape
from itertools import product
from typing import Any

from IPython.display import display

from brrlib.teaching._specs import FRAME, Control, View, rows, script_json, spec


def show(panels: list[Any], caption: str, alt: str) -> None:
    """Display charts that carry their own data."""
    _display({"panels": [spec(panel) for panel in panels]}, "", caption, alt)


def explore(panels: list[Any], controls: list[Control], view: View, caption: str, alt: str) -> None:
    """Display charts with the data for every slider position, the last slider varying fastest."""
    views = [view(position) for position in product(*(range(len(c.texts)) for c in controls))]
    columns = list(views[0][0].columns)
    payload = {
        "panels": [spec(panel) for panel in panels],
        "name": FRAME,
        "texts": [control.texts for control in controls],
        "first": [control.first for control in controls],
        "columns": columns,
        "frames": [rows(frame[columns]) for frame, _ in views],
        "readouts": [readout for _, readout in views],
    }
    sliders = "".join(map(_control, controls))
    button = '<button type="button" class="brr-project">Full screen</button>'
    _display(payload, f'<div class="brr-sliders">{sliders}{button}</div>', caption, alt)


def _control(control: Control) -> str:
    label = escape(control.label)
    if not control.buttons:
        return (
            f'<label class="brr-control"><span>{label}</span><input type="range" '
            f'autocomplete="off" min="0" max="{len(control.texts) - 1}" value="{control.first}">'
            f'<b aria-hidden="true">{escape(control.texts[control.first])}</b></label>'
        )
    buttons = "".join(
        f'<button type="button" value="{i}" aria-pressed="{str(i == control.first).lower()}">'
        f"{escape(text)}</button>"
        for i, text in enumerate(control.texts)
    )
    return (
        f'<div class="brr-control brr-buttons" role="group" aria-label="{label}">'
        f"<span>{label}</span><div>{buttons}</div></div>"
    )


def _display(payload: dict[str, Any], sliders: str, caption: str, alt: str) -> None:
    panels = '<div class="brr-panel" aria-hidden="true"></div>' * len(payload["panels"])
    html = (
        f'<figure class="brr-figure">{sliders}'
        f'<div class="brr-panels" role="img" aria-label="{escape(alt)}">{panels}</div>'
        '<p class="brr-readout" aria-live="polite"></p>'
        f'<script type="application/json">{script_json(payload)}</script>'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )
    display({"text/html": html, "text/plain": alt}, raw=True)
