"""The manifest: which specimen is in which well, checked as a whole and put in plate order."""

import re
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compgeno import limits
from compgeno.arrays import Ints
from compgeno.errors import CompgenoError, Problems, plural, require_choice, some, warn
from compgeno.labware.plate_maps import (
    EMPTY_MARKS,
    LIST_COLUMNS,
    UNREAD_MARKS,
    Entry,
    read_entries,
)
from compgeno.labware.wells import SHAPES, Site, Well, natural_key, position_on_plate
from compgeno.tables.cells import Source, label_of, read_sheets
from compgeno.tables.reader import (
    Renames,
    no_header_error,
    no_rows_error,
    spreadsheet_form,
    squash,
    warn_skipped,
)

WELL_ORDERS = ("columns", "rows")
_BLANK = re.compile(r"(blank|ntc|water|h2o|notemplatecontrol)\d{0,2}")
_EXCLUDED = frozenset({"exclude", "excluded", "skip", "omit", "failed"})
_PLACEHOLDERS = frozenset({"-", "--", "n/a"})  # NA may be a real ID
_CONTROLS = frozenset({"control", "ctrl", "positivecontrol", "negativecontrol", "reference"})
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d", re.IGNORECASE)  # a long barcode after a spreadsheet
_CELL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
UNEVEN_FOLD = 2  # at twice the usual DNA a carrier looks homozygous; at half, like half a copy


@dataclass(frozen=True, kw_only=True, slots=True)
class Specimen:
    specimen_id: str
    site: Site
    control: bool = False
    concentration_ng_ul: float | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class LeftOut:
    """A well that holds something which must stay out of the pools."""

    site: Site
    reason: str


@dataclass(frozen=True, kw_only=True)
class Manifest:
    plate_format: int
    plates: tuple[str, ...]
    specimens: tuple[Specimen, ...]  # in order of position
    left_out: tuple[LeftOut, ...] = ()

    @cached_property
    def _offsets(self) -> dict[str, int]:
        return {plate: index * self.plate_format for index, plate in enumerate(self.plates)}

    def position(self, site: Site) -> int:
        """Counts through the plates from 0, empty wells included."""
        return self._offsets[site.plate] + position_on_plate(site.well, self.plate_format)

    @cached_property
    def positions(self) -> Ints:
        return np.array([self.position(specimen.site) for specimen in self.specimens])

    @property
    def span(self) -> int:
        """The n that a design must cover."""
        return int(self.positions[-1] - self.positions[0]) + 1


def read_manifest(
    sources: Sequence[Source],
    *,
    plate_format: int | None = None,
    well_order: str | None = None,
    renames: Renames | None = None,
) -> Manifest:
    if plate_format is not None:
        require_choice("plate format", str(plate_format), map(str, SHAPES))
    if well_order is not None:
        require_choice("well order", well_order, WELL_ORDERS)
    problems = Problems()
    entries = [entry for source in sources for entry in _entries(source, problems, renames or {})]
    files = some([label_of(source) for source in sources])
    plate_format = plate_format or _infer_format(entries)
    specimens, left_out = _classify(_place(entries, plate_format, well_order, problems), problems)
    problems.raise_if_any()

    plates = sorted({specimen.site.plate for specimen in specimens}, key=natural_key)
    if len(specimens) < 2:
        raise CompgenoError(
            f"{files}: holds {plural(len(specimens), 'specimen')}. List two or more."
        )
    if (len(plates) - 1) * plate_format >= limits.MAX_SPECIMENS:
        raise CompgenoError(
            f"{files}: {len(plates):,} plates hold more than the limit of "
            f"{limits.MAX_SPECIMENS:,} wells. Check the plate column, or split the screen."
        )

    def order(item: Specimen | LeftOut) -> tuple[int, int]:
        return ranks[item.site.plate], position_on_plate(item.site.well, plate_format)

    ranks = {plate: rank for rank, plate in enumerate(plates)}
    manifest = Manifest(
        plate_format=plate_format,
        plates=tuple(plates),
        specimens=tuple(sorted(specimens, key=order)),
        left_out=tuple(sorted((w for w in left_out if w.site.plate in ranks), key=order)),
    )
    _warn_of_left_out(left_out, files)
    _warn_of_concentrations(manifest.specimens)
    return manifest


def _entries(source: Source, problems: Problems, renames: Renames) -> list[Entry]:
    sheets, before = read_sheets(source), problems.count
    found = [read_entries(sheet, problems, renames) for sheet in sheets]
    if all(entries is None for entries in found):
        raise no_header_error(sheets[0], LIST_COLUMNS, renames)
    if not any(found) and problems.count == before:
        raise no_rows_error(sheets[0])
    for sheet, entries in zip(sheets, found, strict=True):
        if entries is None:
            if sum(bool(Well.parse(cell)) for row in sheet.rows for cell in row) >= 8:
                raise no_header_error(sheet, LIST_COLUMNS, renames)  # it looks like a plate
            warn_skipped(sheet)
    return [entry for entries in found for entry in entries or ()]


def _infer_format(entries: Sequence[Entry]) -> int:
    if shown := [entry.plate_format for entry in entries if entry.plate_format]:
        return shown[0]
    beyond = [
        e for e in entries if (e.well > 96 if isinstance(e.well, int) else not e.well.fits(96))
    ]
    # One slip of the finger must not turn every 96-well plate into a 384-well plate.
    if beyond and len(beyond) < len(entries) / 20 and _fits_384(beyond[0].well):
        raise CompgenoError(
            f"{beyond[0].place}: well {beyond[0].well} is off a 96-well plate, though all but "
            f"{len(beyond)} of the {len(entries):,} wells fit one. Correct the well, or state "
            "--plate-format 384."
        )
    return 384 if any(_fits_384(entry.well) for entry in beyond) else 96


