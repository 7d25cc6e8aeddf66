"""Flags, made from the options of the query and of `read_edges`, and messages in their terms."""

import ast
import inspect
import re
import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from decimal import Decimal
from typing import Any, get_args

import click
from click.core import ParameterSource

from restless_polars._errors import Mention, parts_of
from restless_polars._options.declaring import REQUIRED, Kind, Option
from restless_polars._readers import read_edges
from restless_polars._readers.options import ReadOptions, TimeUnit
from restless_polars._verbs.catalog import OPTIONS

FILE = click.Path(allow_dash=True, readable=False)
READ_OPTIONS = [field.name for field in fields(ReadOptions)]

_FLAGGED = {*OPTIONS, *READ_OPTIONS, "date"} - {"executor"}
_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?"
_SINGULAR = {"sources": "source", "targets": "target"}
_SWITCHES = {
    "directed": ("--directed", "--undirected"),
    "progress": ("--progress", "--no-progress"),
    "has_header": ("--header", "--no-header"),
    "decimal_comma": ("--decimal-comma", "--decimal-point"),
    "has_quotes": ("--quotes", "--no-quotes"),
    "lowercase_ids": ("--lowercase-ids", "--keep-case"),
}


class Flag(click.Option):
    """An option with the heading under which `--help` lists it."""

    def __init__(self, *declarations: str, section: str, **settings: Any) -> None:
        super().__init__(declarations, **settings)
        self.section = section


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Help"), []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def given(ctx: click.Context) -> dict[str, Any]:
    """What the user typed. Defaults are left to those who own them."""
    typed = ParameterSource.COMMANDLINE
    return {name: value for name, value in ctx.params.items() if ctx.get_parameter_source(name) is typed}


def flag_of(name: str) -> str:
    return _SWITCHES[name][0] if name in _SWITCHES else "--" + _SINGULAR.get(name, name).replace("_", "-")


def query_flags(option: Option) -> list[Flag]:
    """The flags of one option. The reader has its own for the columns it reads, and an executor cannot be typed."""
    if option.name in READ_OPTIONS or option.kind == "executor":
        return []
    flag, section = flag_of(option.name), "Work" if option.group == "work" else "Question"
    names_columns = option.kind in ("frame", "sources") or option.group == "table"
    explained = option.help if names_columns else in_flags(option.help)
    if option.kind == "flag":
        return [_switch(option.name, section, explained)]
    if option.kind in ("ids", "sources"):
        first, _, about_table = explained.partition(" A table of them ")
        spellings = dict.fromkeys([flag, f"--{option.name}"])
        table_help = f"File that lists them. A table {about_table}" if about_table else "File that lists them."
        return [
            Flag(*spellings, option.name, section=section, metavar="ID,...", multiple=True, help=first),
            Flag(f"{flag}-table", f"{option.name}_table", section=section, type=FILE, metavar="FILE", help=table_help),
        ]
    if option.default not in (None, REQUIRED):
        explained += f"  [default: {option.default}]"
    settings = {"type": click.Choice(option.choices)} if option.choices else _SETTINGS[option.kind]
    return [Flag(flag, option.name, section=section, help=explained, **settings)]


def off_flag(name: str) -> Flag:
    """For a column that would be used for its name, in a verb that cannot use it."""
    explained = f"Pass over a column called {name}, which this command cannot use."
    return Flag(flag_of(name), name, section="Question", help=explained, **_read_by(_optional(str), "none"))


def reader_flags() -> list[Flag]:
    documented = re.findall(r"^(\w+)\n    (.+)$", inspect.getdoc(read_edges) or "", re.MULTILINE)
    helps = {name: text.partition(" False ")[0] for name, text in documented}
    flags = [
        _switch(name, "Reading", helps.get(name, ""))
        if name in (*_SWITCHES, "drop_incomplete")
        else Flag(flag_of(name), name, section="Reading", help=helps.get(name), **_READER_SETTINGS[name])
        for name in READ_OPTIONS
    ]
    static = Flag("--static", section="Reading", is_flag=True, help="Read no times, and ask about a static graph.")
    return [*flags, static]


def take_read_options(values: dict[str, Any]) -> ReadOptions:
    """Remove the reader's options from `values`."""
    options = {name: values.pop(name) for name in READ_OPTIONS if name in values}
    options |= {name: options[name][0] for name in ("src", "dst", "time") if len(options.get(name, ())) == 1}
    if values.pop("static", False):
        if "time" in options:
            raise click.UsageError("--static reads no times, so leave out --time")
        options["time"] = False
    return ReadOptions(**options)


