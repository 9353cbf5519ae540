"""Volumes that give each pool of a lane reads in proportion to its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from compgeno.errors import CompgenoError, Problems, did_you_mean
from compgeno.labware.wells import Site, Well
from compgeno.tables.cells import Source
from compgeno.tables.reader import PLATE, POOL, WELL, Column, Renames, Row, read_rows

GRAMS_PER_MOLE_PER_BP = 660
TYPICAL_UL = 2.0  # of an average library, when all are equally strong

_MOLARITY = Column("nm", "molarity molaritynm concentrationnm concnm nmoll", required=False)
_MASS = Column(
    "ng_ul",
    "ngμl concentrationngul concentrationngμl concngul concngμl",
    required=False,
)
_LENGTH = Column(
    "length_bp", "length bp size sizebp fragmentlength fragmentlengthbp fragmentsize averagesizebp",
    required=False,
)  # fmt: skip
_COLUMNS = (POOL.optional(), PLATE.optional(), WELL.optional(), _MOLARITY, _MASS, _LENGTH)


@dataclass(frozen=True, kw_only=True)
class Draw:
    """What to take of one library."""

    volume_ul: float  # of the library, once diluted
    dilution: int = 1
    status: str = "ok"  # or "dilute first", "weak", "too weak", "not measured"


def equal_strength_volumes(sizes: Sequence[int], min_ul: float = 1) -> list[float]:
    per_specimen = max(TYPICAL_UL * len(sizes) / sum(sizes), min_ul / min(sizes))
    return [round(size * per_specimen, 2) for size in sizes]


def normalise(
    sizes: Sequence[int],
    molarities: Sequence[float | None],
    *,
    min_ul: float,
    max_ul: float,
    min_nm: float,
) -> list[Draw]:
    """One lane's draws.

    The amount for each specimen is set so that the median library gives a volume midway, on a log
    scale, in the pipette's range, and is then moved as far as needed to bring the most libraries
    into that range. A library that would give less than half its share is left out.
    """
    need = {
        index: size / nm
        for index, (size, nm) in enumerate(zip(sizes, molarities, strict=True))
        if nm and nm >= min_nm
    }
    scale = _best_scale(sorted(need.values()), min_ul, max_ul) if need else 0
    draws = []
    for index, nm in enumerate(molarities):
        volume_ul = round(need[index] * scale, 2) if index in need else None
        if nm is None:
            draws.append(Draw(volume_ul=0, status="not measured"))
        elif volume_ul is None or volume_ul > 2 * max_ul:
            draws.append(Draw(volume_ul=0, status="too weak"))
        elif volume_ul > max_ul:
            draws.append(Draw(volume_ul=max_ul, status="weak"))
        elif volume_ul < min_ul:
            dilution = int(min_ul / (need[index] * scale)) + 1
            diluted_ul = round(need[index] * scale * dilution, 2)
            draws.append(Draw(volume_ul=diluted_ul, dilution=dilution, status="dilute first"))
        else:
            draws.append(Draw(volume_ul=volume_ul))
    return draws


def _best_scale(needs: Sequence[float], min_ul: float, max_ul: float) -> float:
    middle: float = (min_ul * max_ul) ** 0.5 / needs[len(needs) // 2]
    scales = [middle, *(min_ul / need for need in needs), *(max_ul / need for need in needs)]

    def merit(scale: float) -> tuple[int, float]:
        in_range = sum(min_ul - 1e-9 <= need * scale <= max_ul + 1e-9 for need in needs)
        return in_range, -max(scale / middle, middle / scale)

    return max(scales, key=merit)


def read_molarities(
    source: Source, pools: Mapping[str, Site], fragment_bp: float | None, renames: Renames | None
) -> dict[str, float]:
    """Each measured library's concentration in nM. Rows name a pool, or its plate and well."""
    problems = Problems()
    by_site = {site: pool_id for pool_id, site in pools.items()}
    rows = _library_rows(source, problems, renames)
    molarities: dict[str, float] = {}
    seen: dict[str, str] = {}
    for row in rows:
        pool_id = _pool_of(row, pools, by_site)
        if pool_id and seen.setdefault(pool_id, row.place) != row.place:
            row.complain(f"{pool_id} is also in {seen[pool_id]}. Keep one measurement.")
        if (nm := _molarity(row, fragment_bp)) is not None and pool_id:
            molarities[pool_id] = nm
    problems.raise_if_any()
    return molarities


def _library_rows(source: Source, problems: Problems, renames: Renames | None) -> list[Row]:
    by_id = [POOL, *_COLUMNS[1:]]
    try:
        rows = read_rows(source, by_id, problems, renames)
    except CompgenoError as error:
        try:
            rows = read_rows(
                source, [WELL if c.name == "well" else c for c in _COLUMNS], problems, renames
            )
        except CompgenoError:
            raise error from None
    table = rows[0].table
    if "nm" not in table and "ng_ul" not in table:
        raise CompgenoError(
            f"{table.sheet.place(table.header_row)}: no header states a concentration's unit. Head "
            'the column nM or ng/uL, or name it with --column "ng_ul=Your header".'
        )
    return rows


def _pool_of(row: Row, pools: Mapping[str, Site], by_site: Mapping[Site, str]) -> str | None:
    if "pool_id" in row.table:
        name = row.text("pool_id")
        if name in pools:
            return name
        row.complain(f"pool {name!r} is not in this screen.{did_you_mean(name, pools)}")
        return None
    plates = {site.plate for site in by_site}
    plate = row.text("plate") or (min(plates) if len(plates) == 1 else "")
    well = Well.parse(row.text("well"))
    if plate not in plates or well is None:
        row.complain(f"give a well, and as its plate one of {', '.join(sorted(plates))}.")
        return None
    return by_site.get(Site(plate, well))  # a plate reader measures the empty wells too


def _molarity(row: Row, fragment_bp: float | None) -> float | None:
    column = "nm" if row.text("nm") or "ng_ul" not in row.table else "ng_ul"
    text = row.text(column).casefold()
    if text.startswith(("<", "-", "too low")) and text != "-":
        return 0  # below the assay's range, or below its blank
    value = row.number(column, high=1e6)
    if value is None or column == "nm":
        return value
    length_bp = row.number("length_bp", high=1e6) or fragment_bp
    if not length_bp:
        row.complain("ng/uL needs a fragment length. Add length_bp, or --fragment-length.")
        return None
    return value * 1e6 / (GRAMS_PER_MOLE_PER_BP * length_bp)
