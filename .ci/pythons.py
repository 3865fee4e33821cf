"""Print the paths of the oldest and the newest Python here that the project supports."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

# It fails on an interpreter that cannot make a virtual environment.
QUESTION = """
import ensurepip, json, sys, sysconfig, venv
is_usual = sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final"
is_usual = is_usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
print(json.dumps([sys.version_info[:3], sys.executable, is_usual]))
"""


def output(*command: str | Path) -> str:
    """Empty if the command fails, as a shim of pyenv does unless its version is selected."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    except OSError:
        return ""
    return "" if done.returncode else done.stdout.strip()


def candidates() -> set[Path]:
    found = {Path(sys.executable)}
    for folder in filter(os.path.isdir, os.get_exec_path()):
        programs = Path(folder).glob("python3*")
        found |= {path for path in programs if re.fullmatch(r"python3(\.\d+)?", path.name)}
    if shutil.which("pyenv") and (root := output("pyenv", "root")):
        found |= set(Path(root).glob("versions/*/bin/python3"))
    return found


def main() -> None:
    settings = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text())
    least = [*map(int, settings["project"]["requires-python"].removeprefix(">=").split("."))]
    answers = filter(None, (output(path, "-I", "-c", QUESTION) for path in candidates()))
    usable = sorted(
        (version, path)
        for version, path, is_usual in map(json.loads, answers)
        if is_usual and version >= least
    )
    if not usable:
        sys.exit("no supported Python that can make a virtual environment was found")
    oldest = [path for version, path in usable if version[:2] == usable[0][0][:2]]
    print(oldest[-1], usable[-1][1], sep="\n")  # of each, the latest patch


if __name__ == "__main__":
    main()
