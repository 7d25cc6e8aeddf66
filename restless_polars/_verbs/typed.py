"""The verbs as editors see them. Written by `scripts/update_reference.py`: do not edit."""

from typing import TYPE_CHECKING, Any, Generic, Literal, TypedDict, TypeVar, Unpack

from .._options.aliases import AnyTable, Colors, Ids, Ratio, Time, Wait

Result = TypeVar("Result")


class GraphOptions(TypedDict, total=False):
    src: str
    dst: str
    time: str | None
    arrival_time: str | None
    end_time: str | None
    every: Wait | None
    directed: bool | None
    amount: str | None
    same: str | list[str] | tuple[str, ...] | None
    trip: str | None
    edge_id: str | None
    threads: int | None
    memory_limit: int | None


class CommonOptions(GraphOptions, total=False):
    max_wait: Wait | None
    min_wait: Wait
    strict: bool
    vertices: AnyTable | None
    windows: AnyTable | None
    min_ratio: Ratio | None
    max_ratio: Ratio | None
    max_duration: Wait | None
    min_hops: int
    max_hops: int | None
    since: Time | None
    until: Time | None
    blocked: Ids | None
    terminal: Ids | None
    motif: Colors | None
    mode: Literal["path", "walk"]
    missing: Literal["raise", "ignore"]
    method: Literal["auto", "search", "sieve"]
    time_limit: float | None
    total_time_limit: float | None
    undecided: Literal["raise", "keep"]
    seed: int
    progress: bool | None
    executor: Any | None


class ReachOptions(CommonOptions, total=False):
    targets: Ids | None
    starts: AnyTable | None
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"]
    merge_sources: bool
    paths: bool


class ArrivalsOptions(CommonOptions, total=False):
    targets: Ids | None
    merge_sources: bool
    first: bool


class PathsOptions(CommonOptions, total=False):
    targets: Ids | None
    starts: AnyTable | None
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"]
    merge_sources: bool


class ChainsOptions(CommonOptions, total=False):
    targets: Ids | None
    starts: AnyTable | None
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"]
    top: int | None


class CyclesOptions(CommonOptions, total=False):
    starts: AnyTable | None
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"]
    top: int | None


class BetweenOptions(CommonOptions, total=False):
    targets: Ids | None


class OriginsOptions(CommonOptions, total=False):
    sources: Ids | None
    objective: Literal["earliest", "fewest_hops", "least_waiting", "fastest", "any"]
    paths: bool


class SpreadOptions(CommonOptions, total=False):
    targets: Ids | None
    merge_sources: bool


class SizesOptions(CommonOptions, total=False):
    targets: Ids | None
    merge_sources: bool


class SimulateOptions(TypedDict, total=False):
    src: str
    dst: str
    time: str | None
    arrival_time: str | None
    end_time: str | None
    every: Wait | None
    directed: bool | None
    edge_id: str | None
    max_wait: Wait | None
    min_wait: Wait
    strict: bool
    vertices: AnyTable | None
    windows: AnyTable | None
    max_hops: int | None
    since: Time | None
    until: Time | None
    blocked: Ids | None
    terminal: Ids | None
    probability: float | str | None
    runs: int
    missing: Literal["raise", "ignore"]
    threads: int | None
    seed: int
    memory_limit: int | None
    progress: bool | None
    executor: Any | None


class TreeOptions(TypedDict, total=False):
    src: str
    dst: str
    time: str | None
    arrival_time: str | None
    end_time: str | None
    every: Wait | None
    directed: bool | None
    edge_id: str | None
    targets: Ids | None
    max_wait: Wait | None
    min_wait: Wait
    strict: bool
    vertices: AnyTable | None
    windows: AnyTable | None
    max_hops: int | None
    since: Time | None
    until: Time | None
    blocked: Ids | None
    terminal: Ids | None
    missing: Literal["raise", "ignore"]
    method: Literal["auto", "search", "sieve"]
    time_limit: float | None
    total_time_limit: float | None
    undecided: Literal["raise", "keep"]
    threads: int | None
    seed: int
    memory_limit: int | None
    progress: bool | None
    executor: Any | None


class IsolateOptions(CommonOptions, total=False):
    targets: Ids | None
    merge_sources: bool
    budget: int
    candidates: Ids | None
    strategy: Literal["greedy", "degree", "random"]


class TypedVerbs(Generic[Result]):
    if TYPE_CHECKING:

        def reach(self, sources: Ids = None, **options: Unpack[ReachOptions]) -> Result:
            """Find the vertices that each source reaches by a restless path, and when."""

        def arrivals(self, sources: Ids = None, **options: Unpack[ArrivalsOptions]) -> Result:
            """List each exact length and time at which a restless path arrives."""

        def paths(self, sources: Ids = None, **options: Unpack[PathsOptions]) -> Result:
            """List the edges of the path behind each row of `reach`."""

        def chains(self, sources: Ids = None, **options: Unpack[ChainsOptions]) -> Result:
            """List the edges of every restless path, or of each pair's best `top`."""

        def cycles(self, sources: Ids = None, **options: Unpack[CyclesOptions]) -> Result:
            """List the edges of every round trip from each source, or of its best `top`."""

        def between(self, sources: Ids = None, **options: Unpack[BetweenOptions]) -> Result:
            """Keep the rows that lie on some restless path from a source to a target."""

        def origins(self, targets: Ids = None, **options: Unpack[OriginsOptions]) -> Result:
            """Find the vertices with a restless path to each target, and how late they leave."""

        def spread(self, sources: Ids = None, **options: Unpack[SpreadOptions]) -> Result:
            """Count the vertices that each source has reached as time goes on."""

        def sizes(self, sources: Ids = None, **options: Unpack[SizesOptions]) -> Result:
            """Count how many vertices each one reaches, and how many reach it."""

        def simulate(self, sources: Ids = None, **options: Unpack[SimulateOptions]) -> Result:
            """Spread an infection at random from each source on its own, in a number of runs."""

        def tree(self, sources: Ids = None, **options: Unpack[TreeOptions]) -> Result:
            """Find, for each source that can explain all the targets at once, one transmission tree that does."""

        def isolate(self, sources: Ids = None, **options: Unpack[IsolateOptions]) -> Result:
            """Choose the vertices to block so that the sources reach least."""
