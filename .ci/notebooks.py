"""Execute the notebooks with this interpreter, and fail if any cell does.

python .ci/notebooks.py [--store] [NOTEBOOK ...]
"""

import argparse
import base64
import io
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
from PIL import Image

PROJECT = Path(__file__).resolve().parent.parent
CELL_SECONDS = 600  # leaves room for a first compilation
MOST_BYTES = 300_000


def shrink(notebook: nbformat.NotebookNode) -> None:
    """Keep pictures in a palette, and leave out progress bars and notices."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [own for own in cell.outputs if own.get("name") != "stderr"]
            for data in (own.data for own in cell.outputs if "image/png" in own.get("data", ())):
                picture = Image.open(io.BytesIO(base64.b64decode(data["image/png"])))
                picture.convert("RGB").quantize(128).save(
                    packed := io.BytesIO(), "PNG", optimize=True
                )
                data["image/png"] = base64.b64encode(packed.getvalue()).decode()


def execute(path: Path, store: bool) -> str | None:
    """Run a notebook in an empty folder, and return what went wrong, if anything did."""
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    is_run = all(cell.get("execution_count", True) for cell in notebook.cells)
    if not store and not (is_run and path.stat().st_size <= MOST_BYTES):
        return f"it must be stored with its output, in at most {MOST_BYTES} bytes: use --store"
    # With no folders of kernels to search, "python3" can only be the running interpreter.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels)
    search_path = os.pathsep.join(filter(None, [str(PROJECT), os.environ.get("PYTHONPATH")]))
    environment = {**os.environ, "PYTHONPATH": search_path}
    environment.pop("MPLBACKEND", None)  # so that the pictures are really drawn
    client = NotebookClient(
        notebook, km=manager, timeout=CELL_SECONDS, force_raise_errors=True, record_timing=False
    )
    try:
        with tempfile.TemporaryDirectory() as folder:
            if os.name == "posix":  # private sockets in that folder, and no TCP ports
                manager.transport, manager.ip = "ipc", os.path.join(folder, "kernel")
            client.execute(cwd=folder, env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        return str(error)
    if store:
        shrink(notebook)
        nbformat.write(notebook, path)
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description="Execute the notebooks.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: all in notebooks/")
    parser.add_argument("--store", action="store_true", help="keep the new output in each")
    arguments = parser.parse_args()
    paths = arguments.notebooks or sorted((PROJECT / "notebooks").glob("*.ipynb"))
    if not paths:
        parser.error("there are no notebooks")
    failures = 0
    for path in paths:
        began = time.perf_counter()
        problem = execute(path, arguments.store)
        verdict = "ok" if problem is None else f"FAILED\n{problem}"
        print(f"{path.name}: {time.perf_counter() - began:.0f} s, {verdict}", flush=True)
        failures += problem is not None
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
