"""The few things that a pipette does. Schedules and files alike are reduced to these."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from compgeno.labware.wells import Site
from compgeno.robots.schedule import Setup, Step

Kind = Literal["aspirate", "dispense", "blow out"]
Move = tuple[Site, Site, float]  # from, to, uL


class NewTip(NamedTuple):
    place: str
    channels: int = 1
    rack: Site | None = None


class Pipetting(NamedTuple):
    place: str
    kind: Kind
    site: Site  # under the first tip
    volume_ul: float = 0


class TipDropped(NamedTuple):
    place: str


Action = NewTip | Pipetting | TipDropped


def transfer_actions(place: str, source: Site, destination: Site, volume_ul: float) -> list[Action]:
    """A worklist's row."""
    return [
        NewTip(place),
        Pipetting(place, "aspirate", source, volume_ul),
        Pipetting(place, "dispense", destination, volume_ul),
    ]


def step_actions(file: str, steps: Iterable[Step], setup: Setup) -> Iterator[Action]:
    for number, trip, new_tip, tip in steps:
        place = f"{file}, step {number}"
        if new_tip:
            yield NewTip(place, trip.channels, tip)
        for site, volume_ul in trip.aspirates:
            yield Pipetting(place, "aspirate", site, volume_ul)
        for site, volume_ul in trip.dispenses:
            yield Pipetting(place, "dispense", site, volume_ul)
        if trip.leftover_ul and setup.roles.get(trip.aspirates[0].site.plate) == "buffer":
            yield Pipetting(place, "blow out", trip.aspirates[0].site)
