"""Measure again the tables in README.md and docs/benchmarks.md. It takes about two hours.

    python benchmarks/update.py FOLDER [--against CHECKOUT] [--only WORD ...]

Each table follows a comment with its command. `--only` keeps to the commands that hold one of the
words. A command that needs a CHECKOUT of another version is skipped without one.
"""

import argparse
import re
import shlex
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
PAGES = (HERE.parent / "README.md", HERE.parent / "docs" / "benchmarks.md")
BLOCK = re.compile(r"<!-- python (.*?) -->\n.*?<!-- end -->", re.DOTALL)


def measure(command: str, places: dict[str, Path]) -> str:
    words = shlex.split(command)
    for name, place in places.items():
        words = [word.replace(name, str(place.resolve())) for word in words]
    done = subprocess.run(
        [sys.executable, *words], cwd=HERE, check=True, stdout=subprocess.PIPE, text=True
    )
    return re.sub(r"\n+.* cores, Python .*\n+", "\n\n", done.stdout).strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", type=Path)
    parser.add_argument("--only", nargs="+", default=[""])
    given = parser.parse_args()
    places = {"FOLDER": given.folder} | ({"CHECKOUT": given.against} if given.against else {})
    subprocess.run([sys.executable, "-m", "approxpart", "compile"], cwd=HERE.parent, check=True)
    for page in PAGES:
        for old in list(BLOCK.finditer(page.read_text())):
            command = old[1]
            if any(word in command for word in given.only) and (
                given.against or "CHECKOUT" not in command
            ):
                print(command, flush=True)
                new = f"<!-- python {command} -->\n\n{measure(command, places)}\n\n<!-- end -->"
                page.write_text(page.read_text().replace(old[0], new))


if __name__ == "__main__":
    main()
