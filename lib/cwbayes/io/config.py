"""YAML configuration, checked against a JSON schema.

The schema, not YAML's guesswork, decides each value's type: ``1e-23`` is a number and ``name: 2024`` is text.
"""

import math
from collections.abc import Mapping
from typing import Any

import jsonschema
import yaml

from cwbayes._workflow import SCHEMAS
from cwbayes.errors import InputError, place, quoted, suggestion
from cwbayes.io.source import FilePath
from cwbayes.io.text import plain_characters, read_text, standard_number

_BOOLEANS = {
    "true": True,
    "yes": True,
    "on": True,
    "false": False,
    "no": False,
    "off": False,
}
_MAX_CONFIG_CHARS = 2**21
_KINDS = {
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "string": "text",
}
_KINDS |= {"array": "a list", "object": "a set of keys", "null": "empty"}
Key = tuple[str | int, ...]


def _dotted(key: Key) -> str:
    return ".".join(map(str, key)) or "the config"


def _compose(text: str, source: str) -> yaml.Node | None:
    if len(text) > _MAX_CONFIG_CHARS:
        raise InputError(
            f"{source}: over the limit of {_MAX_CONFIG_CHARS >> 20} MiB. List files with patterns instead."
        )
    try:
        return yaml.compose(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{place(source, mark.line + 1 if mark else None)}: this is not YAML "
            f"({getattr(error, 'problem', 'it cannot be parsed')}). Indent with spaces, and quote text that has : or *."
        ) from None


def _scalar(text: str, kinds: list[str]) -> Any:
    """The first of the schema's types that the text can be; else the text, which validation will then refuse."""
    number = standard_number(plain_characters(text).replace("_", ""))
    value = float(number) if number else math.nan
    if "null" in kinds and text.lower() in ("", "~", "null", "none"):
        return None
    if "boolean" in kinds and text.lower() in _BOOLEANS:
        return _BOOLEANS[text.lower()]
    if "integer" in kinds and value.is_integer():
        return int(text) if text.isdecimal() else int(value)
    return value if "number" in kinds and math.isfinite(value) else text


class _Converter:
    """Turns YAML nodes into typed values, and remembers where each came from."""

    def __init__(self) -> None:
        self.places: dict[Key, str] = {}

    def convert(
        self,
        node: yaml.Node,
        schema: dict[str, Any],
        key: Key,
        source: str,
        numbered: bool,
    ) -> Any:
        self.places[key] = where = place(
            source, node.start_mark.line + 1 if numbered else None
        )
        kinds = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
        if len(self.places) > 10**6:
            raise InputError(
                f"{where}: over the limit of a million values. List files with patterns instead."
            )
        if (
            "array" in kinds
            and not isinstance(node, yaml.MappingNode)
            and node.value != ""
        ):
            items = node.value if isinstance(node, yaml.SequenceNode) else [node]
            return [
                self.convert(item, schema["items"], (*key, i), source, numbered)
                for i, item in enumerate(items)
            ]
        if isinstance(node, yaml.ScalarNode):
            return (
                {}
                if "object" in kinds and node.value == ""
                else _scalar(node.value, kinds)
            )
        if not (isinstance(node, yaml.MappingNode) and "object" in kinds):
            raise InputError(
                f"{where}: {_dotted(key)} must be {' or '.join(_KINDS[kind] for kind in kinds)}. Correct it."
            )
        result = {}
        for name_node, value in node.value:
            name = name_node.value if isinstance(name_node, yaml.ScalarNode) else "?"
            where = place(source, name_node.start_mark.line + 1 if numbered else None)
            entry = schema.get("properties", {}).get(
                name, schema.get("additionalProperties")
            )
            if entry is None:
                raise InputError(
                    f"{where}: unknown key {quoted(_dotted((*key, name)))}. {suggestion(name, schema['properties'])}"
                )
            if name in result:
                raise InputError(
                    f"{where}: {_dotted((*key, name))} is given twice. Keep one."
                )
            result[name] = self.convert(value, entry, (*key, name), source, numbered)
        return result


def _merge(base: dict[str, Any], update: Mapping[str, Any]) -> None:
    for name, value in update.items():
        if isinstance(value, dict) and isinstance(base.get(name), dict):
            _merge(base[name], value)
        else:
            base[name] = value


def _fill_defaults(config: Any, schema: dict[str, Any]) -> None:
    for name, entry in (
        schema.get("properties", {}).items() if isinstance(config, dict) else ()
    ):
        if "default" in entry:
            config.setdefault(name, entry["default"])
        _fill_defaults(config.get(name), entry)


def read_config(
    path: FilePath, schema_name: str, overrides: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """The checked config, with defaults filled in. ``overrides`` are further YAML texts, by their sources' names."""
    schema = yaml.safe_load(SCHEMAS[schema_name].read_text("utf-8"))
    converter = _Converter()
    config: dict[str, Any] = {}
    for source, text in {str(path): read_text(path), **(overrides or {})}.items():
        node = _compose(text, source)
        if not isinstance(node, yaml.MappingNode):
            raise InputError(
                f"{source}: there are no 'key: value' lines. Check that it is the config file."
            )
        _merge(
            config,
            converter.convert(node, schema, (), source, numbered=source == str(path)),
        )
    _fill_defaults(config, schema)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(config):
        key = tuple(error.absolute_path)
        meaning = (
            f" It is {error.schema['description']}."
            if "description" in error.schema
            else ""
        )
        where = converter.places.get(key, path) if key else path
        raise InputError(
            f"{where}: {_dotted(key)}: {error.message[:200]}.{meaning} Correct it."
        )
    return config
