"""Sizes a screen: by arithmetic alone, or given a carrier rate, with the advisor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from compgeno import limits
from compgeno.errors import CompgenoError, require_choice, require_range, warn
from compgeno.panel import Panel, highest_rate, read_panel
from compgeno.pooling.light_chinese import Design
from compgeno.pooling.windows import check_size
from compgeno.progress import Progress, silent
from compgeno.robots.settings import RobotSettings
from compgeno.sequencing.instruments import DEFAULT_READS_PER_POOL
from compgeno.tables.cells import Source
from compgeno.workflow import forecast
from compgeno.workflow.advisor import (
    MAX_SCREENS,
    OBJECTIVES,
    READS,
    Advisor,
    Candidate,
    Constraints,
)
from compgeno.workflow.costs import READS_ALONE, Prices

DEFAULT_WEIGHT = 5


@dataclass(frozen=True, kw_only=True)
class DesignSettings:
    """What a design must satisfy.

    Attributes:
        weight: Pools for each specimen, 2 to 8. By default 5, or with a carrier rate, the best.
        windows: Your own windows, in place of a search.
        carrier_rate: Of the commonest risk allele, as a fraction. By default the panel's.
        objective: `fewest-pools`; `largest-product`, within `max_barcodes` or else 384; or
            `least-robot-time`, with windows that are multiples of 8.
        max_barcodes: The largest window allowed.
        max_weight: The highest weight to advise.
        max_pool_size: The most specimens allowed in a pool.
        prices: By which designs are compared.
    """

    weight: int | None = None
    windows: Sequence[int] | None = None
    carrier_rate: float | None = None
    objective: str = "fewest-pools"
    max_barcodes: int | None = None
    max_weight: int = limits.MAX_WEIGHT
    max_pool_size: int | None = None
    prices: Prices = Prices()  # noqa: RUF009 (frozen)

    def __post_init__(self) -> None:
        require_choice("objective", self.objective, OBJECTIVES)
        require_range("--max-weight", self.max_weight, limits.MIN_WEIGHT, limits.MAX_WEIGHT)
        require_range("The weight", self.weight, limits.MIN_WEIGHT, self.max_weight)
        require_range("--carrier-rate, as a fraction,", self.carrier_rate, 0.000001, 0.99)
        require_range("--max-barcodes", self.max_barcodes, 2, limits.MAX_WINDOW)
        require_range("--max-pool-size", self.max_pool_size, 2, limits.MAX_SPECIMENS)
        if self.windows is not None and self.weight not in (None, len(self.windows)):
            raise CompgenoError(
                f"{len(self.windows)} windows make a weight of {len(self.windows)}, and not of "
                f"{self.weight}. Leave out --weight."
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Sizing:
    """What `design` found.

    Attributes:
        specimens: In one screen.
        screens: More than 1 if the specimens must be split to stay within the limits.
        windows, weight, pools, largest_pool: Of one screen.
        barcodes: Needed when each query group has a lane of its own.
        disjunctness: How many carriers are sure to be told apart, without noise.
        lower_bound: The paper's bound on the pools at this weight.
        reads_per_pool: For each locus.
        decodes: Whether it calls 99% of carriers outright, at the rate given or at `good_up_to`.
        good_up_to, good_with_reads: Without a carrier rate: an estimate of the highest that the
            design decodes, and the reads per pool that this takes.
        carrier_rate: As given. Without it, the attributes below are `None`.
        called: The share of carriers called outright, in simulation under bench noise.
        cost, cost_alone: Of all screens, and of sequencing every specimen alone.
        alternatives: This design and others, side by side.
    """

    specimens: int
    screens: int
    windows: tuple[int, ...]
    weight: int
    pools: int
    barcodes: int
    largest_pool: int
    disjunctness: int
    lower_bound: int
    reads_per_pool: int
    decodes: bool = False
    good_up_to: float | None = None
    good_with_reads: int | None = None
    carrier_rate: float | None = None
    called: float | None = None
    cost: float | None = None
    cost_alone: float | None = None
    alternatives: pd.DataFrame | None = None

    @property
    def pooling_pays(self) -> bool | None:
        if self.cost is None or self.cost_alone is None:
            return None
        return self.cost < self.cost_alone


def design(
    specimens: int,
    settings: DesignSettings | None = None,
    *,
    panel: Source | None = None,
    loci: int | None = None,
    reads_per_pool: int | None = None,
    robot: RobotSettings | str = "ot2",
    progress: Progress = silent,
) -> Sizing:
    """Sizes a screen. Given a carrier rate, or a panel with rates, it simulates and advises."""
    settings = settings or DesignSettings()
    require_range("--loci", loci, 1, 10**6)
    require_range("--reads", reads_per_pool, 1, 10**8)
    its_loci = () if panel is None else read_panel(panel)
    return size_screen(
        specimens,
        with_panel_rate(settings, its_loci),
        loci=loci or len(its_loci) or 1,
        reads=reads_per_pool,
        robot=RobotSettings(model=robot) if isinstance(robot, str) else robot,
        progress=progress,
    )


def with_panel_rate(settings: DesignSettings, panel: Panel) -> DesignSettings:
    stated, highest = settings.carrier_rate, highest_rate(panel)
    if stated and highest and highest > stated:
        warn(f"The design is sized for {stated:.2%}, and the panel has an allele at {highest:.2%}.")
    return replace(settings, carrier_rate=stated or highest)


def size_screen(
    specimens: int,
    settings: DesignSettings,
    *,
    loci: int,
    reads: int | None,
    robot: RobotSettings,
    progress: Progress,
) -> Sizing:
    weight = settings.weight or min(DEFAULT_WEIGHT, settings.max_weight)
    check_size(specimens, weight)
    weights = range(limits.MIN_WEIGHT, settings.max_weight + 1)
    constraints = Constraints(
        weights=(settings.weight,) if settings.weight else tuple(weights),
        objective=settings.objective,
        max_barcodes=settings.max_barcodes,
        max_pool_size=settings.max_pool_size,
    )
    if settings.windows is None:
        screens, plain = _plain_design(specimens, weight, constraints)
    else:
        screens, plain = 1, _own_design(specimens, settings.windows, constraints)
    if settings.carrier_rate is None:
        reads = reads or DEFAULT_READS_PER_POOL
        depths = [reads, *(deeper for deeper in READS if deeper > reads)]
        rate, depth, decodes = forecast.reach(plain.weight, plain.mean_pool, depths)
        return replace(
            _describe(plain, screens, reads),
            good_up_to=float(f"{rate:.2g}"),
            good_with_reads=depth,
            decodes=decodes,
        )

    advisor = Advisor(
        carrier_rate=settings.carrier_rate,
        loci=loci,
        reads=(reads,) if reads else READS,
        constraints=constraints,
        robot=robot,
        prices=settings.prices,
        progress=progress,
    )
    advised: list[Candidate] = []
    if settings.windows is None:
        screens, advised = _advise(advisor, specimens) or (screens, [])
    rows = {f"alternative {n}" if n else "advised": c for n, c in enumerate(advised)}
    if not advised:
        label = "fewest pools" if settings.windows is None else "your windows"
        rows[label] = advisor.simulate(plain, advisor.reads_for(plain))
    elif plain.specimens == advised[0].design.specimens and plain.pools < advised[0].design.pools:
        # To show what the smallest design would cost in carriers; a short simulation is enough.
        rows["fewest pools"] = advisor.simulate(plain, advised[0].reads_per_pool, share=0.25)
    best = next(iter(rows.values()))
    return replace(
        _describe(best.design, screens, best.reads_per_pool),
        carrier_rate=settings.carrier_rate,
        called=best.called.value,
        decodes=best.passes,
        cost=screens * best.cost,
        cost_alone=settings.prices.sequencing(specimens, READS_ALONE * loci),
        alternatives=pd.DataFrame(_row(label, c, loci) for label, c in rows.items()),
    )


def _advise(advisor: Advisor, specimens: int) -> tuple[int, list[Candidate]] | None:
    """Splitting helps only against a limit on barcodes, so without one a failure is final."""
    screens: int | None = 0
    for _ in range(3 if advisor.constraints.max_barcodes else 1):
        if screens is None or (screens := advisor.fewest_screens(specimens, screens + 1)) is None:
            break
        candidates = advisor.candidates(math.ceil(specimens / screens))
        if candidates[0].passes or not advisor.constraints.max_barcodes:
            return screens, candidates
    return None


def _plain_design(specimens: int, weight: int, constraints: Constraints) -> tuple[int, Design]:
    for screens in range(1, min(specimens // 2, MAX_SCREENS) + 1):
        if found := constraints.choose(math.ceil(specimens / screens), weight):
            return screens, found
    raise CompgenoError(
        f"No design of weight {weight} for {specimens:,} specimens is within these limits, even "
        f"as {MAX_SCREENS} screens. Raise --max-barcodes or --max-pool-size."
    )


def _own_design(specimens: int, windows: Sequence[int], constraints: Constraints) -> Design:
    own = Design(specimens=specimens, windows=tuple(map(int, windows)))
    for flag, needed, limit in (
        ("--max-barcodes", own.barcodes, constraints.max_barcodes),
        ("--max-pool-size", own.largest_pool, constraints.max_pool_size),
    ):
        if limit and needed > limit:
            raise CompgenoError(f"These windows need {flag} {needed}. Raise it, or leave them out.")
    return own


def _describe(chosen: Design, screens: int, reads: int) -> Sizing:
    return Sizing(
        specimens=chosen.specimens,
        screens=screens,
        windows=chosen.windows,
        weight=chosen.weight,
        pools=chosen.pools,
        barcodes=chosen.barcodes,
        largest_pool=chosen.largest_pool,
        disjunctness=chosen.disjunctness,
        lower_bound=chosen.lower_bound,
        reads_per_pool=reads,
    )


def _row(label: str, candidate: Candidate, loci: int) -> dict[str, object]:
    chosen = candidate.design
    return {
        "design": label,
        "windows": list(chosen.windows),
        "pools": chosen.pools,
        "barcodes": chosen.barcodes,
        "robot_hours": round(candidate.work.hours, 1),
        "reads_per_pool": candidate.reads_per_pool,
        "total_reads": candidate.reads_per_pool * chosen.pools * loci,
        "retests": round(candidate.retests, 1),
        "called": round(candidate.called.value, 4),
        "called_low": round(candidate.called.low, 4),
        "called_high": round(candidate.called.high, 4),
        "cost": round(candidate.cost),
    }
