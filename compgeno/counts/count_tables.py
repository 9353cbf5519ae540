"""Counts in tables: long, wide by allele, wide by pool, and GATK's ASEReadCounter."""

import re
from collections.abc import Callable, Sequence

from compgeno import limits
from compgeno.counts.tally import ABSENT, REFERENCE, LocusTally, Tally
from compgeno.errors import CompgenoError, warn
from compgeno.panel import CHROM, POS, position_in
from compgeno.tables.cells import Source, label_of, read_sheets
from compgeno.tables.reader import (
    ALLELE,
    LOCUS,
    POOL,
    Column,
    Renames,
    Row,
    Table,
    find_table,
    no_header_error,
    no_rows_error,
    squash,
    warn_skipped,
)

_READS = Column("reads", "count counts readcount readcounts nreads n ad")
_LANE = Column("lane", "run", required=False)
_LONG = (POOL, LOCUS, ALLELE, _READS, _LANE, CHROM, POS)
_BY_ALLELE = (POOL, LOCUS, ALLELE.optional(), _LANE, CHROM, POS)
_BY_POOL = (LOCUS, ALLELE, POOL.optional(), CHROM, POS)
_ASE = (
    Column("chrom", "contig"),
    Column("pos", "position"),
    *map(Column, ("variantID", "refAllele", "altAllele", "refCount", "altCount")),
)
_NOT_COUNTS = re.compile(
    r"total(reads|count|depth)?|(raw)?depth|dp|coverage|sum|.*(freq|frequency|fraction)|v?af"
    r"|mapq|mq|qual|notes?|comments?|plate|well|size|group|gene|unnamed\d*|index"
)
_COUNT_SUFFIX = re.compile(r"[ _.-]?(counts?|reads)$", re.IGNORECASE)


def read_count_table(source: Source, tally: Tally, renames: Renames) -> None:
    sheets, skipped, rows = read_sheets(source), [], 0
    for sheet in sheets:
        for columns, read in _LAYOUTS:
            table = find_table(sheet, columns, tally.problems, renames)
            if table and (found := read(table, tally, label_of(source))) is not None:
                rows += found
                break
        else:
            skipped.append(sheet)
    if len(skipped) == len(sheets):
        raise no_header_error(sheets[0], _LONG, renames)
    if not rows:
        raise no_rows_error(sheets[0])
    for sheet in skipped:
        warn_skipped(sheet)


class _Entries:
    """Enters a table's counts, and refuses one that is given twice."""

    def __init__(self, table: Table, tally: Tally) -> None:
        self.tally = tally
        self.lanes: set[tuple[str, int, str, int]] | None = set() if "lane" in table else None

    def locus(self, row: Row, name: str) -> LocusTally:
        if name not in self.tally.loci:
            self.tally.locus(name).position = position_in(row)
        return self.tally.loci[name]

    def enter(
        self, row: Row, column: str | int, pool: int | None, locus: LocusTally, key: str
    ) -> None:
        count = row.count(column, high=limits.MAX_READS)
        reads = locus.reads.get(key)
        if reads is None:
            reads = self.tally.reads(locus, key, row.place)
        if count is None or pool is None:
            return
        repeated = reads[pool] != ABSENT
        if self.lanes is not None:
            entry = row.text("lane"), id(locus), key, pool
            repeated = entry in self.lanes
            self.lanes.add(entry)
        if repeated:
            row.complain(
                f"pool {self.tally.pools.pool_ids[pool]} already has a count for allele {key!r} "
                "here. Delete one; to sum lanes or runs, add a lane column or give separate files."
            )
        reads[pool] = max(reads[pool], 0) + count

    def pool(self, row: Row) -> int | None:
        name = row.text("pool_id")
        index = self.tally.pools.find(name)
        return self.tally.pool(name, row.place) if index is None else index


def _long(table: Table, tally: Tally, source: str) -> int:
    entries, rows = _Entries(table, tally), 0
    for row in table:
        locus = entries.locus(row, row.name("locus"))
        entries.enter(row, "reads", entries.pool(row), locus, row.name("allele"))
        rows += 1
    return rows


def _count_columns(table: Table) -> dict[int, str]:
    others = table.other_columns().items()
    return {i: title for i, title in others if not _NOT_COUNTS.fullmatch(squash(title))}


def _by_allele(table: Table, tally: Tally, source: str) -> int | None:
    alleles, rows = _count_columns(table), list(table)
    # A column headed "ref" that holds bases names the reference, and counts nothing.
    stating = [
        i
        for i, title in alleles.items()
        if squash(title) in ("ref", "reference", "refbase") and rows
        if all(re.fullmatch("[ACGTN]+", row.text(i), re.IGNORECASE) for row in rows)
    ]
    keys = {i: _COUNT_SUFFIX.sub("", title) for i, title in alleles.items() if i not in stating}
    keys = {i: key for i, key in keys.items() if not _holds_words(rows, i)}
    if set(keys.values()) >= set("ACGT"):  # beside the four bases, N is a failed call
        keys = {i: key for i, key in keys.items() if key != "N"}
    if "allele" in table or len(keys) < 2:
        return None
    entries = _Entries(table, tally)
    for row in rows:
        locus, pool = entries.locus(row, row.name("locus")), entries.pool(row)
        locus.reference = row.text(stating[0]).upper() if stating else None
        for column, key in keys.items():
            # Loci with different alleles leave each other's columns empty.
            if row.text(column) or len(keys) == 2:
                entries.enter(row, column, pool, locus, key)
    return len(rows)


def _holds_words(rows: Sequence[Row], column: int) -> bool:
    texts = {row.text(column) for row in rows}
    return any(len(t) > 4 for t in texts) and not any(t[:1].isdigit() for t in texts)


def _by_pool(table: Table, tally: Tally, source: str) -> int | None:
    titles = _count_columns(table)
    if "pool_id" in table or len(titles) < 2:
        return None
    place = table.sheet.place(table.header_row)
    pools = {column: tally.pool(title, place) for column, title in titles.items()}
    entries, rows = _Entries(table, tally), list(table)
    for row in rows:
        locus, key = entries.locus(row, row.name("locus")), row.name("allele")
        for column, pool in pools.items():
            entries.enter(row, column, pool, locus, key)
    return len(rows)


def _ase(table: Table, tally: Tally, source: str) -> int:
    """One file for each pool, named after it. A pool without reads gives only a header."""
    pool = tally.pools.find(source)
    if pool is None:
        raise CompgenoError(
            f"{source}: an ASEReadCounter file must be named after its pool, and "
            + tally.pools.explain(table.sheet.name)
        )
    entries, rows = _Entries(table, tally), list(table)
    if not rows:
        warn(f"{source}: has no rows, so its pool is taken as missing.")
    for row in rows:
        name = row.text("variantID").strip(".") or f"{row.name('chrom')}:{row.name('pos')}"
        locus = entries.locus(row, name)
        locus.reference = row.name("refAllele")
        key = locus.variant_key(locus.reference, row.name("altAllele"))
        if REFERENCE not in locus.reads or key in locus.reads:
            entries.enter(row, "refCount", pool, locus, REFERENCE)
        entries.enter(row, "altCount", pool, locus, key)
    return max(len(rows), 1)


_LAYOUTS: Sequence[tuple[Sequence[Column], Callable[[Table, Tally, str], int | None]]] = (
    (_ASE, _ase),
    (_LONG, _long),
    (_BY_ALLELE, _by_allele),
    (_BY_POOL, _by_pool),
)
