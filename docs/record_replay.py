"""Record the README's animation from the real page: `python -m docs.record_replay`.

It needs the extra `test`, and Chromium on the PATH.
"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser import CHROMIUM_FLAGS, find_chromium, serving

TARGET = Path(__file__).with_name("replay.gif")
WINDOW = {"width": 1360, "height": 800}
STRIDE, FRAME_MS, PAUSE_MS = 2, 70, 2500
MOST_BYTES = 2 * 10**6
PATIENCE_MS = 120_000


def screenshots(page):
    """The finished run comes first, since a viewer that does not animate shows only that."""
    expect(page.locator(".ssa-status").first).to_contain_text("Done", timeout=PATIENCE_MS)
    slider = page.get_by_role("slider", name="Step")
    last = int(slider.get_attribute("max"))
    spectrum = page.locator('[data-chart="spectrum"]')
    for step in (STRIDE, last, *range(STRIDE, last, STRIDE)):
        slider.fill(str(step))
        slider.blur()
        expect(spectrum).to_contain_text(f"m = {step}", timeout=PATIENCE_MS)
        yield Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder, "cache")) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport=WINDOW)
        page.goto(server.url)
        page.get_by_role("button", name="Hide this").click(timeout=PATIENCE_MS)
        page.mouse.move(0, 0)
        _, *frames = screenshots(page)  # the first only waits for the earlier singular values
    # With one palette and no dithering, a frame stores only the pixels that changed.
    palette = frames[len(frames) // 2].quantize(255, Image.Quantize.MEDIANCUT)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [PAUSE_MS] + [FRAME_MS] * len(rest)
    first.save(TARGET, save_all=True, append_images=rest, duration=durations, loop=0)
    size = TARGET.stat().st_size
    assert size < MOST_BYTES, f"{size:,} bytes are too many: raise STRIDE"
    print(f"Wrote {TARGET.name}: {len(frames)} frames, {size:,} bytes.")


if __name__ == "__main__":
    main()
