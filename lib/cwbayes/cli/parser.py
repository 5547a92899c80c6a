"""argparse, with the nearest right word for a misspelt one and an example at the end of each help page."""

import argparse
import re
import sys
import textwrap
from collections.abc import Iterable
from typing import Any, NoReturn

from cwbayes.errors import quoted, suggestion


class Parser(argparse.ArgumentParser):
    _example = ""
    _words: tuple[str, ...] = ()

    def set_example(self, commands: str) -> None:
        """End the help page with these commands. A subcommand's page shows those that run it."""
        self._example = textwrap.dedent(commands).strip()
        for subcommand in self._subcommands().values():
            own = [
                one
                for one in re.split(r"(?<!\\)\n", self._example)
                if one.startswith(subcommand.prog)
            ]
            subcommand.set_example("\n".join(own) or self._example)

    def format_help(self) -> str:
        example = (
            f"\nexample:\n{textwrap.indent(self._example, '  ')}\n"
            if self._example
            else ""
        )
        return super().format_help() + example

    def parse_known_args(
        self, args: Iterable[str] | None = None, namespace: Any = None
    ) -> tuple[Any, list[str]]:
        self._words = tuple(sys.argv[1:] if args is None else args)
        namespace, left_over = super().parse_known_args(self._words, namespace)
        if left_over and (complaint := self._misspelling()):
            self.error(
                complaint
            )  # here, since the parser above does not know this one's options
        return namespace, left_over

    def error(self, message: str) -> NoReturn:
        """A misspelt option comes first: argparse would only say that the right one is missing."""
        super().error(self._misspelling() or message + self._nearest_choice(message))

    def _subcommands(self) -> dict[str, "Parser"]:
        groups = [
            action
            for action in self._actions
            if isinstance(action, argparse._SubParsersAction)
        ]
        return groups[0].choices if groups else {}

    def _misspelling(self) -> str | None:
        known = [option for action in self._actions for option in action.option_strings]
        for word in self._words:
            if word == "--" or (self._subcommands() and not word.startswith("-")):
                break  # the rest is not this parser's
            name = word.partition("=")[0]
            abbreviates = self.allow_abbrev and any(
                option.startswith(name) for option in known
            )
            if (
                re.fullmatch(r"--?[A-Za-z][\w-]*", name)
                and name not in known
                and not abbreviates
            ):
                long_options = [option for option in known if option.startswith("--")]
                begun = [option for option in long_options if option.startswith(name)]
                advice = (
                    f"Did you mean {begun[0]!r}?"
                    if len(begun) == 1
                    else suggestion(name, long_options)
                )
                return f"unrecognized option {quoted(name)}. {advice}"
        return None

    def _nearest_choice(self, message: str) -> str:
        match = re.search(r"invalid choice: '(.*)' \(choose from (.*)\)", message)
        advice = (
            suggestion(match[1], match[2].replace("'", "").split(", ")) if match else ""
        )
        return f". {advice}" if advice.startswith("Did") else ""
