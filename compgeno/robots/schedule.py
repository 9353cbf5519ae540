"""The schedule: the one record that every robot file, worklist and sheet renders."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from compgeno.labware.catalogue import Labware
from compgeno.labware.wells import Site, wells_under
from compgeno.robots.models import MODELS, RobotModel
from compgeno.robots.settings import RobotSettings

Stage = Literal["buffer", "fold", "merge"]
Role = Literal["source", "subpool", "pool", "buffer"]


class Stroke(NamedTuple):
    site: Site  # under the first tip
    volume_ul: float


class Trip(NamedTuple):
    """One filling and emptying of the pipette: one well to several, or several to one."""

    channels: int
    aspirates: tuple[Stroke, ...]
    dispenses: tuple[Stroke, ...]
    needs_clean_tip: bool = True

    @property
    def leftover_ul(self) -> float:
        drawn = sum(stroke.volume_ul for stroke in self.aspirates)
        return round(drawn - sum(stroke.volume_ul for stroke in self.dispenses), 3)

    def moves(self) -> list[tuple[Site, Site, float]]:
        if len(self.aspirates) == 1:
            return [(self.aspirates[0].site, site, ul) for site, ul in self.dispenses]
        return [(site, self.dispenses[0].site, ul) for site, ul in self.aspirates]


class Step(NamedTuple):
    number: int
    trip: Trip
    new_tip: bool
    tip: Site | None  # the new tip's place, on robots that are told


class Transfer(NamedTuple):
    """A row of a worklist."""

    step: int
    source: Site
    destination: Site
    volume_ul: float


@dataclass(frozen=True, kw_only=True)
class Visit:
    """The deck as the operator leaves it, and the steps that then run unattended."""

    deck: dict[str, str]  # slot by plate
    steps: tuple[Step, ...]


@dataclass(frozen=True, kw_only=True)
class RobotFile:
    name: str  # without an extension
    stage: Stage
    visits: tuple[Visit, ...]

    @property
    def steps(self) -> list[Step]:
        return [step for visit in self.visits for step in visit.steps]

    @property
    def plates(self) -> list[str]:
        """Everything that the file needs on the deck, in loading order."""
        return list(dict.fromkeys(plate for visit in self.visits for plate in visit.deck))


@dataclass(frozen=True, kw_only=True)
class Trough:
    site: Site
    buffer_ul: float


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What is on the bench before the first step: all that a replay needs to know."""

    settings: RobotSettings
    aliquot_ul: float
    used_ul: float  # of each specimen, disposal volume included
    specimen_ul: float  # in each specimen's well
    troughs: tuple[Trough, ...]
    labware: dict[Role, Labware]
    roles: dict[str, Role]  # by plate; tip racks have none

    @property
    def model(self) -> RobotModel:
        return MODELS[self.settings.model]

    def labware_of(self, plate: str) -> Labware:
        return self.labware[self.roles[plate]]

    def sites_under(self, first: Site, channels: int) -> list[Site]:
        if channels == 1:
            return [first]
        rows, _ = self.labware_of(first.plate).shape
        return [Site(first.plate, well) for well in wells_under(first.well, channels, rows)]


@dataclass(frozen=True, kw_only=True)
class Schedule:
    setup: Setup
    files: tuple[RobotFile, ...]
    specimen_sites: frozenset[Site]

    def transfers(self, file: RobotFile) -> Iterator[Transfer]:
        """Every tip's every move, but for those of tips that are over an empty well."""
        for step in file.steps:
            channels = step.trip.channels
            for first_source, first_destination, volume_ul in step.trip.moves():
                sources = self.setup.sites_under(first_source, channels)
                destinations = self.setup.sites_under(first_destination, channels)
                for source, destination in zip(sources, destinations, strict=True):
                    if file.stage != "fold" or source in self.specimen_sites:
                        yield Transfer(step.number, source, destination, volume_ul)

    def volumes_at_start(self) -> Iterator[dict[Site, float]]:
        """What each well holds as each file starts, and at the end. One dict, updated in place."""
        held = dict.fromkeys(self.specimen_sites, self.setup.specimen_ul)
        held |= {trough.site: trough.buffer_ul for trough in self.setup.troughs}
        for file in self.files:
            yield held
            for _, source, destination, volume_ul in self.transfers(file):
                held[source] -= volume_ul
                held[destination] = held.get(destination, 0) + volume_ul
            for step in file.steps if file.stage == "fold" else ():
                for site in self.setup.sites_under(step.trip.aspirates[0].site, step.trip.channels):
                    if site in held:
                        held[site] -= step.trip.leftover_ul
        yield held