def in_flags(message: str) -> str:
    """Spell the options that a message names, such as `max_wait` and time_format='%d', as flags."""
    parts = parts_of(message)
    are_settings = [isinstance(part, Mention) and part.value is not None for part in ("", *parts, "")]
    return "".join(
        _typed(part) if isinstance(part, Mention) else " " if part == ", " and before and after else part
        for before, part, after in zip(are_settings, parts, are_settings[2:], strict=False)
    )


def _typed(mention: Mention) -> str:
    name, written = mention.option, mention.value
    if name not in _FLAGGED:
        return mention.written
    if written in (None, "True"):
        return flag_of(name)
    if name == "time" and written in ("False", "None"):
        return "--static"
    if written in ("False", "None"):
        return _SWITCHES[name][1] if name in _SWITCHES and written == "False" else f"{flag_of(name)} none"
    with suppress(ValueError, SyntaxError):
        value = ast.literal_eval(written)
        written = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    return f"{flag_of(name)} {shlex.quote(written)}"


def _switch(name: str, section: str, explained: str) -> Flag:
    return Flag("/".join(_SWITCHES.get(name, [flag_of(name)])), name, section=section, is_flag=True, help=explained)


def _amount(text: str) -> int | Decimal | str | None:
    """A number, no limit, or text such as '5m' for the query to read."""
    if text.lower() in ("none", "inf"):
        return None
    if re.fullmatch(r"[-+]?\d{1,99}", text):
        return int(text)
    return Decimal(text) if re.fullmatch(_NUMBER, text, re.IGNORECASE) else text


def _seconds(text: str) -> float | None:
    amount = _amount(text.removesuffix("s"))
    if isinstance(amount, str):
        raise click.BadParameter(f"{text!r} is neither a number of seconds nor 'none'")
    return None if amount is None else float(amount)


def _bytes(text: str) -> float:
    size = re.fullmatch(rf"(?P<number>{_NUMBER}) ?(?P<prefix>[kmgt]?)(?P<binary>i?)b?", text.lower())
    if size is None:
        raise click.BadParameter(f"{text!r} is not a size such as 500MB or 4GiB")
    base = 1024 if size["binary"] else 1000
    return float(size["number"]) * float(base ** " kmgt".index(size["prefix"] or " "))


def _probability(text: str) -> float | str:
    return float(text) if re.fullmatch(_NUMBER, text, re.IGNORECASE) else text


def _column(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def _optional(parse: Callable[[str], Any], off: Any = None) -> Callable[[str], Any]:
    """'none' switches off a column that would be used for its name."""
    return lambda text: off if text.lower() == "none" else parse(text)


def _separator(text: str) -> str:
    return {"\\t": "\t", "tab": "\t", "space": " "}.get(text, text)


def _read_by(parse: Callable[[str], Any], metavar: str) -> dict[str, Any]:
    return {"type": parse, "metavar": metavar}


_SETTINGS: dict[Kind, dict[str, Any]] = {
    "integer": _read_by(int, "N"),
    "seconds": _read_by(_seconds, "SECONDS"),
    "bytes": _read_by(_bytes, "SIZE"),
    "wait": _read_by(_amount, "WAIT"),
    "ratio": _read_by(_amount, "RATIO"),
    "probability": _read_by(_optional(_probability, 1), "CHANCE|COLUMN|none"),
    "column": _read_by(_optional(str), "COLUMN|none"),
    "columns": {"metavar": "COLUMN,...", "multiple": True},
    "time": {"metavar": "TIME"},
    "colors": {"metavar": "COLOR,...", "multiple": True},
    "frame": {"type": FILE, "metavar": "FILE"},
}
_READER_SETTINGS: dict[str, dict[str, Any]] = {
    **dict.fromkeys(("src", "dst", "time"), _read_by(_column, "COLUMN,...") | {"multiple": True}),
    **dict.fromkeys(("arrival_time", "end_time"), _read_by(_optional(_column, False), "COLUMN|none")),
    "amount": _read_by(_column, "COLUMN"),
    "time_unit": {"type": click.Choice(get_args(TimeUnit))},
    "time_format": {"metavar": "FORMAT"},
    "separator": _read_by(_separator, "CHARACTER"),
    "encoding": {"metavar": "NAME"},
    "comment_prefix": {"metavar": "TEXT"},
    "null_values": {"metavar": "TEXT", "multiple": True},
    "sheet": {"metavar": "NAME"},
    "skip_lines": _read_by(int, "N"),
}
