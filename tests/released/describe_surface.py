"""What a user's program can depend on, as plain data.

Each `surface_VERSION.json` is this script's output in a checkout of that release.
A later release adds a file of its own.
"""

import argparse
import ast
import dataclasses
import functools
import importlib
import inspect
import json
from pathlib import Path

import cwbayes
import cwbayes.course
from cwbayes.cli import build_parser
from cwbayes.io.config import read_schema

ROOT = Path(__file__).resolve().parents[2]


def _signature(function):
    return [
        [
            one.name,
            one.kind.name,
            None if one.default is one.empty else repr(one.default),
        ]
        for one in inspect.signature(function).parameters.values()
    ]


def describe(name, thing):
    """A name's signature or None, and likewise for a class's public members."""
    if inspect.ismodule(thing):
        own = {
            key: value
            for key, value in vars(thing).items()
            if getattr(value, "__module__", "") == thing.__name__
        }
        parts = [
            describe(f"{name}.{key}", value)
            for key, value in own.items()
            if not key.startswith("_")
        ]
        return {name: None} | {
            key: value for part in parts for key, value in part.items()
        }
    if not inspect.isclass(thing):
        return {name: _signature(thing) if inspect.isfunction(thing) else None}
    if issubclass(thing, Exception):
        return {name: None}
    members = {
        key: value for key, value in vars(thing).items() if not key.startswith("_")
    }
    if dataclasses.is_dataclass(thing):
        members |= dict.fromkeys(
            field.name
            for field in dataclasses.fields(thing)
            if not field.name.startswith("_")
        )
    described = {
        f"{name}.{key}": _signature(one) if inspect.isfunction(one) else None
        for key, one in members.items()
    }
    return {name: _signature(thing)} | described


def resolve(dotted):
    """The object that an import of this name gives."""
    try:
        return importlib.import_module(dotted)
    except ModuleNotFoundError:
        parent, _, name = dotted.rpartition(".")
        owner = resolve(parent)
        return (
            None
            if name in getattr(owner, "__dataclass_fields__", ())
            else getattr(owner, name)
        )


def _notebook_imports():
    for path in sorted(ROOT.glob("notebooks/*/*.ipynb")):
        for cell in json.loads(path.read_text("utf-8"))["cells"]:
            lines = [
                line
                for line in cell["source"]
                if cell["cell_type"] == "code" and line.startswith("from cwbayes")
            ]
            for node in ast.parse("\n".join(lines)).body:
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def python_names():
    names = [f"cwbayes.{name}" for name in cwbayes.__all__] + [
        f"cwbayes.plot.{name}" for name in cwbayes.plot.__all__
    ]
    names += [f"cwbayes.course.{name}" for name in cwbayes.course.__all__]
    return {
        key: value
        for name in [*names, *_notebook_imports()]
        for key, value in describe(name, resolve(name)).items()
    }


def _commands(parser, prefix=""):
    """Each command's name and parser, and those below it, such as "challenge new"."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield prefix + name, command
                yield from _commands(command, f"{prefix}{name} ")


def flags():
    return {
        f"{command} {flag}": {
            "nargs": action.nargs,
            "required": action.required,
            "choices": list(action.choices or []),
        }
        for command, parser in _commands(build_parser())
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def _paths(tree, prefix=""):
    for key, value in tree.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from _paths(value, f"{prefix}{key}.")


@functools.cache
def posteriors():
    """An ordinary posterior, and one for each extension."""
    pulsar = cwbayes.read_par(ROOT / "examples" / "example.par")
    options = {"duration_s": 86400, "sigma": 1e-23}
    data = cwbayes.simulate(pulsar, "H1", seed=0, **options)
    data_1f = cwbayes.simulate(pulsar, "H1", harmonic=1, seed=1, **options)
    return {
        "ordinary": cwbayes.infer(data, pulsar),
        "data_1f": cwbayes.infer(data, pulsar, data_1f=data_1f),
        "vary": cwbayes.infer(data, pulsar, vary={"F0": 1e-7}),
        "sky_shifts": cwbayes.infer(data, pulsar, sky_shifts=2),
    }


def json_keys():
    return sorted(
        {
            path
            for posterior in posteriors().values()
            for path in _paths(posterior.summary())
        }
    )


def members():
    """The public members of `posteriors` and of their parts, with any signatures."""
    objects = dict(posteriors())
    objects["ordinary.detectors"] = objects["ordinary"].detectors["H1"]
    objects["vary.windows"] = objects["vary"].windows[0]
    objects["sky_shifts.background"] = objects["sky_shifts"].background
    described = {}
    for label, thing in objects.items():
        for name in dir(thing):
            if not name.startswith("_"):
                member = getattr(type(thing), name, None)
                described[f"{label}.{name}"] = (
                    _signature(member) if inspect.isfunction(member) else None
                )
    return described


def _schema_keys(schema, prefix):
    children = dict(schema.get("properties", {}))
    if isinstance(schema.get("additionalProperties"), dict):
        children["*"] = schema["additionalProperties"]
    for key, child in children.items():
        yield prefix + key
        yield from _schema_keys(child, f"{prefix}{key}.")


def config_keys():
    keys = []
    for name in ("config", "search"):
        keys += _schema_keys(read_schema(name), f"{name}: ")
    return sorted(keys)


if __name__ == "__main__":
    parts = {
        "python": python_names(),
        "flags": flags(),
        "json": json_keys(),
        "config": config_keys(),
    }
    parts["members"] = members()
    sections = []
    for title, part in parts.items():  # one entry to a line
        if isinstance(part, dict):
            lines = ",\n".join(
                f"  {json.dumps(key)}: {json.dumps(value)}"
                for key, value in part.items()
            )
            sections.append(f'"{title}": {{\n{lines}\n}}')
        else:
            sections.append(f'"{title}": {json.dumps(part, indent=2)}')
    print("{" + ",\n".join(sections) + "}")
