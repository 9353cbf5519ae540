"""What it takes to speak to a robot: write its files, and read them back."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from compgeno.errors import Problems
from compgeno.labware.wells import Site, Well
from compgeno.progress import Progress
from compgeno.robots.actions import Action
from compgeno.robots.schedule import RobotFile, Schedule, Setup


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What a reader may know, and where it reports."""

    setup: Setup
    deck: Mapping[tuple[str, str], list[str]]  # plates by (file name, slot), from deck.csv
    problems: Problems
    progress: Progress
    unchecked: list[str] = field(default_factory=list)


class Dialect(ABC):
    extension: str
    how_to_load: str  # one sentence for the bench sheet

    def name_fault(self, plate: str) -> str:
        """Why the format cannot hold this plate name, or ""."""
        return ""

    @abstractmethod
    def write(self, screen_id: str, schedule: Schedule) -> Iterator[bytes]:
        """Each of the schedule's files, in order."""

    @abstractmethod
    def read(self, paths: list[Path], reading: Reading) -> Iterator[Action]:
        """What the robot would do, given these files as they are."""

    def file_name(self, file: RobotFile) -> str:
        return f"{file.name}.{self.extension}"


def parse_site(plate: str, well: str) -> Site:
    parsed = Well.parse(well)
    if parsed is None:
        raise ValueError(f"{well!r} is not a well")
    return Site(plate, parsed)


def parse_volume(text: str) -> float:
    """As instrument software reads it: digits and a decimal point."""
    if not (text.isascii() and text.replace(".", "", 1).isdigit() and len(text) < 20):
        raise ValueError(f"{text!r} is not a volume")
    return float(text)


def check_plate_names(dialect: Dialect, plates: tuple[str, ...], robot_title: str) -> None:
    problems = Problems()
    for plate in plates:
        if fault := dialect.name_fault(plate):
            problems.add(
                f"plate {plate!r}",
                f"{robot_title} files cannot hold a name that {fault}. Rename it in the manifest.",
            )
    problems.raise_if_any()
