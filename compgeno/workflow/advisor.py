"""Finds the cheapest design that calls 99% of carriers outright, and confirms it by simulation."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field

from compgeno import limits
from compgeno.decoding.settings import DecoderSettings
from compgeno.errors import CompgenoError
from compgeno.labware.wells import CHANNELS
from compgeno.pooling.light_chinese import Design, membership_of
from compgeno.pooling.windows import fewest_pools, largest_product
from compgeno.progress import Progress
from compgeno.robots.effort import Effort
from compgeno.robots.settings import RobotSettings
from compgeno.simulation.channel import NoiseSettings
from compgeno.workflow import forecast
from compgeno.workflow.costs import Prices, robot_effort
from compgeno.workflow.trials import Share, run_trials

OBJECTIVES = ("fewest-pools", "largest-product", "least-robot-time")
TARGET = 0.99
READS = (2000, 5000, 10_000, 20_000, 50_000, 100_000)
PLATE_WELLS = 384
MAX_SCREENS = 200

_CARRIERS_SIMULATED = 4000
_ALIQUOTS_SIMULATED = 2_000_000  # in one simulation: about three seconds of one core
_SCREENS_SIMULATED = (8, 300)
_ALTERNATIVES = 3
_ATTEMPTS = 5
_GROWTH = 1.08  # of the windows, after a design fails its simulation
_POOL_SIZES = [2 * 1.03**step for step in range(220)]  # 2 to 1,300


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A design, and how it did in simulation under bench noise."""

    design: Design
    reads_per_pool: int
    called: Share
    retests: float
    work: Effort
    cost: float

    @property
    def passes(self) -> bool:
        """By a standard error, so that a lucky simulation does not pass a marginal design."""
        error = (self.called.value - self.called.low) / 2 if self.called.value < 1 else 0
        return self.called.value - error >= TARGET


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """Which windows are allowed."""

    weights: tuple[int, ...]
    objective: str
    max_barcodes: int | None
    max_pool_size: int | None

    def choose(self, specimens: int, weight: int, least: int = 2) -> Design | None:
        """The objective's design with no window below `least`, if one is within the limits."""
        least = max(least, math.ceil(specimens / (self.max_pool_size or specimens)))
        if self.objective == "largest-product":
            try:
                windows = largest_product(specimens, weight, self.max_barcodes or PLATE_WELLS)
            except CompgenoError:
                return None
        else:
            step = CHANNELS if self.objective == "least-robot-time" else 1
            most = self.max_barcodes or limits.MAX_WINDOW
            windows = fewest_pools(specimens, weight, least=least, most=most, step=step)
        if not windows or min(windows) < least:
            return None
        return Design(specimens=specimens, windows=windows)


@dataclass(frozen=True, kw_only=True)
class Advisor:
    carrier_rate: float
    loci: int
    reads: tuple[int, ...]
    constraints: Constraints
    robot: RobotSettings
    prices: Prices
    progress: Progress
    _largest_pools: dict[tuple[int, int], float] = field(default_factory=dict)
    _efforts: dict[Design, Effort] = field(default_factory=dict)

    def candidates(self, specimens: int) -> list[Candidate]:
        """The best of each of the cheapest few weights. Those that pass come first, by cost."""
        guesses = sorted(self._guesses(specimens), key=lambda guess: self._sequencing(*guess))
        guesses = guesses[: _ALTERNATIVES + 1]
        guesses.sort(key=lambda g: self._sequencing(*g) + self.prices.pipetting(self._effort(g[0])))
        found = []
        for done, guess in enumerate(guesses[:_ALTERNATIVES]):
            self.progress("Simulating designs", done, len(guesses[:_ALTERNATIVES]))
            found.append(self._confirm(*guess))
        if found:
            self.progress("Simulating designs", len(found), len(found))
        return sorted(found, key=lambda candidate: (not candidate.passes, candidate.cost))

    def fewest_screens(self, specimens: int, least: int) -> int | None:
        """Into how many screens the specimens must be split for a design to be within limits."""
        splits = range(least, min(specimens // 2, MAX_SCREENS) + 1)
        return next((n for n in splits if any(self._guesses(math.ceil(specimens / n)))), None)

    def simulate(self, design: Design, reads: int, *, share: float = 1) -> Candidate:
        screens = min(
            _CARRIERS_SIMULATED / (design.specimens * self.carrier_rate),
            _ALIQUOTS_SIMULATED / (design.specimens * design.weight),
            _SCREENS_SIMULATED[1],
        )
        trials = run_trials(
            membership_of(design),
            screens=math.ceil(max(screens, _SCREENS_SIMULATED[0]) * share),
            reads=reads,
            noise=NoiseSettings(),
            seed=design.pools,
            carrier_rate=max(self.carrier_rate, 1 / design.specimens),  # or none would turn up
            settings=DecoderSettings(restarts=0),  # they are a reserve, not something to plan on
        )
        work = self._effort(design)
        tests = self.loci * (
            design.specimens * self.carrier_rate * trials.called.value + trials.retests
        )
        cost = (
            self._sequencing(design, reads)
            + self.prices.pipetting(work)
            + tests * self.prices.retest
        )
        return Candidate(
            design=design,
            reads_per_pool=reads,
            called=trials.called,
            retests=trials.retests,
            work=work,
            cost=cost,
        )

    def reads_for(self, design: Design) -> int:
        """The fewest that the forecast accepts; if none would do, the most."""
        size = design.mean_pool
        enough = (
            r for r in self.reads if forecast.decodes(design.weight, size, self.carrier_rate, r)
        )
        return next(enough, self.reads[-1])

    def _guesses(self, specimens: int) -> Iterator[tuple[Design, int]]:
        """For each weight, the cheapest windows and reads that the forecast accepts."""
        for weight in self.constraints.weights:
            options = [
                (design, reads)
                for reads in self.reads
                if (size := self._largest_pool(weight, reads))
                # The forecast is of an average pool, and windows lie a little above the least.
                and (least := math.ceil(specimens / size - weight / 2)) <= specimens / 2
                and (design := self.constraints.choose(specimens, weight, least))
            ]
            if options:
                yield min(options, key=lambda option: self._sequencing(*option))

    def _largest_pool(self, weight: int, reads: int) -> float:
        def fails(size: float) -> bool:
            return not forecast.decodes(weight, size, self.carrier_rate, reads)

        if (weight, reads) not in self._largest_pools:
            passing = bisect_left(_POOL_SIZES, True, key=fails)
            self._largest_pools[weight, reads] = _POOL_SIZES[passing - 1] if passing else 0
        return self._largest_pools[weight, reads]

    def _confirm(self, design: Design, reads: int) -> Candidate:
        candidate = self.simulate(design, reads)
        for _ in range(_ATTEMPTS - 1):
            least = math.ceil(min(candidate.design.windows) * _GROWTH)
            larger = self.constraints.choose(design.specimens, design.weight, least)
            if candidate.passes or larger is None:
                break
            candidate = self.simulate(larger, reads)
        return candidate

    def _sequencing(self, design: Design, reads: int) -> float:
        return self.prices.sequencing(design.pools, reads * self.loci)

    def _effort(self, design: Design) -> Effort:
        if design not in self._efforts:
            self._efforts[design] = robot_effort(design, self.robot)
        return self._efforts[design]
