"""Redraw the README's picture from the front page of the built site. Run after `make book`."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from brrlib.teaching._chromium import launch

here = Path(__file__).resolve().parent
with sync_playwright() as playwright:
    page = launch(playwright).new_page(java_script_enabled=False, device_scale_factor=2)
    page.goto((here.parent / "_build/html/chapters/welcome.html").as_uri())
    box = page.locator(".brr-still").bounding_box()
    margins = {"x": -12, "y": -12, "width": 24, "height": 24}
    clip = {side: box[side] + margin for side, margin in margins.items()}
    page.screenshot(path=here / "readme_chart.png", clip=clip, full_page=True)
