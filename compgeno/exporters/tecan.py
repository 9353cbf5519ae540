"""Tecan Gemini worklists (.gwl), for the Freedom EVO and the Fluent."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from compgeno.exporters.dialect import Dialect, Reading, parse_volume
from compgeno.labware.wells import CHANNELS, Site, Well, position_on_plate
from compgeno.robots.actions import Action, NewTip, Pipetting
from compgeno.robots.schedule import RobotFile, Schedule, Setup, Transfer
from compgeno.tables.cells import read_bytes

_ENCODING = "latin-1"
_MAX_TEXT = 32
_FIELDS = 11


class Tecan(Dialect):
    extension = "gwl"
    how_to_load = (
        "Label the labware on the worktable with these plate IDs, and run each file with a "
        "Worklist command."
    )

    def __init__(self, *, trough_rows: int) -> None:
        """EVOware gives a trough a position under each tip. FluentControl gives it one."""
        self.trough_rows = trough_rows

    def name_fault(self, plate: str) -> str:
        if ";" in plate or any(ord(character) > 0xFF for character in plate):
            return "has a semicolon or a character outside Latin-1"
        return f"is longer than {_MAX_TEXT} characters" if len(plate) > _MAX_TEXT else ""

    def write(self, screen_id: str, schedule: Schedule) -> Iterator[bytes]:
        for file in schedule.files:
            lines = [f"C;{screen_id} {file.name}"]
            if file.stage == "merge":
                lines.append("C;Vortex and spin sub-pools first")
            for batch in _batches(schedule, file):
                lines.append(f"C;Steps {batch[0].step} to {batch[-1].step}")
                for tip, (_, source, destination, volume_ul) in enumerate(batch):
                    for kind, site in (("A", source), ("D", destination)):
                        position = self._position(schedule.setup, site, tip)
                        lines.append(f"{kind};{site.plate};;;{position};;{volume_ul:g};;;;")
                    lines.append("W;")
                lines.append("B;")
            yield "".join(f"{line}\r\n" for line in lines).encode(_ENCODING)

    def _rows(self, setup: Setup, plate: str) -> int:
        rows, _ = setup.labware_of(plate).shape
        return self.trough_rows if rows == 1 else rows

    def _position(self, setup: Setup, site: Site, tip: int) -> int:
        row = tip % self.trough_rows if setup.roles[site.plate] == "buffer" else site.well.row
        return site.well.column * self._rows(setup, site.plate) + row + 1

    def read(self, paths: list[Path], reading: Reading) -> Iterator[Action]:
        for path in paths:
            yield NewTip(path.name)
            for number, line in enumerate(read_bytes(path).splitlines(), 1):
                place, fields = f"{path.name}, line {number}", line.decode(_ENCODING).split(";")
                try:
                    if fields[0] in ("A", "D"):
                        yield self._pipetting(place, fields, reading.setup)
                    elif fields[0] == "W":
                        yield NewTip(place)
                    elif fields[0] not in ("B", "C", ""):
                        raise ValueError(f"a {fields[0][:10]!r} record cannot be followed")
                except ValueError as error:
                    reading.problems.add(place, f"{error}.")

    def _pipetting(self, place: str, fields: list[str], setup: Setup) -> Pipetting:
        if len(fields) != _FIELDS or not fields[4].isdecimal():
            raise ValueError(f"needs {_FIELDS} fields, with a position in the fifth")
        plate = fields[1]
        if plate not in setup.roles:
            raise ValueError(f"plate {plate!r} is not in this screen")
        if fields[2] not in ("", plate):
            raise ValueError(f"its rack ID {fields[2]!r} would take the place of plate {plate!r}")
        column, row = divmod(int(fields[4]) - 1, self._rows(setup, plate))
        site = Site(plate, Well(0 if setup.roles[plate] == "buffer" else row, column))
        volume_ul = parse_volume(fields[6])
        return Pipetting(place, "aspirate" if fields[0] == "A" else "dispense", site, volume_ul)


def _batches(schedule: Schedule, file: RobotFile) -> Iterator[list[Transfer]]:
    """A transfer for each of up to eight tips; in a fold, from different wells of one strip."""
    wells = schedule.setup.labware["source"].wells

    def strip(transfer: Transfer) -> tuple[str, int]:
        plate, well = transfer.source
        return plate, position_on_plate(well, wells) // CHANNELS if file.stage == "fold" else 0

    for _, transfers in groupby(schedule.transfers(file), strip):
        batch: list[Transfer] = []
        for transfer in transfers:
            again = file.stage == "fold" and batch and batch[0].source == transfer.source
            if again or len(batch) == CHANNELS:
                yield batch
                batch = []
            batch.append(transfer)
        yield batch
