"""The command line: choose suites, run them, and save or publish what they measured."""

from __future__ import annotations

import logging
import time
from pathlib import Path

import click

from . import ROOT
from .harness import Report, Settings, machine, publishing
from .harness.suites import SUITES, load, summary

_PROGRAM = click.Path(exists=True, dir_okay=False, executable=True, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command(epilog="\b\nSuites:\n" + "\n".join(f"  {name:<15}{summary(name)}" for name in SUITES))
@click.argument("suites", nargs=-1, type=click.Choice(SUITES), metavar="[SUITE]...")
@click.option("--full", is_flag=True, help="Use the sizes that the targets are set for. Takes an hour or more.")
@click.option("--authors", type=_PROGRAM, help="The authors' binary (github.com/suhastheju/restless-reachability).")
@click.option("--peer-python", type=_PROGRAM, help="A Python 3.12 with reticula, temporalgraphlib and numpy.")
@click.option("--release-python", type=_PROGRAM, help="A Python with an earlier release of this package.")
@click.option("--data", type=_FOLDER, default=ROOT.parent / "shared" / "data", help="The folder of real data sets.")
@click.option(
    "--patience",
    type=click.FloatRange(0, min_open=True),
    help="Seconds to spend on one data set's sources before settling for a sample. [default: 1, or 600 with --full]",
)
@click.option(
    "--results",
    type=_FOLDER,
    default=Path.home() / ".cache" / "restless-polars" / "benchmarks",
    help="Where each suite's last run is saved, as JSON. [default: ~/.cache/restless-polars/benchmarks]",
)
@click.option("--publish", is_flag=True, help="Run nothing; write the saved full runs into the docs and the README.")
def main(
    suites: tuple[str, ...],
    full: bool,
    authors: Path | None,
    peer_python: Path | None,
    release_python: Path | None,
    data: Path,
    patience: float | None,
    results: Path,
    publish: bool,
) -> None:
    """Run the named suites, or all of them. The status is 1 if two ways to an answer disagree."""
    if publish:
        publishing.publish(suites or SUITES, results / "full", ROOT / "docs")
        return
    settings = Settings(full, data, authors, peer_python, patience or (600 if full else 1), release_python)
    print(machine.describe())
    if full:  # suites take minutes, so show each row as it comes
        logging.basicConfig(format="%(message)s")
        logging.getLogger("benchmarks").setLevel(logging.INFO)
    else:
        print("Quick sizes: the targets are set for --full, so a verdict here is only a hint.")
    reports = [_run(name, settings, results / ("full" if full else "quick")) for name in suites or SUITES]
    if wrong := [report.suite for report in reports if report.disagreements]:
        raise click.ClickException(f"answers disagree in: {', '.join(wrong)}")


def _run(name: str, settings: Settings, folder: Path) -> Report:
    print(f"\n## {name}: {summary(name)}\n", flush=True)
    report, start = Report(name, machine.describe()), time.perf_counter()
    with report.skipping():
        load(name).run(settings, report)
    print(f"{report}\n({time.perf_counter() - start:.0f} s)", flush=True)
    if report.tables:
        report.save(folder)
    return report


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
