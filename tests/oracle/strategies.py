"""Hypothesis picks the mix of options, the number of instances and the randomness that fills them in."""

from hypothesis import Phase, settings
from hypothesis import strategies as st

from oracle.generate import CHANCES, draw_case

randoms = st.randoms(use_true_random=True)


def examples(count):
    """Settings for a test whose failures `verify_methods` shrinks, which it does better than a search among seeds."""
    count = count * settings.default.max_examples // 100  # the profile "brief" takes fewer
    return settings(max_examples=count, phases=[Phase.generate], report_multiple_bugs=False)


@st.composite
def cases(draw, *, wanted=(), instances=(1, 4, 12), **arguments):
    extra = draw(st.lists(st.sampled_from(list(CHANCES)), unique=True, max_size=3))
    extra = [feature for feature in extra if feature not in arguments.get("unwanted", ())]
    return draw_case(draw(randoms), wanted=[*wanted, *extra], instances=draw(st.sampled_from(instances)), **arguments)
