"""Every verb, by every method, under random mixes of options, against brute force."""

from random import Random

import pytest
from hypothesis import given
from oracle.case import METHODS, Run
from oracle.generate import CHANCES, LISTINGS, VERBS, draw_case, draw_run
from oracle.shapes import EASY
from oracle.strategies import cases, examples, randoms
from oracle.verify import verify_methods

from restless_polars._kernel.binding import BACKENDS

EVERY_METHOD = [Run(method, {"threads": 1}) for method in METHODS]


@pytest.mark.parametrize("verb", [*VERBS, *LISTINGS, "sizes"])
def test_every_verb_matches_brute_force(verb):
    @examples(100)
    @given(cases(verb=verb))
    def check(case):
        verify_methods(case, EVERY_METHOD)

    check()


@pytest.mark.parametrize("feature", [feature for feature in CHANCES if feature != "top"])
def test_every_option_matches_brute_force_with_techniques_off(feature):
    @examples(20)
    @given(cases(wanted=[feature], richness=0.4, instances=[10]), randoms)
    def check(case, rng):
        verify_methods(case, [draw_run(rng, method) for method in METHODS])

    check()


@pytest.mark.parametrize("verb", LISTINGS)
@pytest.mark.parametrize(
    "feature",
    [
        "motif",
        "min_hops",
        "ratios",
        "max_duration",
        "edge_id",
        "undirected",
        "partly_directed",
        "walk",
        "lasting",
        "trips",
    ],
)
def test_every_listing_matches_brute_force_with_techniques_off(verb, feature):
    @examples(12)
    @given(cases(verb=verb, wanted=[feature], richness=0.6, instances=[20]), randoms)
    def check(case, rng):
        verify_methods(case, [draw_run(rng, method) for method in METHODS])

    check()


@examples(80)
@given(cases(unwanted={"walk"}), randoms)
def test_every_back_end_of_the_sieve_matches_brute_force(case, rng):
    controls = {"seed": rng.randrange(2**32), "threads": 1}
    # With these off, every path is extracted by sieving too.
    off = rng.choice(([], ["certify", "greedy", "search"]))
    verify_methods(case, [Run("sieve", controls, {"backend": backend, "off": off}) for backend in BACKENDS])


@pytest.mark.parametrize(("technique", "wanted"), [("many_walks", []), ("from_ends", ["targets"])])
def test_walks_that_sources_share_match_brute_force(technique, wanted):
    n_shared = 0
    for seed in range(40):
        rng = Random(f"{technique} {seed}")
        verb, kind = ("reach", "origins", "sizes")[seed % 3], ["walk"][: seed % 2]
        case = draw_case(rng, shapes=EASY, verb=verb, instances=20, wanted=wanted + kind, richness=0.3)
        n_shared += verify_methods(case, [Run("auto", {"threads": 1}, {"first_budget": 1})])[technique] > 0
    assert n_shared >= 5
