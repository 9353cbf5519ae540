"""The whole loop on an example screen."""

from collections.abc import Callable
from importlib import resources
from pathlib import Path

from compgeno.errors import CompgenoError
from compgeno.progress import Progress
from compgeno.sheets.report import verdict
from compgeno.tables.output import new_folder
from compgeno.workflow.calling import decode
from compgeno.workflow.planning import plan
from compgeno.workflow.simulating import simulate
from compgeno.workflow.verifying import verify

MANIFEST, PANEL = "manifest.csv", "cf_panel.csv"


def run_demo(folder: Path, *, force: bool, say: Callable[[str], None], progress: Progress) -> None:
    with new_folder(folder, force=force, kind=PANEL) as draft:
        for name in (MANIFEST, PANEL):
            example = resources.files("compgeno.plates") / "examples" / name
            (draft / name).write_bytes(example.read_bytes())
        run = draft / "run"

        say("1. plan: choosing a design for the panel's carrier rates")
        planned = plan(draft / MANIFEST, run, panel=draft / PANEL, progress=progress)
        for heading in ("Specimens", "Pools", "Robot time", "Sequencing"):
            say(f"   {heading}: {planned.summary[heading]}")

        say("2. verify: replaying the robot files")
        verification = verify(run, progress=progress)
        if not verification.ok:
            raise CompgenoError(
                "\n  ".join(["The example failed to verify:", *verification.problems])
            )
        for line in (verification.checked[0], *verification.unchecked):
            say(f"   {line}")

        say("3. simulate: sequencing the pools, with bench noise")
        truth = simulate(run, draft / "simulation").truth

        say("4. decode: calling carriers")
        results = decode(run, draft / "simulation" / "counts.csv", draft / "results")
        for sentence in verdict(results):
            say(f"   {sentence}")
        both = truth.merge(results.calls, "outer", ["specimen_id", "locus", "allele"])
        carrier, called = both["copies"].notna(), both["call"].isin(["carrier", "homozygous"])
        say(
            f"   Against the truth: {(carrier & called).sum()} of {len(truth)} carriers called, "
            f"{(carrier & both['call'].eq('retest')).sum()} sent to retest, "
            f"{both['call'].isna().sum()} missed; {(called & ~carrier).sum()} false calls."
        )
