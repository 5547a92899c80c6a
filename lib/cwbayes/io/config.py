"""Reading a YAML configuration, and checking it against a JSON schema.

The schema, not YAML's guesswork, decides each value's type: ``1e-23`` is a number and
``name: 2024`` is text. So the YAML is parsed only as far as a tree of nodes, which also
know their line numbers.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import jsonschema
import yaml

from cwbayes._workflow import SCHEMAS
from cwbayes.errors import InputError, place, quoted, suggestion
from cwbayes.inference.inputs.declared import all_options
from cwbayes.io.source import FilePath
from cwbayes.io.text import plain_characters, read_text, standard_number

# The way from the top of a config to one value, as names and indices of lists.
Key = tuple[str | int, ...]

_MAX_CONFIG_CHARS = 2**21

# YAML's aliases let a short text stand for a great many values.
_MAX_VALUES = 10**6

# The validator's message quotes the faulty value, which may be long.
_MAX_MESSAGE_CHARS = 200

_NULLS = ("", "~", "null", "none")
_BOOLEANS = {
    "true": True,
    "yes": True,
    "on": True,
    "false": False,
    "no": False,
    "off": False,
}

# What a message calls each of a schema's types.
_TYPE_NAMES = {
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "string": "text",
    "array": "a list",
    "object": "a set of keys",
    "null": "empty",
}


class _Source(NamedTuple):
    """Where a YAML text came from: the config file, or an override."""

    name: str
    # Messages give line numbers only for the file.
    is_file: bool

    def place_of(self, node: yaml.Node) -> str:
        line = node.start_mark.line + 1 if self.is_file else None
        return place(self.name, line)


def _dotted(key: Key) -> str:
    """Write a key as a message shows it, such as ``detectors.H1.strain``."""
    return ".".join(map(str, key)) or "the config"


def _parse_nodes(text: str, source: str) -> yaml.MappingNode:
    """Parse YAML into a tree of nodes, in which every value is still text."""
    if len(text) > _MAX_CONFIG_CHARS:
        raise InputError(
            f"{source}: over the limit of {_MAX_CONFIG_CHARS // 2**20} MiB. "
            "List files with patterns instead."
        )

    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else None
        problem = getattr(error, "problem", "it cannot be parsed")
        raise InputError(
            f"{place(source, line)}: this is not YAML ({problem}). "
            "Indent with spaces, and quote text that has : or *."
        ) from None

    if not isinstance(root, yaml.MappingNode):
        raise InputError(
            f"{source}: there are no 'key: value' lines. "
            "Check that it is the config file."
        )
    return root


def _typed_scalar(text: str, types: list[str]) -> Any:
    """Convert text to the first of the allowed types that it can be.

    Text that can be none of them stays as it is, and validation will then refuse it.
    """
    if "object" in types and text == "":
        return {}
    if "null" in types and text.lower() in _NULLS:
        return None
    if "boolean" in types and text.lower() in _BOOLEANS:
        return _BOOLEANS[text.lower()]

    digits = standard_number(plain_characters(text).replace("_", ""))
    number = float(digits) if digits else math.nan
    if "integer" in types and number.is_integer():
        # A float would round a long whole number.
        return int(text) if text.isdecimal() else int(number)
    if "number" in types and math.isfinite(number):
        return number
    return text


class _Converter:
    """Turns YAML nodes into typed values, and remembers where each value came from."""

    def __init__(self) -> None:
        self.places: dict[Key, str] = {}

    def convert(
        self, node: yaml.Node, schema: dict[str, Any], key: Key, source: _Source
    ) -> Any:
        """Convert the node at ``key``, which ``schema`` describes, and its children."""
        where = source.place_of(node)
        self.places[key] = where
        if len(self.places) > _MAX_VALUES:
            raise InputError(
                f"{where}: over the limit of a million values. "
                "List files with patterns instead."
            )

        types = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
        is_mapping = isinstance(node, yaml.MappingNode)
        if "array" in types and not is_mapping and node.value != "":
            return self._convert_list(node, schema, key, source)
        if isinstance(node, yaml.ScalarNode):
            return _typed_scalar(node.value, types)
        if "object" in types and is_mapping:
            return self._convert_mapping(node, schema, key, source)

        allowed = " or ".join(_TYPE_NAMES[name] for name in types)
        raise InputError(f"{where}: {_dotted(key)} must be {allowed}. Correct it.")

    def _convert_list(
        self, node: yaml.Node, schema: dict[str, Any], key: Key, source: _Source
    ) -> list[Any]:
        """Convert a list. A single value stands for a list of one."""
        items = node.value if isinstance(node, yaml.SequenceNode) else [node]
        return [
            self.convert(item, schema["items"], (*key, index), source)
            for index, item in enumerate(items)
        ]

    def _convert_mapping(
        self, node: yaml.Node, schema: dict[str, Any], key: Key, source: _Source
    ) -> dict[str, Any]:
        """Convert a set of keys, and refuse any that is unknown or repeated."""
        known_schemas = schema.get("properties", {})
        other_schema = schema.get("additionalProperties")

        mapping = {}
        for name_node, value_node in node.value:
            name = name_node.value if isinstance(name_node, yaml.ScalarNode) else "?"
            value_key = (*key, name)
            value_schema = known_schemas.get(name, other_schema)

            where = source.place_of(name_node)
            if value_schema is None:
                raise InputError(
                    f"{where}: unknown key {quoted(_dotted(value_key))}. "
                    f"{suggestion(name, schema['properties'])}"
                )
            if name in mapping:
                raise InputError(
                    f"{where}: {_dotted(value_key)} is given twice. Keep one."
                )
            mapping[name] = self.convert(value_node, value_schema, value_key, source)
        return mapping


def _merge(base: dict[str, Any], update: Mapping[str, Any]) -> None:
    """Update ``base`` in place. Nested sets of keys are merged, not replaced."""
    for name, value in update.items():
        if isinstance(value, dict) and isinstance(base.get(name), dict):
            _merge(base[name], value)
        else:
            base[name] = value


def _fill_defaults(config: Any, schema: dict[str, Any]) -> None:
    """Add the schema's default for each missing key, at every level, in place."""
    if not isinstance(config, dict):
        return
    for name, value_schema in schema.get("properties", {}).items():
        if "default" in value_schema:
            config.setdefault(name, value_schema["default"])
        _fill_defaults(config.get(name), value_schema)


