"""An argument parser that corrects spelling, and ends its help with an example."""

import argparse
import re
import sys
import textwrap
from collections.abc import Iterable
from typing import Any, NoReturn

from cwbayes.errors import quoted, suggestion

# A line break that no backslash continues.
_END_OF_COMMAND = r"(?<!\\)\n"

# An option begins with a letter after its dashes, which a negative number does not.
_OPTION_NAME = r"--?[A-Za-z][\w-]*"

# argparse's own message. The groups are the word given, and the list of choices.
_INVALID_CHOICE = r"invalid choice: '(.*)' \(choose from (.*)\)"


def _suggest_option(name: str, known_options: list[str]) -> str:
    """Return a sentence naming the option that an unknown name begins or resembles."""
    long_options = [option for option in known_options if option.startswith("--")]
    completions = [option for option in long_options if option.startswith(name)]
    if len(completions) == 1:
        return f"Did you mean {completions[0]!r}?"
    return suggestion(name, long_options)


def _with_nearest_choice(message: str) -> str:
    """Add the nearest valid choice, if any, to a message about an invalid one."""
    match = re.search(_INVALID_CHOICE, message)
    if not match:
        return message

    given, listed = match.groups()
    advice = suggestion(given, listed.replace("'", "").split(", "))
    # The other form of advice is a list of choices, which the message already has.
    if advice.startswith("Did you mean"):
        return f"{message}. {advice}"
    return message


class Parser(argparse.ArgumentParser):
    """An `argparse` parser that suggests the nearest right word for a misspelt one.

    Its help page ends with the commands given to `set_example`.
    """

    _example = ""
    # The part of the command line that this parser was last given.
    _words: tuple[str, ...] = ()

    def set_example(self, commands: str) -> None:
        """End the help page with these commands.

        A subcommand's page shows the commands that run it, or all of them if none does.
        """
        self._example = textwrap.dedent(commands).strip()
        examples = re.split(_END_OF_COMMAND, self._example)
        for subcommand in self._subcommands().values():
            own = [line for line in examples if line.startswith(subcommand.prog)]
            subcommand.set_example("\n".join(own) or self._example)

    def format_help(self) -> str:
        """Return argparse's help page, followed by the example."""
        page = super().format_help()
        if self._example:
            page += f"\nexample:\n{textwrap.indent(self._example, '  ')}\n"
        return page

    def parse_known_args(
        self, args: Iterable[str] | None = None, namespace: Any = None
    ) -> tuple[Any, list[str]]:
        """Parse as argparse does, but stop at a misspelt option."""
        self._words = tuple(sys.argv[1:] if args is None else args)
        namespace, left_over = super().parse_known_args(self._words, namespace)

        # argparse leaves unknown words to the parent parser, which could suggest
        # nothing because it does not know this parser's options.
        if left_over:
            complaint = self._misspelt_option_message()
            if complaint:
                self.error(complaint)
        return namespace, left_over

    def error(self, message: str) -> NoReturn:
        """Exit with a message about a misspelt option, or else with this message.

        Of a misspelt option, argparse would only say that the right one is missing.
        """
        super().error(self._misspelt_option_message() or _with_nearest_choice(message))

    def _subcommands(self) -> dict[str, "Parser"]:
        """Return the parsers of this command's subcommands, by name."""
        for action in self._actions:
            if isinstance(action, argparse._SubParsersAction):
                return action.choices
        return {}

    def _misspelt_option_message(self) -> str | None:
        """Describe the first unknown option among this parser's words, if any."""
        known_options: list[str] = []
        for action in self._actions:
            known_options += action.option_strings

        for word in self._words:
            starts_subcommand = self._subcommands() and not word.startswith("-")
            if word == "--" or starts_subcommand:
                # The remaining words are not options of this parser.
                break

            name = word.partition("=")[0]
            if not re.fullmatch(_OPTION_NAME, name) or name in known_options:
                continue
            begins_an_option = any(option.startswith(name) for option in known_options)
            if self.allow_abbrev and begins_an_option:
                continue

            advice = _suggest_option(name, known_options)
            return f"unrecognized option {quoted(name)}. {advice}"
        return None
