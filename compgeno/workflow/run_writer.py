"""Renders a screen and its schedule into the files of a run folder."""

from pathlib import Path

from compgeno.exporters import sequencing
from compgeno.exporters.csv_worklists import generic_worklist
from compgeno.exporters.robots import deck_table, dialect_of
from compgeno.sheets.bench import Bench
from compgeno.sheets.bench_page import bench_page
from compgeno.sheets.bench_workbook import write_bench_workbook
from compgeno.tables.writer import write_csv, write_text
from compgeno.workflow.screen_file import FILE_NAME, dump_screen


def write_run(folder: Path, bench: Bench) -> None:
    screen, schedule = bench.screen, bench.schedule
    write_text(folder / FILE_NAME, dump_screen(screen))
    write_csv(folder / "members.csv", screen.members_table())
    write_csv(folder / "pools.csv", screen.pools_table())
    write_csv(folder / "deck.csv", deck_table(schedule))
    transfers = (transfer for file in schedule.files for transfer in schedule.transfers(file))
    (folder / "worklist.csv").write_bytes(generic_worklist(transfers))

    robot, dialect = folder / "robot", dialect_of(screen.robot)
    robot.mkdir()
    for file, content in zip(
        schedule.files, dialect.write(screen.screen_id, schedule), strict=True
    ):
        (robot / dialect.file_name(file)).write_bytes(content)

    lanes = folder / "sequencing"
    lanes.mkdir()
    for name, text in sequencing.sample_sheets(screen).items():
        write_text(lanes / name, text)
    write_csv(lanes / "loading_plan.csv", sequencing.loading_plan(screen))
    (lanes / "index_primers.csv").write_bytes(generic_worklist(sequencing.primer_transfers(screen)))
    if screen.built_in_barcodes:
        write_csv(lanes / "oligo_order.csv", sequencing.oligo_order(screen))

    write_text(folder / "bench.html", bench_page(bench))
    write_bench_workbook(folder / "bench.xlsx", bench)
