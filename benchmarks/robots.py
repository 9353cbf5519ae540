"""Robot time, tips and visits, and the time and memory of `plan`. About two minutes."""

import tempfile
from pathlib import Path

from common import measure, table, write_manifest

from compgeno.pooling.light_chinese import Design
from compgeno.pooling.windows import fewest_pools
from compgeno.robots.effort import naive_hours
from compgeno.robots.settings import RobotSettings
from compgeno.workflow.costs import robot_effort

CASES = [
    (960, "OT-2", {}, 1),
    (4992, "OT-2", {}, 1),
    (40_000, "OT-2", {}, 1),
    (960, "Flex", {"model": "flex"}, 1),
    (4992, "Flex", {"model": "flex"}, 1),
    (960, "OT-2, `--single-channel`", {"single_channel": True}, 1),
    (960, "OT-2, `--fresh-tips`", {"fresh_tips": True}, 1),
    (9984, "OT-2", {}, 1),
    (9984, "OT-2, `--objective least-robot-time`", {}, 8),
]


def efforts():
    for specimens, label, settings, step in CASES:
        design = Design(specimens=specimens, windows=fewest_pools(specimens, 5, step=step))
        work, naive = robot_effort(design, RobotSettings(**settings)), naive_hours(specimens * 5)
        hours = f"{work.hours:.2f}", f"{naive:.0f}", f"{naive / work.hours:.1f}x"
        yield f"{specimens:,}", label, f"{design.pools:,}", *hours, f"{work.tips:,}", work.visits


def planning(folder):
    for specimens in (4000, 10_000, 20_000, 40_000):
        run = Path(folder, f"run{specimens}")
        seconds, megabytes = measure("plan", write_manifest(folder, specimens), "--out", run)
        yield f"{specimens:,}", f"{seconds:.1f}", f"{megabytes:.0f}"


if __name__ == "__main__":
    table(
        ["Specimens", "Robot", "Pools", "Hours", "A tip per transfer", "Faster", "Tips", "Visits"],
        efforts(),
    )
    with tempfile.TemporaryDirectory() as scratch:
        table(["Specimens", "`plan`, s", "MB"], planning(scratch))
