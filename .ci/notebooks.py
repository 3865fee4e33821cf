"""Execute the notebooks with this interpreter, and fail if any cell does.

python .ci/notebooks.py [--output FOLDER] [NOTEBOOK ...]
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

PROJECT = Path(__file__).resolve().parent.parent
CELL_SECONDS = 600  # leaves room for a first compilation


def execute(path: Path, output: Path | None) -> str | None:
    """Run a notebook in an empty folder, and return what went wrong, if anything did."""
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    if any(cell.get("outputs") for cell in notebook.cells):
        return "it is stored with outputs: clear them"
    # With no folders of kernels to search, "python3" can only be the running interpreter.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    search_path = os.pathsep.join(filter(None, [str(PROJECT), os.environ.get("PYTHONPATH")]))
    environment = {**os.environ, "PYTHONPATH": search_path}
    environment.pop("MPLBACKEND", None)  # so that the pictures are really drawn
    client = NotebookClient(notebook, km=manager, timeout=CELL_SECONDS, force_raise_errors=True)
    try:
        with tempfile.TemporaryDirectory() as folder:
            if os.name == "posix":  # private sockets in that folder, and no TCP ports
                manager.transport, manager.ip = "ipc", os.path.join(folder, "kernel")
            client.execute(cwd=folder, env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        return str(error)
    finally:
        if output is not None:
            output.mkdir(parents=True, exist_ok=True)
            nbformat.write(notebook, output / path.name)
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description="Execute the notebooks.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: all in notebooks/")
    parser.add_argument("--output", type=Path, help="a folder for the executed copies")
    arguments = parser.parse_args()
    paths = arguments.notebooks or sorted((PROJECT / "notebooks").glob("*.ipynb"))
    if not paths:
        parser.error("there are no notebooks")
    failures = 0
    for path in paths:
        began = time.perf_counter()
        problem = execute(path, arguments.output)
        verdict = "ok" if problem is None else f"FAILED\n{problem}"
        print(f"{path.name}: {time.perf_counter() - began:.0f} s, {verdict}", flush=True)
        failures += problem is not None
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