def _fits_384(well: Well | int) -> bool:
    return well <= 384 if isinstance(well, int) else well.fits(384)


def _place(
    entries: Sequence[Entry], plate_format: int, well_order: str | None, problems: Problems
) -> dict[Site, Entry]:
    rows, columns = SHAPES[plate_format]
    placed: dict[Site, Entry] = {}
    plates: dict[str, str] = {}
    for entry in entries:
        well = entry.well
        if isinstance(well, int):
            if well_order is None:
                raise CompgenoError(
                    f"{entry.place}: well {well} is a number, which could count down the columns "
                    "(2 is B1) or along the rows (2 is A2). State --well-order columns or rows."
                )
            down = well_order == "columns"
            well = Well(*divmod(well - 1, rows)[::-1]) if down else Well(*divmod(well - 1, columns))
        site = Site(entry.plate, well)
        twin = plates.setdefault(spreadsheet_form(entry.plate).casefold(), entry.plate)
        if min(well) < 0 or not well.fits(plate_format):
            problems.add(
                entry.place,
                f"well {entry.well} is off a {plate_format}-well plate, which ends at "
                f"{Well(rows - 1, columns - 1)}. Correct the well or --plate-format.",
            )
        elif entry.plate_format not in (None, plate_format):
            raise CompgenoError(
                f"{entry.place}: this grid has {entry.plate_format} wells, and the screen's plates "
                f"have {plate_format}. Plan one screen for each plate format."
            )
        elif twin != entry.plate:
            problems.add(
                entry.place,
                f"plates {entry.plate!r} and {twin!r} differ only in case or leading zeros. "
                "Spell one plate one way, or give two plates distinct names.",
            )
        elif site in placed:
            problems.add(
                entry.place,
                f"{site} holds both {entry.text!r} and {placed[site].text!r} "
                f"({placed[site].place}). List each well once.",
            )
        else:
            placed[site] = entry
    return placed


def _classify(
    placed: dict[Site, Entry], problems: Problems
) -> tuple[list[Specimen], list[LeftOut]]:
    specimens, left_out = [], []
    uses = Counter(entry.text for entry in placed.values())
    seen: dict[str, tuple[str, str]] = {}
    for site, entry in placed.items():
        name, mark = entry.text, squash(entry.text)
        if _BLANK.fullmatch(entry.role) or _BLANK.fullmatch(mark):
            left_out.append(LeftOut(site=site, reason="blank"))
        elif entry.role in _EXCLUDED:
            left_out.append(LeftOut(site=site, reason="excluded"))
        elif mark in UNREAD_MARKS:
            left_out.append(LeftOut(site=site, reason="tube not read"))
        elif name and mark not in EMPTY_MARKS and name.casefold() not in _PLACEHOLDERS:
            control = entry.role in _CONTROLS or mark in _CONTROLS
            if control and uses[name] > 1:
                name = f"{name}@{site.plate}:{site.well}"
            if fault := _fault(name, seen.get(spreadsheet_form(name))):
                problems.add(entry.place, fault)
            seen.setdefault(spreadsheet_form(name), (name, entry.place))
            specimens.append(
                Specimen(
                    specimen_id=name,
                    site=site,
                    control=control,
                    concentration_ng_ul=entry.concentration_ng_ul,
                )
            )
    if unnamed := [site for site, entry in placed.items() if not entry.text and not entry.role]:
        warn(
            f"{plural(len(unnamed), 'listed well')} without an ID taken as empty: {some(unnamed)}."
        )
    return specimens, left_out


def _fault(name: str, earlier: tuple[str, str] | None) -> str:
    if not name.isprintable():
        return f"ID {name!r} holds a line break or hidden character. Remove it."
    if _CELL_ERROR.fullmatch(name):
        return f"{name} is a spreadsheet's error, where an ID should be. Correct the cell."
    if _ROUNDED.fullmatch(name):
        return f"ID {name!r} is a long number that a spreadsheet rounded. Export it again as text."
    if earlier and earlier[0] == name:
        return (
            f"ID {name!r} is repeated from {earlier[1]}. Give each specimen its own ID, "
            "or mark it 'control' in a role column."
        )
    if earlier:
        return (
            f"IDs {name!r} and {earlier[0]!r} ({earlier[1]}) match once a spreadsheet strips "
            "leading zeros. Correct one, or add a letter to them."
        )
    return ""


def _warn_of_left_out(left_out: Sequence[LeftOut], files: str) -> None:
    if unread := [well.site for well in left_out if well.reason == "tube not read"]:
        warn(
            f"{files}: {plural(len(unread), 'tube')} not read, and left out of the screen: "
            f"{some(unread, 50)}. Scan again to include them."
        )
    if blanks := [well.site for well in left_out if well.reason == "blank"]:
        warn(f"{files}: {plural(len(blanks), 'blank')} left out of the pools: {some(blanks)}.")


def _warn_of_concentrations(specimens: Sequence[Specimen]) -> None:
    measured = {
        s.specimen_id: s.concentration_ng_ul for s in specimens if s.concentration_ng_ul is not None
    }
    if not measured:
        return
    median = statistics.median(measured.values())
    if dilute := [name for name, value in measured.items() if value < median / UNEVEN_FOLD]:
        warn(
            f"{plural(len(dilute), 'specimen')} too dilute, under half the median of {median:g} "
            f"ng/uL: {some(dilute, 20)}. A carrier among them may be missed; test them singly."
        )
    if strong := [name for name, value in measured.items() if value > median * UNEVEN_FOLD]:
        warn(
            f"{plural(len(strong), 'specimen')} too strong, over twice the median of {median:g} "
            f"ng/uL: {some(strong, 20)}. They crowd out their pools' other members; dilute them."
        )