def _validate(
    config: dict[str, Any],
    schema: dict[str, Any],
    path: FilePath,
    places: Mapping[Key, str],
) -> None:
    """Refuse the first value that breaks the schema, and say where it was given."""
    errors = jsonschema.Draft202012Validator(schema).iter_errors(config)
    error = next(errors, None)
    if error is None:
        return

    key = tuple(error.absolute_path)
    where = places.get(key, path) if key else path
    cause = error.message[:_MAX_MESSAGE_CHARS]
    meaning = ""
    if "description" in error.schema:
        meaning = f" It is {error.schema['description']}."
    raise InputError(f"{where}: {_dotted(key)}: {cause}.{meaning} Correct it.")


def read_schema(name: str) -> dict[str, Any]:
    """Return a config's schema. A search's gains the options of an analysis."""
    schema = yaml.safe_load(SCHEMAS[name].read_text("utf-8"))
    if name == "search":
        sections = schema["properties"]
        options = {option.name: option.schema for option in all_options()}
        sections["inference"]["properties"] |= options
        sections["per_pulsar"]["additionalProperties"]["properties"] |= options
    return schema


def read_config(
    path: FilePath, schema_name: str, overrides: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """Read and check a config, and fill in its defaults.

    ``overrides`` maps the names of further sources, as messages should give them, to
    YAML texts. Each text takes precedence over the file and over the texts before it.
    """
    schema = read_schema(schema_name)
    texts = {str(path): read_text(path), **(overrides or {})}

    converter = _Converter()
    config: dict[str, Any] = {}
    for name, text in texts.items():
        root = _parse_nodes(text, name)
        source = _Source(name, is_file=name == str(path))
        _merge(config, converter.convert(root, schema, (), source))

    _fill_defaults(config, schema)
    _validate(config, schema, path, converter.places)
    return config
