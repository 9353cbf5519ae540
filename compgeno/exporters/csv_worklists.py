"""Worklists with a row for each transfer: generic, Hamilton, Biomek, Echo and epMotion."""

import csv
import io
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from compgeno.exporters.dialect import Dialect, Reading, parse_site, parse_volume
from compgeno.robots.actions import Action, Move, transfer_actions
from compgeno.robots.models import MODELS
from compgeno.robots.schedule import RobotFile, Schedule, Setup, Transfer
from compgeno.tables.cells import FORMULA_START, decode_text, read_bytes, unguard
from compgeno.tables.writer import guard


class CsvWorklist(Dialect):
    extension = "csv"
    header: tuple[str, ...]
    line_end = "\r\n"
    max_name = 64
    max_rows: int | None = None

    @abstractmethod
    def row(self, transfer: Transfer, setup: Setup, file: RobotFile) -> Sequence[object]: ...

    @abstractmethod
    def parse(self, cells: list[str], reading: Reading, file: str) -> Move:
        """Raises `ValueError` for a row that the robot could not read."""

    def name_fault(self, plate: str) -> str:
        if not plate.isascii() or set(plate) & set(',;"'):
            return "has a comma, a semicolon, a double quote or a character outside ASCII"
        if FORMULA_START.match(plate):
            return "starts like a formula"
        return f"is longer than {self.max_name} characters" if len(plate) > self.max_name else ""

    def write(self, screen_id: str, schedule: Schedule) -> Iterator[bytes]:
        for file in schedule.files:
            yield self.encode(self.row(t, schedule.setup, file) for t in schedule.transfers(file))

    def encode(self, rows: Iterable[Sequence[object]]) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator=self.line_end)
        writer.writerow(self.header)
        writer.writerows(rows)
        return text.getvalue().encode()

    def read(self, paths: list[Path], reading: Reading) -> Iterator[Action]:
        for path in paths:
            for place, _, move in self.moves(path, reading):
                yield from transfer_actions(place, *move)

    def moves(self, path: Path, reading: Reading) -> Iterator[tuple[str, list[str], Move]]:
        """Strict, as the robot's software is: a file that a spreadsheet rewrote may not pass."""
        lines = decode_text(path, read_bytes(path)).splitlines()
        if not lines or lines[0] != ",".join(self.header):
            reading.problems.add(f"{path.name}, line 1", f"must read {','.join(self.header)}.")
            return
        if self.max_rows and len(lines) - 1 > self.max_rows:
            reading.problems.add(
                path.name, f"has more than the {self.max_rows} rows of one import."
            )
        for number, line in enumerate(lines[1:], 2):
            place = f"{path.name}, line {number}"
            try:
                cells = next(csv.reader([line]))
                if cells and len(cells) != len(self.header):
                    raise ValueError(f"has {len(cells)} cells, and not {len(self.header)}")
                if cells:
                    yield place, cells, self.parse(cells, reading, path.name)
            except (ValueError, csv.Error) as error:
                reading.problems.add(place, f"{error}.")


class Generic(CsvWorklist):
    header = (
        "step",
        "source_plate",
        "source_well",
        "destination_plate",
        "destination_well",
        "volume_ul",
    )
    line_end = "\n"
    how_to_load = "Make each row's transfer with a clean tip."

    def name_fault(self, plate: str) -> str:
        return ""

    def row(self, transfer: Transfer, setup: Setup, file: RobotFile) -> Sequence[object]:
        return generic_row(transfer)

    def parse(self, cells: list[str], reading: Reading, file: str) -> Move:
        source, destination = (parse_site(unguard(cells[i]), cells[i + 1]) for i in (1, 3))
        return source, destination, parse_volume(cells[5])


def generic_row(transfer: Transfer) -> Sequence[object]:
    step, (source, source_well), (destination, well), volume_ul = transfer
    return step, guard(source), str(source_well), guard(destination), str(well), f"{volume_ul:g}"


def generic_worklist(transfers: Iterable[Transfer]) -> bytes:
    return Generic().encode(map(generic_row, transfers))


class MappedColumns(CsvWorklist):
    """Hamilton and Biomek have no fixed schema: the lab's method maps the columns."""

    def __init__(self, header: tuple[str, ...], how_to_load: str) -> None:
        self.header, self.how_to_load = header, how_to_load

    def row(self, transfer: Transfer, setup: Setup, file: RobotFile) -> Sequence[object]:
        step, source, destination, volume_ul = transfer
        sites = source.plate, str(source.well), destination.plate, str(destination.well)
        return *sites, f"{volume_ul:g}", step

    def parse(self, cells: list[str], reading: Reading, file: str) -> Move:
        return parse_site(*cells[:2]), parse_site(*cells[2:4]), parse_volume(cells[4])


class Echo(CsvWorklist):
    header = (
        "Source Plate Name",
        "Source Plate Type",
        "Source Well",
        "Destination Plate Name",
        "Destination Plate Type",
        "Destination Well",
        "Transfer Volume",
    )
    how_to_load = "Import each file as a pick list in Echo Cherry Pick."

    def row(self, transfer: Transfer, setup: Setup, file: RobotFile) -> Sequence[object]:
        ends = (transfer.source, transfer.destination)
        cells = [
            c for plate, well in ends for c in (plate, setup.labware_of(plate).name, str(well))
        ]
        return *cells, f"{transfer.volume_ul * 1000:g}"

    def parse(self, cells: list[str], reading: Reading, file: str) -> Move:
        source, destination = (parse_site(cells[i], cells[i + 2]) for i in (0, 3))
        return source, destination, parse_volume(cells[6]) / 1000


class EpMotion(CsvWorklist):
    header = ("Rack", "Source", "Rack", "Destination", "Volume", "Tool")
    how_to_load = (
        "Import each file into a method with the racks numbered as shown, changing tips before "
        "each aspiration."
    )
    max_rows = MODELS["epmotion"].file_commands
    _TS_50 = "1"

    def name_fault(self, plate: str) -> str:
        return ""  # its files hold rack numbers

    def row(self, transfer: Transfer, setup: Setup, file: RobotFile) -> Sequence[object]:
        deck, ends = file.visits[0].deck, (transfer.source, transfer.destination)
        cells = [cell for plate, well in ends for cell in (deck[plate].split()[1], str(well))]
        return *cells, f"{transfer.volume_ul:g}", self._TS_50

    def parse(self, cells: list[str], reading: Reading, file: str) -> Move:
        if cells[5] != self._TS_50:
            raise ValueError(f"uses tool {cells[5]}; these volumes need tool 1, the TS_50")
        sites = []
        for slot, well in ((f"source {cells[0]}", cells[1]), (f"destination {cells[2]}", cells[3])):
            if (file, slot) not in reading.deck:
                raise ValueError(f"deck.csv has no rack {slot!r} for this file")
            sites.append(parse_site(reading.deck[file, slot][0], well))
        return sites[0], sites[1], parse_volume(cells[4])
