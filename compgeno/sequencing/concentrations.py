"""Reads libraries' concentrations, as fluorometers and fragment analysers export them."""

import re
from collections.abc import Mapping

from compgeno.errors import CompgenoError, Problems, did_you_mean
from compgeno.labware.wells import Site, Well
from compgeno.tables.cells import Source, read_sheets
from compgeno.tables.reader import PLATE, POOL, WELL, Column, Renames, Row, read_rows, squash

GRAMS_PER_MOLE_PER_BP = 660
_NG_PER_UL = {"ngul": 1, "ugml": 1, "pgul": 1e-3, "ngml": 1e-3}
_NANOMOLAR = {"nm": 1, "nmoll": 1, "pm": 1e-3, "pmoll": 1e-3}
_HEADER = re.compile(
    rf"(?:(?:original|sample|library|region|peak)*(?:conc|concentration|molarity))?"
    rf"({'|'.join([*_NG_PER_UL, *_NANOMOLAR])})?"
)
_NOT_A_LIBRARY = re.compile(r"(standard|std|ladder|blank|ntc)\d*")
_LENGTH = Column(
    "length_bp",
    "length bp size sizebp fragmentlength fragmentlengthbp fragmentsize averagesizebp",
    required=False,
)
_STATED = Column("nm", required=False), Column("ng_ul", required=False)


def read_molarities(
    source: Source, pools: Mapping[str, Site], fragment_bp: float | None, renames: Renames | None
) -> dict[str, float]:
    """Each measured library's concentration in nM. Rows name a pool, or its plate and well."""
    problems = Problems()
    rows = _rows(source, pools, problems, renames or {})
    by_site = {site: pool_id for pool_id, site in pools.items()}
    molarities: dict[str, float] = {}
    seen: dict[str, str] = {}
    for row in rows:
        if not (pool_id := _pool_of(row, pools, by_site)):
            continue
        if seen.setdefault(pool_id, row.place) != row.place:
            row.complain(f"{pool_id} is also in {seen[pool_id]}. Keep one measurement.")
        if (nm := _molarity(row, fragment_bp)) is not None:
            molarities[pool_id] = nm
    problems.raise_if_any()
    return molarities


def _rows(
    source: Source, pools: Mapping[str, Site], problems: Problems, renames: Renames
) -> list[Row]:
    """A column of pool IDs goes before wells, which may be the instrument's own."""
    for sheet in read_sheets(source):
        for index, cells in enumerate(sheet.rows):
            if columns := [column for column, cell in enumerate(cells) if cell in pools]:
                above = (row[columns[0]] for row in sheet.rows[:index] if len(row) > columns[0])
                titles = [t for t in above if t and not _NOT_A_LIBRARY.fullmatch(squash(t))]
                named = {"pool_id": titles[-1]} if titles and not POOL.find(titles, {}) else {}
                return read_rows(source, (POOL, _LENGTH, *_STATED), problems, {**named, **renames})
    try:
        return read_rows(source, (PLATE.optional(), WELL, _LENGTH, *_STATED), problems, renames)
    except CompgenoError:
        return read_rows(source, (POOL, _LENGTH, *_STATED), problems, renames)


def _pool_of(row: Row, pools: Mapping[str, Site], by_site: Mapping[Site, str]) -> str | None:
    if "pool_id" in row.table:
        name = row.text("pool_id")
        if name not in pools and not _NOT_A_LIBRARY.fullmatch(squash(name)):
            row.complain(f"pool {name!r} is not in this screen.{did_you_mean(name, pools)}")
        return name if name in pools else None
    plates = {site.plate for site in by_site}
    plate = row.text("plate") or (min(plates) if len(plates) == 1 else "")
    well = Well.parse(row.text("well"))
    if plate not in plates or well is None:
        row.complain(f"give a well, and as its plate one of {', '.join(sorted(plates))}.")
        return None
    return by_site.get(Site(plate, well))  # a plate reader measures the empty wells too


def _unit(text: str) -> str:
    return squash(text).replace("\u03bc", "u")


def _measurements(row: Row) -> list[tuple[int, str]]:
    """The columns that hold a concentration, each with its unit; molar ones first."""
    stated = {at: squash(name) for name, at in row.table.columns.items() if name in ("nm", "ng_ul")}
    found = []
    for column, title in enumerate(row.table.header):
        match = _HEADER.fullmatch(_unit(title)) if squash(title) else None
        beside = (_unit(row.text(at)) for at in (column + 1, column - 1) if at >= 0)
        in_row = next((unit for unit in beside if unit in _NG_PER_UL | _NANOMOLAR), None)
        if (match or column in stated) and (
            unit := (match and match[1]) or in_row or stated.get(column)
        ):
            found.append((column, unit))
    return sorted(found, key=lambda measurement: measurement[1] in _NG_PER_UL)


def _molarity(row: Row, fragment_bp: float | None) -> float | None:
    found = _measurements(row)
    if "outofrange" in map(squash, row.cells):
        return None  # too low or too high
    if not found:
        raise CompgenoError(
            f"{row.place}: has no concentration with a unit. Head its column nM or ng/uL, or name "
            'it with --column "ng_ul=Your header".'
        )
    column, unit = next((m for m in found if row.text(m[0])), found[0])
    value = row.concentration(column)
    if not value or unit in _NANOMOLAR:
        return value and value * _NANOMOLAR[unit]
    length_bp = row.number("length_bp", high=1e6) or fragment_bp
    if not length_bp:
        row.complain("a mass needs a fragment length. Add length_bp, or --fragment-length.")
        return None
    return value * _NG_PER_UL[unit] * 1e6 / (GRAMS_PER_MOLE_PER_BP * length_bp)
