"""The `restless` command."""

import signal
import sys
import warnings
from importlib.metadata import version
from typing import Any

import click

from restless_polars._errors import RestlessError, plain_message
from restless_polars._frontends.cli.examples import examples_of
from restless_polars._frontends.cli.flags import in_flags
from restless_polars._frontends.cli.sql import sql
from restless_polars._frontends.cli.verbs import command_for
from restless_polars._sql.installed import extension_path
from restless_polars._verbs.catalog import VERBS

_INTERRUPTED = 128 + signal.SIGINT


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {in_flags(str(message))}", err=True)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        """Turn what can go wrong into a line on standard error and a status."""
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except KeyboardInterrupt:
            ctx.exit(_INTERRUPTED)
        except BrokenPipeError:
            raise  # Click ends quietly.
        except RestlessError as error:
            raise click.ClickException(in_flags(plain_message(error))) from None
        except MemoryError:
            raise click.ClickException("out of memory; ask about fewer sources, or set --memory-limit") from None
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from None


@click.command(epilog=examples_of("extension"))
def extension() -> None:
    """Print the path of the DuckDB extension, for LOAD."""
    click.echo(extension_path())


@click.group(
    cls=_Commands,
    commands=[*map(command_for, VERBS.values()), sql, extension],
    epilog=examples_of("restless"),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(version("restless-polars"), prog_name="restless")
def restless() -> None:
    """Find who reaches whom in a temporal graph by restless paths, which visit no vertex twice and never wait long.

    Results are a table in a terminal and CSV in a pipe. `restless COMMAND --help` lists a command's options.
    """


def _end(number: int, _frame: object) -> None:
    sys.exit(128 + number)  # which unwinds, so that no half-written file is left


def run() -> None:
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _end)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # End like any other filter when the reader has had enough.
    restless.main(sys.argv[1:], prog_name="restless", windows_expand_args=False)
