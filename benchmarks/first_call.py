"""The README's first command with an empty cache, and the same with a full one.

python first_call.py [--against CHECKOUT]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import common

IMPORTS = "import numpy, scipy, networkx, numba"
COMMAND = "-m", "approxpart", "bisect", str(Path(__file__).parents[1] / "examples" / "lakes.graph")


def run(checkout: Path, folder: str, *arguments: str) -> tuple[str, float]:
    """What it prints, and its seconds."""
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    own = {"cwd": checkout, "env": environment, "check": True, "capture_output": True}
    done, seconds = common.timed(subprocess.run, [sys.executable, *arguments], text=True, **own)
    return done.stdout, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a checkout of another version")
    checkouts = {"approxpart": Path(__file__).parents[1], "other": parser.parse_args().against}
    common.header("version", "first run s", "computing s", "later runs s", "imports alone s")
    for name, checkout in checkouts.items():
        with tempfile.TemporaryDirectory() as folder:
            if checkout:
                run(checkout, folder, "-m", "compileall", "approxpart", "lp")  # as pip does
                output, first = run(checkout, folder, *COMMAND)
                later = (
                    min(run(checkout, folder, *arguments)[1] for _ in range(3))
                    for arguments in (COMMAND, ("-c", IMPORTS))
                )
                common.row(name, first, float(output.split()[-1]), *later)


if __name__ == "__main__":
    main()
