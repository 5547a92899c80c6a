"""JupyterLab as `make lab` starts it."""

import os
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
c = get_config()  # noqa: F821 (Jupyter supplies it)

# The whole checkout is served, so that a lesson's links to docs/ open.
c.ServerApp.root_dir = str(HERE.parents[1])
c.ServerApp.allow_root = True  # containers often have no other user
c.LabApp.default_url = "/lab/tree/notebooks/tutorials/index.ipynb"
c.LabApp.app_settings_dir = str(
    HERE
)  # overrides.json shows Markdown rendered, and not in the editor
c.LabApp.news_url = None
c.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"

# Terminals and kernels inherit this PATH. Jupyter's default can be a login shell, which would reset it.
os.environ["PATH"] = os.pathsep.join(
    [str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)]
)
c.ServerApp.terminado_settings = {
    "shell_command": [os.environ.get("SHELL") or "/bin/sh"]
}
