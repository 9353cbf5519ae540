"""Reads a lab's own index kit, as vendors lay such tables out."""

import re
from collections.abc import Sequence

from compgeno.dna import is_dna, reverse_complement
from compgeno.errors import CompgenoError, Problems, did_you_mean, warn
from compgeno.labware.plate_maps import COLUMN, ROW, well_of
from compgeno.labware.wells import Site, Well
from compgeno.sequencing.barcodes import Barcode, Kit, default_site
from compgeno.tables.cells import Source, label_of, read_sheets
from compgeno.tables.reader import (
    HEADER_SEARCH_ROWS,
    PLATE,
    WELL,
    Column,
    Renames,
    Row,
    read_rows,
    squash,
)

_NAME = Column("name", "indexname barcode barcodename id indexid udiname sampleid", required=False)
_PLATE = Column("plate", f"{PLATE.spellings} indexplate set", required=False)
_SEQUENCES = ("i7", "i7_reversed", "i5", "i5_reversed")
_COLUMNS = (
    _NAME,
    _PLATE,
    WELL.optional(),
    ROW.optional(),
    COLUMN.optional(),
    *(Column(c, required=False) for c in _SEQUENCES),
)


def read_kit(source: Source, renames: Renames | None = None) -> Kit:
    label = label_of(source)
    sheets = read_sheets(source)
    problems = Problems()
    barcodes = _from_named_indexes([row for s in sheets for row in s.rows], label, problems)
    if not barcodes:
        headers = [row for sheet in sheets for row in sheet.rows[:HEADER_SEARCH_ROWS]]
        found = _sequence_headers(headers) | dict(renames or {})
        i7 = "i7_reversed" if "i7_reversed" in found and "i7" not in found else "i7"
        columns = [Column(i7) if column.name == i7 else column for column in _COLUMNS]
        rows = read_rows(source, columns, problems, found)
        _refuse_unnamed_index(rows)
        sites = _sites(rows, label)
        barcodes = [(row.place, _barcode(row, i, sites[i])) for i, row in enumerate(rows)]
    _check(barcodes, problems)
    problems.raise_if_any()
    kit = Kit(label=label, barcodes=tuple(barcode for _, barcode in barcodes))
    i7s, i5s = {b.i7 for b in kit.barcodes}, {b.i5 for b in kit.barcodes}
    if min(len(i7s), len(i5s)) < len(kit.barcodes):
        kind = "combinatorial" if all(i5s) else "single"
        warn(
            f"{label}: has {kind} indexes. Index hopping moves 0.1 to 2% of reads between pools, "
            "as much as one carrier gives. Use unique dual indexes if you can."
        )
    return kit


def _sequence_headers(rows: Sequence[list[str]]) -> dict[str, str]:
    """Tells from their wording which columns hold which index, and in which orientation."""
    for row in rows:
        found: dict[str, str] = {}
        for title in row:
            if kind := _kind_of(squash(title)):
                found.setdefault(kind, title)
        if found and len(row) > 1 and not row[0].startswith("# "):
            return found
    return {}


def _kind_of(title: str) -> str:
    if re.search(r"name|id$|well|plate|position", title) or re.search("i5.*i7|i7.*i5", title):
        return ""
    reversed_ = re.search(r"reverse|revcomp|rc$|workflowb", title) and "forward" not in title
    if re.search(r"i5|p5|index2", title):
        # Older tables name the instruments instead of the orientation.
        reads_reversed = re.search(r"nextseq|miniseq|iseq100", title) and "miseq" not in title
        return "i5_reversed" if reversed_ or reads_reversed else "i5"
    if re.search(r"i7|p7|index1", title) or title in ("index", "sequence", "indexsequence"):
        return "i7_reversed" if reversed_ or "adapter" in title else "i7"
    return ""


def _refuse_unnamed_index(rows: Sequence[Row]) -> None:
    table = rows[0].table
    for column, title in table.other_columns().items():
        an_index = all(
            is_dna(row.text(column).upper()) and 5 < len(row.text(column)) < 15 for row in rows
        )
        if an_index and not ("i5" in table or "i5_reversed" in table or _kind_of(squash(title))):
            raise CompgenoError(
                f"{table.sheet.label}: column {title!r} holds indexes. If they are the i5, say "
                f'--column "i5={title}", or "i5_reversed={title}". Otherwise delete the column.'
            )


