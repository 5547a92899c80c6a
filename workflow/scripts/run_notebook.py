"""Run a notebook through papermill, in this interpreter's environment.

As a script, it reruns the notebooks given with their own parameters and stores their outputs in place.
"""

import logging
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec

from cwbayes._atomic import write_files
from cwbayes.errors import InputError, suggestion

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def _kernel_manager(sockets: str) -> type:
    class OwnKernel(AsyncKernelManager):
        """A kernel's name may resolve to another environment, and parallel kernels race for TCP ports."""

        def __init__(self, **options: Any) -> None:
            super().__init__(**options, transport="ipc", ip=f"{sockets}/k")

        @property
        def kernel_spec(self) -> KernelSpec:
            launch = [
                "-m",
                "ipykernel_launcher",
                "-f",
                "{connection_file}",
                "--HistoryManager.enabled=False",
            ]
            return KernelSpec(argv=[sys.executable, *launch], language="python")

    return OwnKernel


def _is_lasting(output: dict[str, Any]) -> bool:
    """Progress bars, and widgets that need a kernel, mean nothing in a stored notebook."""
    return output.get(
        "name"
    ) != "stderr" and "application/vnd.jupyter.widget-view+json" not in output.get(
        "data", {}
    )


def run_notebook(source: Path, parameters: dict[str, Any]) -> str:
    """The executed notebook, without timings or progress bars. papermill only warns of an unknown parameter."""
    declared = papermill.inspect_notebook(str(source)) if parameters else {}
    for name in parameters.keys() - declared.keys():
        raise InputError(
            f"{source} has no parameter {name!r}. {suggestion(name, declared)}"
        )
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as sockets:
        notebook = papermill.execute_notebook(
            str(source),
            None,
            parameters,
            cwd=str(source.parent),
            progress_bar=False,
            kernel_manager_class=_kernel_manager(sockets),
            store_widget_state=False,
        )
    notebook.metadata = {
        "kernelspec": _KERNEL,
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for cell in notebook.cells:
        cell.metadata = {
            key: cell.metadata[key]
            for key in ("tags", "jupyter", "nbgrader")
            if cell.metadata.get(key)
        }
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if _is_lasting(output)]
    return nbformat.writes(nbformat.from_dict(notebook)) + "\n"


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        write_files({path: run_notebook(path, {})})
        print(path)
