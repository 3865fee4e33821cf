"""Draw the pictures of the user guide, each by running the example on its page.

Run `python examples/guide_pictures.py`, which writes PAGE.png beside each docs/guide/PAGE.md that
shows it.
"""

import contextlib
import doctest
import io
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

GUIDE = Path(__file__).resolve().parent.parent / "docs" / "guide"


def draw(page: Path, picture: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed:
            raise SystemExit(f"the example in {page.name} fails")
    plt.savefig(drawn := io.BytesIO(), format="png", dpi=110, bbox_inches="tight")
    plt.close("all")
    Image.open(drawn).convert("RGB").quantize(128).save(picture, optimize=True)


if __name__ == "__main__":
    for page in sorted(GUIDE.glob("*.md")):
        if f"]({page.stem}.png)" in page.read_text(encoding="utf-8"):
            draw(page, page.with_suffix(".png"))
