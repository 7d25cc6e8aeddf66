"""One command for each verb."""

from typing import Any

import click

from restless_polars._frontends.cli.examples import examples_of
from restless_polars._frontends.cli.feeds import date_flag
from restless_polars._frontends.cli.flags import FILE, Command, Flag, given, off_flag, query_flags, reader_flags
from restless_polars._frontends.cli.inputs import FILE_FLAGS, advising_on_numbers, prepare
from restless_polars._frontends.cli.output import output_flags, take_output
from restless_polars._verbs.calls import answer_in_batches, parse, reader
from restless_polars._verbs.catalog import OPTIONS, options_of
from restless_polars._verbs.verb import Verb

_ABOUT_FILE = """FILE holds the edges: delimited text, a spreadsheet, Parquet, Arrow, Avro or JSON, compressed or not;
- is standard input. A file may bring its direction, and one in the paper's format also its waits and source. Flags
replace those. Columns called arrival_time, end_time, trip and probability are used unless their flag says none. With
--date, FILE is a GTFS feed, which brings its arrival times and trips."""


def command_for(verb: type[Verb]) -> click.Command:
    def run(**_: Any) -> None:
        values = given(click.get_current_context())
        path = values.pop("file", "-")
        output = take_output(values, inputs=[path, *(values[name] for name in FILE_FLAGS if name in values)])
        edges, options = prepare(verb, path, values)
        table, call = parse(verb.name, options, edges.columns)
        with advising_on_numbers(edges, options):
            output.write(answer_in_batches(reader(edges, table), call, to_file=not output.is_stream))

    options = sorted(options_of(verb.name).values(), key=lambda option: option.group == "table")
    flags = [flag for option in options for flag in query_flags(option)]
    flags += [off_flag(name) for name in verb.leaves_out if OPTIONS[name].by_name]
    all_sources = Flag("--all-sources", section="Question", is_flag=True, help="Ignore the source that FILE names.")
    return Command(
        verb.name,
        callback=run,
        params=[
            click.Argument(["file"], type=FILE, required=False),
            *flags,
            all_sources,
            *reader_flags(),
            date_flag(),
            *output_flags(),
        ],
        help=f"{verb.summary()}\n\n{_ABOUT_FILE}",
        short_help=verb.summary(),
        epilog=examples_of(verb.name),
    )
