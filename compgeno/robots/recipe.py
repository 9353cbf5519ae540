"""The volumes of a screen: which wells each specimen enters, and what the merge draws.

Positions that agree modulo lcm(8, q) lie under the same tip and belong to the same pool of window
q, so they can share a *sub-pool*. Where that well would overflow, a multiple of the modulus is
used. Where the modulus is q itself, the sub-pool is the pool, and there is nothing to merge.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from compgeno.arrays import Ints
from compgeno.errors import CompgenoError
from compgeno.labware.catalogue import Labware, find_labware
from compgeno.labware.wells import CHANNELS
from compgeno.robots.models import MODELS, RobotModel
from compgeno.robots.pool_layout import POOL_PLATE
from compgeno.robots.settings import RobotSettings

DEFAULT_ALIQUOT_UL = 2.0  # twice the pipettes' minimum, where they are far more precise
DEFAULT_ECHO_ALIQUOT_UL = 0.5
DISPOSAL_UL = 1.0  # stays in the tip, so that a series' last dispense equals its first
BUFFER_MARGIN_UL = 2.0  # above the dead volume, so that a lone specimen can still be drawn
_ECHO_SOURCE, _ECHO_DESTINATION = "384PP_AQ_BP", "384PP_Dest"
_SOURCES = {96: "biorad_96_wellplate_200ul_pcr", 384: "biorad_384_wellplate_50ul"}
_PLATES = (
    "biorad_384_wellplate_50ul",
    "corning_384_wellplate_112ul_flat",
    "greiner_384_wellplate_240ul",
)
_ROUNDING = 1e-6


@dataclass(frozen=True, kw_only=True)
class Route:
    """How one window is built. Position x goes to well x mod `modulus`."""

    window: int
    modulus: int
    direct: bool  # those wells are the pools
    buffer_ul: float
    draws: dict[int, list[tuple[int, float]]]  # for each residue: (sub-pool, uL)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    settings: RobotSettings
    source: Labware
    subpool: Labware
    pool: Labware
    aliquot_ul: float
    routes: tuple[Route, ...]

    @property
    def model(self) -> RobotModel:
        return MODELS[self.settings.model]

    @property
    def channels(self) -> int:
        return _channels(self.settings)

    @property
    def reuses_tips(self) -> bool:
        return self.model.scripted and not self.settings.fresh_tips

    def dispenses_per_stroke(self, volume_ul: float) -> int:
        return max(int((self.model.max_ul - DISPOSAL_UL) / volume_ul + _ROUNDING), 1)


class ImpossibleError(CompgenoError):
    """The volumes cannot work. The message gives the arithmetic."""


def make_recipe(
    positions: Ints, plate_format: int, windows: Sequence[int], settings: RobotSettings
) -> Recipe:
    """Of the labware that the settings allow, takes what needs the fewest sub-pools."""
    model = MODELS[settings.model]
    if model.acoustic and plate_format != POOL_PLATE:
        raise CompgenoError(
            "An Echo takes 384-well source plates, and this manifest has 96-well plates. If they "
            "are partly filled 384-well plates, state --plate-format 384. Otherwise move the "
            "specimens to Echo plates, or choose another --robot."
        )
    default_source = _ECHO_SOURCE if model.acoustic else _SOURCES[plate_format]
    source = _labware(model, settings.source_labware or default_source, plate_format, "source")
    usual = (_ECHO_DESTINATION,) if model.acoustic else _PLATES
    pools, subpools = (
        [_labware(model, name, POOL_PLATE, use) for name in ([chosen] if chosen else usual)]
        for use, chosen in (("pool", settings.pool_labware), ("subpool", settings.subpool_labware))
    )
    recipes, refusals = [], []
    for pool, subpool in product(pools, subpools):
        aliquot_ul = settings.aliquot_ul or _default_aliquot(model, pool, positions, windows)
        draft = Recipe(
            settings=settings,
            source=source,
            subpool=subpool,
            pool=pool,
            aliquot_ul=aliquot_ul,
            routes=(),
        )
        try:
            _check_stroke("An aliquot", aliquot_ul, model)
            routes = tuple(_route(draft, positions, window) for window in windows)
            recipes.append(replace(draft, routes=routes))
        except ImpossibleError as refusal:
            refusals.append(refusal)
    if not recipes:
        raise refusals[-1]
    return min(recipes, key=_count_subpools)


def other_settings(settings: RobotSettings) -> Iterator[tuple[str, RobotSettings]]:
    """Settings near these, nearest first, each with the flags that ask for it."""
    if settings.buffer_ul is not None:
        yield "leaving out --buffer", replace(settings, buffer_ul=None)
    model = MODELS[settings.model]
    asked = settings.aliquot_ul or DEFAULT_ALIQUOT_UL
    volumes = (0.025, 0.05, 0.1, 0.2, 0.5, 1) if model.acoustic else (1, 1.5, 2, 3, 5, 10)
    for volume in sorted(volumes, key=lambda volume: abs(volume - asked)):
        yield f"--aliquot {volume:g}", replace(settings, aliquot_ul=volume)
    roomy = _PLATES[-1]
    yield f"--pool-labware {roomy}", replace(settings, pool_labware=roomy)
    yield (
        "leaving out the volume and labware options",
        RobotSettings(model=settings.model, fresh_tips=settings.fresh_tips),
    )


def _count_subpools(recipe: Recipe) -> int:
    return sum(len(draws) for route in recipe.routes for draws in route.draws.values())


def _channels(settings: RobotSettings) -> int:
    return CHANNELS if MODELS[settings.model].scripted and not settings.single_channel else 1


def _labware(model: RobotModel, name: str, wells: int, use: str) -> Labware:
    labware = find_labware(name, wells=wells, use=use)
    if model.scripted and not labware.opentrons:
        raise CompgenoError(
            f"An {model.title} has no definition of {name}. Give one as --{use}-labware FILE.json."
        )
    return labware


def _default_aliquot(
    model: RobotModel, pool: Labware, positions: Ints, windows: Sequence[int]
) -> float:
    if not model.acoustic:
        return DEFAULT_ALIQUOT_UL
    largest = max(_fullest(positions, window) for window in windows)
    drops = max(int(pool.working_ul / largest / model.increment_ul), 1)
    return min(DEFAULT_ECHO_ALIQUOT_UL, round(drops * model.increment_ul, 3))


def _check_stroke(what: str, volume_ul: float, model: RobotModel) -> None:
    if not model.min_ul <= volume_ul <= model.max_ul:
        raise ImpossibleError(
            f"{what} of {volume_ul:g} uL is outside the {model.title}'s range of "
            f"{model.min_ul:g} to {model.max_ul:g} uL."
        )
    increments = volume_ul / model.increment_ul
    if abs(increments - round(increments)) > _ROUNDING:
        raise ImpossibleError(
            f"{what} of {volume_ul:g} uL is not a multiple of the {model.title}'s "
            f"{model.increment_ul:g} uL."
        )


def _fullest(positions: Ints, modulus: int) -> int:
    return int(np.bincount(positions % modulus).max())


def _buffer_ul(recipe: Recipe, labware: Labware) -> float:
    """An Echo needs none: its drops land as well in a dry well."""
    chosen = recipe.settings.buffer_ul
    if recipe.model.acoustic or chosen == 0:
        return 0
    volume_ul = chosen or min(labware.dead_ul + BUFFER_MARGIN_UL, recipe.model.max_ul)
    _check_stroke("Buffer", volume_ul, recipe.model)
    return volume_ul


def _room(recipe: Recipe, labware: Labware) -> int:
    """How many aliquots a well takes."""
    return int((labware.working_ul - _buffer_ul(recipe, labware)) / recipe.aliquot_ul + _ROUNDING)


def _overflow(recipe: Recipe, labware: Labware, aliquots: int) -> ImpossibleError:
    buffer_ul = _buffer_ul(recipe, labware)
    return ImpossibleError(
        f"{aliquots} x {recipe.aliquot_ul:g} uL of DNA + {buffer_ul:g} uL of buffer = "
        f"{aliquots * recipe.aliquot_ul + buffer_ul:g} uL, and a well of {labware.name} is filled "
        f"to {labware.working_ul:g} uL at most."
    )


def _route(recipe: Recipe, positions: Ints, window: int) -> Route:
    period = math.lcm(recipe.channels, window)
    if period == window and _fullest(positions, window) <= _room(recipe, recipe.pool):
        buffer_ul = _buffer_ul(recipe, recipe.pool)
        return Route(window=window, modulus=window, direct=True, buffer_ul=buffer_ul, draws={})
    if recipe.model.acoustic:
        raise _overflow(recipe, recipe.pool, _fullest(positions, window))
    room = _room(recipe, recipe.subpool)
    if room < 1:
        raise _overflow(recipe, recipe.subpool, 1)
    modulus = period * -(-_fullest(positions, period) // room)
    while _fullest(positions, modulus) > room:
        modulus += period
    buffer_ul = _buffer_ul(recipe, recipe.subpool)
    volumes: dict[int, dict[int, float]] = {}
    subpools, sizes = np.unique(positions % modulus, return_counts=True)
    for subpool, size in zip(subpools.tolist(), sizes.tolist(), strict=True):
        volumes.setdefault(subpool % window, {})[subpool] = buffer_ul + size * recipe.aliquot_ul
    draws = {residue: _draws(recipe, volumes[residue]) for residue in sorted(volumes)}
    return Route(window=window, modulus=modulus, direct=False, buffer_ul=buffer_ul, draws=draws)


def _draws(recipe: Recipe, held_ul: dict[int, float]) -> list[tuple[int, float]]:
    """Takes the same fraction of each sub-pool, and so the same amount of every specimen."""
    model, dead_ul = recipe.model, recipe.subpool.dead_ul
    least_ul, total_ul = min(held_ul.values()), sum(held_ul.values())
    lowest = model.min_ul / least_ul
    if least_ul - model.min_ul < dead_ul - _ROUNDING:
        raise ImpossibleError(
            f"A sub-pool holds {least_ul:g} uL; drawing the {model.title}'s least stroke of "
            f"{model.min_ul:g} uL would take it below its dead volume of {dead_ul:g} uL."
        )
    if lowest * total_ul > recipe.pool.working_ul:
        raise ImpossibleError(
            f"Drawing {model.min_ul:g} uL from a sub-pool of {least_ul:g} uL, and the same "
            f"fraction of the pool's other sub-pools, gives {lowest * total_ul:.1f} uL; a well of "
            f"{recipe.pool.name} is filled to {recipe.pool.working_ul:g} uL at most."
        )
    aim_ul = min(recipe.settings.pool_ul, recipe.pool.working_ul)
    fraction = max(lowest, min(aim_ul / total_ul, 1 - dead_ul / least_ul))
    return [
        (
            subpool,
            round(int(fraction * ul / model.increment_ul + _ROUNDING) * model.increment_ul, 3),
        )
        for subpool, ul in held_ul.items()
    ]
