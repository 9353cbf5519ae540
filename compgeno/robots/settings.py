"""What a lab chooses about pipetting."""

from dataclasses import dataclass

from compgeno.errors import require_choice, require_range
from compgeno.robots.models import MODELS

MIN_DECK_SLOTS = 4  # a tip rack, a destination and two sources: the least that can merge


@dataclass(frozen=True, kw_only=True)
class RobotSettings:
    """How pools are pipetted. A setting left at `None` is chosen to fit the screen.

    Attributes:
        model: `ot2`, `flex`, `tecan-evo`, `tecan-fluent`, `echo`, `hamilton`, `biomek`,
            `epmotion` or `generic`.
        aliquot_ul: Taken from a specimen for each of its pools.
        buffer_ul: Put into a well before any DNA.
        pool_ul: The volume to aim for when sub-pools are merged.
        source_ul: What the emptiest specimen well holds.
        source_labware, subpool_labware, pool_labware: A name from the catalogue, or the path of
            an Opentrons custom definition.
        single_channel: The lab has no 8-channel pipette.
        fresh_tips: No tip makes a second transfer of DNA.
        avoid_gaps: No tip enters a well that the manifest does not list.
        deck_slots: How many deck positions are free.
    """

    model: str = "ot2"
    aliquot_ul: float | None = None
    buffer_ul: float | None = None
    pool_ul: float = 20
    source_ul: float | None = None
    source_labware: str | None = None
    subpool_labware: str | None = None
    pool_labware: str | None = None
    single_channel: bool = False
    fresh_tips: bool = False
    avoid_gaps: bool = False
    deck_slots: int | None = None

    def __post_init__(self) -> None:
        require_choice("robot", self.model, MODELS)
        require_range("--aliquot", self.aliquot_ul, 0.001, 1000)
        require_range("--buffer", self.buffer_ul, 0, 1000)
        require_range("--pool-volume", self.pool_ul, 1, 1000)
        require_range("--source-volume", self.source_ul, 0, 10_000)
        model = MODELS[self.model]
        most = len(model.slots) if model.scripted and model.slots else 1000
        require_range("--deck-slots", self.deck_slots, MIN_DECK_SLOTS, most)
