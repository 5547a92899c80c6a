"""How long the browser's explorer takes to answer a slider, from the input to the painted frame."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from measure import Figure

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import chromium, watched_page

CASES = {
    "the opening case": "",
    "noise in five detectors for 100 days": "h0=0&days=100&detectors=H1,H2,L1,G1,V1",
    "a loud signal": "h0=50&cosiota=0.9",
}
# A timer set during a frame fires once that frame is painted.
DRAG = """async (steps) => {
    const slider = document.getElementById("dec"), times = [];
    for (let step = 0; step < steps; step++) {
        const start = performance.now();
        slider.stepUp();
        slider.dispatchEvent(new Event("input"));
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - start);
    }
    return times.sort((one, other) => one - other);
}"""


def run(folder: Path) -> Iterator[Figure]:
    path = folder / "explorer.html"
    subprocess.run(
        [sys.executable, "workflow/scripts/build_explorer.py", path], check=True
    )
    with chromium() as browser:
        for name, fragment in CASES.items():
            with watched_page(browser) as page:
                page.goto(f"{path.as_uri()}#{fragment}")
                page.wait_for_timeout(
                    500
                )  # as a reader would; until then the browser is still painting the page
                yield Figure(
                    f"Explorer, {name}: 19th of 20 redraws",
                    page.evaluate(DRAG, 20)[18],
                    "ms",
                    at_most=100,
                )
