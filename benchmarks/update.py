"""Measure again the tables in README.md and docs/benchmarks.md. It takes two to three hours.

    python benchmarks/update.py FOLDER [--only WORD ...]

Each table follows a comment with its command. `--only` keeps to the commands that hold one of the
words. A table that is on both pages is measured once, so that they agree.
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


def measure(command: str, folder: Path) -> str:
    words = [word.replace("FOLDER", str(folder.resolve())) for word in shlex.split(command)]
    done = subprocess.run(
        [sys.executable, *words], cwd=HERE, check=True, stdout=subprocess.PIPE, text=True
    )
    return re.sub(r"\n+.* cores, Python .*\n+", "\n\n", done.stdout).strip()


def store(command: str, table: str) -> None:
    new = f"<!-- python {command} -->\n\n{table}\n\n<!-- end -->"
    for page in PAGES:
        page.write_text(
            BLOCK.sub(lambda old: new if old[1] == command else old[0], page.read_text())
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=[""])
    given = parser.parse_args()
    subprocess.run([sys.executable, "-m", "approxpart", "compile"], cwd=HERE.parent, check=True)
    commands = [found for page in PAGES for found in BLOCK.findall(page.read_text())]
    for command in dict.fromkeys(commands):
        if any(word in command for word in given.only):
            print(command, flush=True)
            store(command, measure(command, given.folder))


if __name__ == "__main__":
    main()