def _sites(rows: Sequence[Row], label: str) -> list[Site]:
    """From a well column under any header, or else from row and column."""
    table = rows[0].table
    of_wells = (c for c in table.other_columns() if all(Well.parse(row.text(c)) for row in rows))
    column = table.columns.get("well", next(of_wells, None))
    if column is None and not ("row" in table and "column" in table):
        warn(f"{label}: gives no wells, so its barcodes are taken to run down the columns: A1, B1.")
        return [default_site(index) for index in range(len(rows))]
    sites = []
    for row in rows:
        well = well_of(row) if column is None else Well.parse(row.text(column))
        if not isinstance(well, Well) or not well.fits(384):
            row.complain("has no well on a plate. Write one such as A1.")
        sheet = row.table.sheet
        plate = row.text("plate") or ("index1" if sheet.delimiter else sheet.name)
        sites.append(Site(plate, well if isinstance(well, Well) else Well(0, 0)))
    return sites


def _barcode(row: Row, index: int, site: Site) -> Barcode:
    return Barcode(
        name=row.text("name") or f"barcode{index + 1}",
        i7=_sequence(row, "i7"),
        i5=_sequence(row, "i5"),
        site=site,
    )


def _sequence(row: Row, index: str) -> str:
    forward, backward = row.text(index).upper(), row.text(f"{index}_reversed").upper()
    if forward and backward and reverse_complement(backward) != forward:
        row.complain(
            f"the {index} is given as {forward} and, reversed, as {backward}, which disagree. "
            "Correct one, or delete its column."
        )
    return forward or reverse_complement(backward)


def _from_named_indexes(
    rows: Sequence[list[str]], label: str, problems: Problems
) -> list[tuple[str, Barcode]]:
    """The layout that lists named i7s and i5s, then maps each well to `i7name-i5name`."""
    sequences = {r[0]: r[1].upper() for r in rows if len(r) > 1 and is_dna(r[1].upper())}
    wells = [r for r in rows if len(r) > 1 and "-" in r[1] and Well.parse(r[0].split("-")[-1])]
    barcodes = []
    for position, pair, *_ in wells if sequences else ():
        plate, _, well = position.rpartition("-")
        splits = [(pair[: m.start()], pair[m.end() :]) for m in re.finditer("-", pair)]
        names = next(((a, b) for a, b in splits if a in sequences and b in sequences), None)
        place = f"{label}, well {position}"
        if names is None:
            hint = did_you_mean(splits[0][0], sequences)
            problems.add(place, f"{pair!r} does not name two listed indexes.{hint}")
        elif parsed := Well.parse(well):
            site = Site(f"index{plate or 1}", parsed)
            i7, i5 = (sequences[name] for name in names)
            barcodes.append((place, Barcode(name=pair, i7=i7, i5=i5, site=site)))
    return barcodes


def _check(barcodes: Sequence[tuple[str, Barcode]], problems: Problems) -> None:
    first = barcodes[0][1]
    seen: dict[object, str] = {}
    for place, barcode in barcodes:
        if not is_dna(barcode.i7) or (barcode.i5 and not is_dna(barcode.i5)):
            problems.add(place, f"{barcode.i7}+{barcode.i5} is not DNA. Use only A, C, G and T.")
        elif (len(barcode.i7), len(barcode.i5)) != (len(first.i7), len(first.i5)):
            problems.add(
                place,
                f"its indexes have {len(barcode.i7)} and {len(barcode.i5)} bases, and the first "
                f"barcode's have {len(first.i7)} and {len(first.i5)}. Use one kit in a screen.",
            )
        if not (barcode.name + barcode.site.plate).isprintable():
            problems.add(place, "a name holds a line break or hidden character. Remove it.")
        if seen.setdefault(barcode.site, place) != place:
            problems.add(
                place, f"{barcode.site} is also in {seen[barcode.site]}. Add a plate column."
            )
