"""From counts to calls, and to a folder of results."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path, PurePath

import pandas as pd

from compgeno.counts.reader import count_files, read_counts
from compgeno.decoding.decoder import Decoding, decode_loci
from compgeno.decoding.settings import DecoderSettings
from compgeno.errors import require_range, warn
from compgeno.exporters.confirmation import cherry_picks, confirmation_table
from compgeno.exporters.csv_worklists import generic_worklist
from compgeno.exporters.vcf import vcf_lines
from compgeno.progress import Progress, silent
from compgeno.results import MAX_RETESTS_EXPLAINED, Results, Tabulator, with_evidence
from compgeno.sheets.report import report_page, verdict
from compgeno.tables.cells import PathLike, Source, as_sources, label_of
from compgeno.tables.output import check_folder, new_folder, source_checksum
from compgeno.tables.reader import Renames
from compgeno.tables.writer import Worksheet, write_csv, write_text, write_workbook
from compgeno.version import VERSION
from compgeno.workflow.knowledge import KnowledgeBase, read_controls
from compgeno.workflow.panel_match import match_panel
from compgeno.workflow.run_folder import Pooling, open_pooling

MAX_TO_FILL_IN = 2000  # rows; a longer list is not filled in by hand
_USUAL = DecoderSettings()


def decode(
    run: Source,
    counts: Source | Sequence[Source],
    out: PathLike | None = None,
    *,
    known: Source | None = None,
    confusion: Source | None = None,
    controls: Source | None = None,
    method: str = _USUAL.method,
    call_from: float = _USUAL.call_from,
    clear_below: float = _USUAL.clear_below,
    damping: float = _USUAL.damping,
    columns: Renames | None = None,
    jobs: int | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Results:
    """Calls carriers. Noise and carrier rates are learnt from the counts.

    Args:
        run: A run folder, or a members table (`specimen_id,pool_id`) of any design.
        counts: Tables or VCFs, which are summed.
        out: A folder for the results, if they are to be written.
        known: Confirmed genotypes and priors: `specimen_id,locus,allele,genotype,prior`.
        confusion: Error rates: `locus,allele,read_as,probability`.
        controls: Libraries of pure DNA to learn error rates from: `pool_id,locus,allele`.
        method: `bp` for belief propagation, or `pattern` for the paper's baseline.
        call_from, clear_below: The probabilities between which a specimen is a retest.
        damping: The weight of a message's last value in its next.
        columns: The input files' own headers, by column name.
        jobs: Processes to use. By default, one for each core.
        force: Replace the files that compgeno wrote in an existing folder.
    """
    settings = DecoderSettings(
        method=method, call_from=call_from, clear_below=clear_below, damping=damping
    )
    require_range("--jobs", jobs, 1, 1024)
    if out is not None:
        check_folder(Path(out), force=force)
    pooling, sources = open_pooling(run, columns), count_files(as_sources(counts))
    membership, pools = pooling.membership, len(pooling.membership.pool_ids)
    panel = pooling.screen.panel if pooling.screen else ()
    control_rows = [] if controls is None else read_controls(controls, membership.pool_ids, columns)
    control_ids = list(dict.fromkeys(pool_id for pool_id, *_ in control_rows))
    libraries, largest_pool = [*membership.pool_ids, *control_ids], int(membership.sizes.max())
    everything, notes = match_panel(
        read_counts(sources, libraries, columns, largest_pool=largest_pool), panel
    )
    loci = [replace(locus, reads=locus.reads[:pools]) for locus in everything]

    knowledge = KnowledgeBase(loci, columns)
    knowledge.add_rates(panel)
    if control_rows:
        of_controls = [replace(locus, reads=locus.reads[pools:]) for locus in everything]
        knowledge.add_controls(control_rows, control_ids, of_controls)
    if confusion is not None:
        knowledge.add_confusion(confusion)
    if known is not None:
        knowledge.add_genotypes(known, membership.specimen_ids)

    decoding = decode_loci(
        membership, loci, settings, knowledge.by_locus, jobs=jobs, progress=progress
    )
    extras = {"known": known, "confusion": confusion, "controls": controls}
    inputs = [("run", pooling.source), *(("counts", s) for s in sources), *extras.items()]
    provenance = {
        "compgeno_version": VERSION,
        "screen_id": pooling.screen.screen_id if pooling.screen else None,
        "settings": asdict(settings),
        "inputs": [
            {
                "role": role,
                "name": PurePath(label_of(source)).name,
                "sha256": source_checksum(source),
            }
            for role, source in inputs
            if source is not None
        ],
    }
    results = Tabulator(decoding, membership, pooling.specimens, pooling.pools).results(
        notes, provenance
    )
    for note in results.notes:
        warn(note)
    if out is not None:
        with new_folder(Path(out), force=force, kind="calls.csv") as draft:
            _write(draft, results, decoding, pooling)
    return results


def _write(folder: Path, results: Results, decoding: Decoding, pooling: Pooling) -> None:
    screen_id = pooling.screen.screen_id if pooling.screen else ""
    title = f"Screen {screen_id}" if screen_id else "Pooled screen"
    confirm = confirmation_table(results.to_confirm, screen_id)
    tables = {
        "calls": results.calls,
        "loci": results.loci,
        "alleles": results.alleles,
        "specimens": results.specimens,
        "pool_qc": results.pools,
        "evidence": results.evidence,
        "confirm": confirm,
    }
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", table)
    to_fill_in = Worksheet(
        title="Confirm", frame=confirm[:MAX_TO_FILL_IN], to_fill_in=("genotype",)
    )
    write_workbook(folder / "confirm.xlsx", [to_fill_in], heading=title)
    (folder / "cherry_pick.csv").write_bytes(generic_worklist(cherry_picks(confirm)))
    if any(locus.position for locus in decoding.loci):
        with (folder / "calls.vcf").open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(
                f"{line}\n" for line in vcf_lines(decoding, pooling.membership.specimen_ids)
            )
    write_text(folder / "provenance.json", json.dumps(results.provenance, indent=2) + "\n")
    write_text(folder / "report.html", report_page(results, decoding, title, screen_id))

    settings = ", ".join(f"{k} {value}" for k, value in results.provenance["settings"].items())
    about = [*verdict(results), *results.notes, f"compgeno {VERSION}; {settings}"]
    about.append(
        f"The Calls sheet has every carrier, and up to {MAX_RETESTS_EXPLAINED:,} retests. "
        "calls.csv lists everyone who is not cleared."
    )
    about += [
        f"{i['role']}: {i['name']}, SHA-256 {i['sha256']}" for i in results.provenance["inputs"]
    ]
    sheets = {
        "Summary": pd.DataFrame({title: about}),
        "Calls": with_evidence(results),
        "Loci": results.loci,
        "Alleles": results.alleles,
        "Specimens": results.specimens,
        "Pools": results.pools,
    }
    worksheets = [Worksheet(title=name, frame=frame) for name, frame in sheets.items()]
    write_workbook(folder / "results.xlsx", worksheets, heading=title)
