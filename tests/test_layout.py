"""A newcomer can find their way in the library. `make lint` checks its layers."""

import graphlib
import importlib

import grimp
import pytest

from support import ROOT

FOLDERS = [
    path.parent
    for path in sorted((ROOT / "lib/cwbayes/inference").rglob("__init__.py"))
    if path.parent.name != "quadrature"  # which lists its files in a README
]


def test_no_module_imports_itself_by_way_of_others():
    """Imports within a function, or only for a type, count too."""
    graph = grimp.build_graph("cwbayes", cache_dir=None)
    imports = {
        module: graph.find_modules_directly_imported_by(module)
        for module in graph.find_descendants("cwbayes.inference")
    }
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 100


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_each_folder_of_inference_opens_with_a_list_of_what_it_holds(folder):
    name = ".".join(folder.relative_to(ROOT / "lib").parts)
    docstring = importlib.import_module(name).__doc__
    names = [path.name for path in folder.glob("[a-z]*.py")]
    names += [f"{path.parent.name}/" for path in folder.glob("*/__init__.py")]
    assert [name for name in names if name not in docstring] == []
