"""The whole front, by whichever exact method suits the model."""

from clsc.errors import InputError
from clsc.methods import augmecon2, boxes, payoff, segments
from clsc.methods.front import Front, Settings
from clsc.methods.search import Search, Traits

COARSE_LEVELS = {2: 5, 3: 3}


def check_applies(names: list[str], traits: Traits) -> None:
    continuous = [name for name, discrete in zip(names, traits.discrete, strict=True) if not discrete]
    if not traits.linear:
        reason = "the model uses AMPL features that keep clsc from confirming that it is linear"
    elif len(names) > 2 and len(continuous) > 1:
        reason = (
            f"{' and '.join(continuous)} depend on continuous variables, so with {len(names)} objectives the front is "
            "a surface"
        )
    else:
        return
    raise InputError(
        f"No exact method applies: {reason}. Sample the front with --points N, "
        "or choose two objectives with --objective."
    )


def solve(search: Search, settings: Settings) -> Front:
    if search.hurried:  # the methods below work their way along the front, so a spread must come first
        augmecon2.solve(search, Settings(points=COARSE_LEVELS.get(search.count, 2)))
    front, table = payoff.start(search)
    front.segments = search.count == 2 and not all(search.traits.discrete)
    if table is None:
        return front
    # Beside an objective that moves in steps, each design is one point, and only boxes tell every step from the next.
    return (segments if front.segments and not any(search.traits.steps) else boxes).solve(search, front, table)
