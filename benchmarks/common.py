"""What the benchmarks share: inputs, timing of whole commands, and Markdown tables."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import psutil

from compgeno.labware.wells import wells_in_order
from compgeno.pooling.light_chinese import Design, membership_of

PAPER_WINDOWS = (33, 34, 35, 37, 41)


def paper_design(weight=5):
    return membership_of(Design(specimens=1000, windows=PAPER_WINDOWS[:weight]))


def write_manifest(folder, specimens):
    wells = wells_in_order(96)
    rows = (f"s{x},P{x // 96 + 1},{wells[x % 96]}\n" for x in range(specimens))
    path = Path(folder, f"manifest{specimens}.csv")
    path.write_text("specimen_id,plate,well\n" + "".join(rows))
    return path


def measure(*arguments, module="compgeno"):
    """Seconds, and the peak megabytes of a command and its child processes together."""
    start, peak = time.perf_counter(), 0
    command = [sys.executable, *(["-m", module] if module else []), *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        with contextlib.suppress(psutil.TimeoutExpired):
            process.wait(0.25)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - start, peak / 1e6


def best_of_three(*arguments, module="compgeno"):
    """For short commands, whose times vary by a third on a shared machine."""
    return min(measure(*arguments, module=module) for _ in range(3))


def percent(share, digits=1):
    value, low, high = (f"{100 * x:.{digits}f}" for x in share)
    return f"{value} ({low} to {high})"


def table(header, rows):
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
