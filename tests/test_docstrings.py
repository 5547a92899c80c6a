"""Every public function, class and method has a whole docstring, whose example runs.

The public names are those that `released/describe_surface.py` lists.
"""

import contextlib
import doctest
import functools
import inspect
import re
import shutil

import pytest

from released.describe_surface import python_names, resolve
from support import ROOT


def _members_of_returned_classes():
    """Users never import these classes, but public functions hand them out."""
    for name in RETURNED_CLASSES:
        yield name
        for member in vars(resolve(name)):
            if not member.startswith("_"):
                yield f"{name}.{member}"


RETURNED_CLASSES = [
    "cwbayes.inference.sky_shifts.background.Background",
    "cwbayes.inference.modulations.timing.windows.Window",
    "cwbayes.inference.noise.reduction.DataUse",
]
PUBLIC = {
    name: resolve(name) for name in [*python_names(), *_members_of_returned_classes()]
}
CALLABLES = [
    name
    for name, thing in PUBLIC.items()
    if inspect.isfunction(thing) or inspect.isclass(thing)
]
PROPERTIES = [
    name
    for name, thing in PUBLIC.items()
    if isinstance(thing, property | functools.cached_property)
]


def sections_of(docstring):
    """The text under each NumPy-style heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described_names(section):
    """The names in entries such as ``ra_rad, dec_rad : float``, with text below."""
    entries = re.findall(r"^(\S[^:\n]*) : \S.*\n +\S", section, flags=re.MULTILINE)
    return {name.strip(" *\\") for entry in entries for name in entry.split(",")}


def faults_of(thing):
    sections = sections_of(inspect.cleandoc(thing.__doc__ or ""))
    faults = []
    if ">>>" not in sections.get("Examples", ""):
        faults.append("no example")
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return faults

    signature = inspect.signature(thing)
    parameters = set(signature.parameters) - {"self"}
    described = described_names(sections.get("Parameters", ""))
    faults += [f"{name} is not described" for name in sorted(parameters - described)]
    faults += [f"{name} is no parameter" for name in sorted(described - parameters)]
    returns_a_value = signature.return_annotation not in (None, "None")
    has_result = "Returns" in sections or "Yields" in sections
    if inspect.isfunction(thing) and returns_a_value and not has_result:
        faults.append("no result")
    return faults


def test_the_check_notices_each_fault():
    def double(length_m, width_m):
        """Double a length.

        Parameters
        ----------
        length_m, height_m : float
            In metres.
        """

    assert faults_of(double) == [
        "no example",
        "width_m is not described",
        "height_m is no parameter",
        "no result",
    ]


@pytest.mark.parametrize("name", CALLABLES)
def test_the_docstring_is_whole_and_its_example_runs(name, tmp_path):
    thing = PUBLIC[name]
    assert faults_of(thing) == []

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, name, None, None)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    report = []
    with contextlib.chdir(tmp_path):
        result = doctest.DocTestRunner(optionflags=flags).run(
            example, out=report.append
        )
    assert not result.failed, "".join(report)


def test_every_property_has_a_docstring():
    assert [name for name in PROPERTIES if not PUBLIC[name].__doc__] == []
