"""Allele depths from a multi-sample VCF, in which each sample is a pool."""

import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from compgeno import limits
from compgeno.counts.tally import ABSENT, REFERENCE, Tally
from compgeno.errors import CompgenoError
from compgeno.pooling.pool_counts import Position

RECIPE = "bcftools mpileup -a AD -d 1000000 -L 1000000 -F 0.0001 -f REF.fa *.bam"
_FIXED_COLUMNS = 9
_MAX_LINE_CHARACTERS = 50_000_000


def is_vcf(path: Path) -> bool:
    """Told by content. Anything gzipped is taken for one, since no table is read that way."""
    try:
        with path.open("rb") as file:
            head = file.read(64).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
    except OSError:
        return False  # the table reader explains what is wrong with the path
    return head.startswith((b"\x1f\x8b", b"##", b"#CHROM\tPOS\tID", b"BCF\x02"))


def read_vcf(path: Path, tally: Tally) -> None:
    pools: list[int | None] | None = None
    records = 0
    for number, line in _lines(path):
        place = f"{path}, line {number}"
        if line.startswith("##") or not line.strip():
            continue
        cells = line.rstrip("\t ").split("\t")
        if pools is None:
            if cells[0] != "#CHROM" or len(cells) <= _FIXED_COLUMNS:
                raise CompgenoError(
                    f"{place}: expected a VCF's #CHROM line, with a column for each pool. Unpack "
                    f"a gzipped table; convert BCF with bcftools view; or make a VCF with: {RECIPE}"
                )
            pools = [tally.pool(sample, place) for sample in cells[_FIXED_COLUMNS:]]
            if len(set(cells)) < len(cells):
                tally.problems.add(place, "a sample is named twice. Remove one of its columns.")
            continue
        records += 1
        try:
            _record(cells, pools, tally, place)
        except ValueError as error:
            tally.problems.add(place, str(error))
    if not records:
        raise CompgenoError(f"{path}: has a header and no records. Check the step that made it.")


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    with path.open("rb") as raw:
        mark = raw.read(2)
    opener = gzip.open if mark == b"\x1f\x8b" else open
    # PowerShell's ">" writes UTF-16.
    encoding = "utf-16" if mark in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        with opener(path, "rt", encoding=encoding, errors="replace") as file:
            for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE_CHARACTERS), ""), 1):
                if len(line) == _MAX_LINE_CHARACTERS:
                    raise CompgenoError(f"{path}, line {number}: is too long for a VCF. Check it.")
                yield number, line.rstrip("\n")
    except (EOFError, OSError, zlib.error) as error:
        raise CompgenoError(f"{path}: is cut short or damaged ({error}). Copy it again.") from None


def _record(cells: list[str], pools: list[int | None], tally: Tally, place: str) -> None:
    if len(cells) != _FIXED_COLUMNS + len(pools):
        raise ValueError(
            f"has {len(cells)} columns, and the header has {_FIXED_COLUMNS + len(pools)}. "
            "The file may be cut short; make it again."
        )
    chrom, pos, identifier, ref, alt = cells[:5]
    if not (pos.isascii() and pos.isdigit() and len(pos) < 13):
        raise ValueError(f"POS {pos!r} is not a position. Make the file again.")
    alts = [] if alt == "." else alt.upper().split(",")
    fields = cells[8].split(":")
    wanted = ["AD"] if "AD" in fields else ["RO", "AO"]
    if not set(wanted) <= set(fields):
        raise ValueError(f"FORMAT has neither AD nor RO and AO. Make the file with: {RECIPE}")
    at = [fields.index(name) for name in wanted]

    counts = np.full((1 + len(alts), len(tally.pools.pool_ids)), ABSENT, dtype=np.int64)
    for pool, sample in zip(pools, cells[_FIXED_COLUMNS:], strict=True):
        if pool is not None:
            for allele, reads in enumerate(_depths(sample.split(":"), at, len(counts))):
                if reads != ABSENT:  # a pool has several columns when its lanes were not merged
                    counts[allele, pool] = max(counts[allele, pool], 0) + reads

    position = Position(chrom=chrom, pos=int(pos))
    locus = tally.locus(f"{chrom}:{pos}" if identifier in (".", "") else identifier)
    if locus.position not in (None, position):
        raise ValueError(f"ID {identifier!r} is also used at another position. Make IDs unique.")
    locus.position, locus.reference = position, ref.upper()[:1]
    # Records that were split from one site each repeat its reference count.
    reference = tally.reads(locus, REFERENCE, place)
    np.maximum(reference, counts[0], out=reference)
    for name, reads in zip(alts, counts[1:], strict=True):
        if name not in ("<*>", "<NON_REF>", "<X>", "*"):
            key = locus.variant_key(ref.upper(), name)
            if key in locus.reads:
                raise ValueError(f"{ref}>{name} is listed twice here. Run bcftools norm -d exact.")
            tally.reads(locus, key, place)[:] = reads


def _depths(values: list[str], at: list[int], alleles: int) -> list[int]:
    """Trailing fields may be left off, and any value may be a dot."""
    texts = ",".join(values[i] if i < len(values) else "." for i in at).split(",")
    if texts[1:] == ["."]:
        texts = [texts[0], *"." * (alleles - 1)]
    if set(texts) <= {".", ""}:
        return []
    if len(texts) != alleles:
        raise ValueError(
            f"{','.join(texts)!r} is not {alleles} depths. Make the file with: {RECIPE}"
        )
    for text in texts:
        whole = text.isascii() and text.isdigit() and len(text) < len(str(limits.MAX_READS))
        if text != "." and not whole:
            raise ValueError(f"depth {text!r} is not a whole number of reads. Give raw counts.")
    return [ABSENT if text == "." else int(text) for text in texts]
