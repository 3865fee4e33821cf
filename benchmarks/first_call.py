"""The first bisection of the karate graph with an empty cache, and the same with a full one.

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
CALL = f"{IMPORTS}, approxpart; approxpart.bisection(networkx.karate_club_graph())"


def seconds(checkout: Path, folder: str, *arguments: str) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    own = {"cwd": checkout, "env": environment, "check": True, "capture_output": True}
    return common.timed(subprocess.run, [sys.executable, *arguments], **own)[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a checkout of another version")
    checkouts = {"approxpart": Path(__file__).parents[1], "other": parser.parse_args().against}
    common.header("version", "first call s", "later calls s", "imports alone s")
    for name, checkout in checkouts.items():
        with tempfile.TemporaryDirectory() as folder:
            if checkout:
                seconds(checkout, folder, "-m", "compileall", "approxpart", "lp")  # as pip does
                first = seconds(checkout, folder, "-c", CALL)
                later = (
                    min(seconds(checkout, folder, "-c", own) for _ in range(3))
                    for own in (CALL, IMPORTS)
                )
                common.row(name, first, *later)


if __name__ == "__main__":
    main()
