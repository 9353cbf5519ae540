"""How often the decoder is right, blind. About ten minutes. Takes a seed as its argument."""

import sys
from itertools import count, pairwise

import numpy as np
from common import paper_design, percent, table

from compgeno.decoding.settings import DecoderSettings
from compgeno.simulation.channel import NoiseSettings
from compgeno.workflow.trials import run_trials

SEEDS = count(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
BENCH, IDEAL = NoiseSettings(), NoiseSettings.ideal()
TARGETS = [
    ("40 carriers", 97, 40, 1000, 0, 5),
    ("43 carriers", 93, 43, 1000, 0, 5),
    ("50 carriers", 60, 50, 1000, 0, 5),
    ("18 carriers, 1.5% error", 92, 18, 1000, 0.015, 5),
    ("18 carriers, 4.5% error, 10,000 reads", 99, 18, 10_000, 0.045, 5),
    ("18 carriers, the first four windows", 98, 18, 1000, 0, 4),
]


def error_free():
    for label, target, carriers, reads, error, weight in TARGETS:
        options = {"carriers": carriers, "reads": reads, "noise": NoiseSettings.ideal(error)}
        options |= {"screens": 1000 if carriers < 40 else 400, "seed": next(SEEDS)}
        ours, pattern = (
            run_trials(paper_design(weight), settings=DecoderSettings(method=method), **options)
            for method in ("bp", "pattern")
        )
        yield (
            label,
            options["screens"],
            target,
            percent(ours.error_free),
            percent(pattern.error_free),
        )


def loads(kept):
    for label, noise, reads in (("bench", BENCH, 5000), ("none", IDEAL, 1000)):
        for carriers in (1, 5, 18, 30, 36, 42, 48, 54, 60, 100, 200, 400):
            if noise is IDEAL and carriers < 48:
                continue
            screens = 1000 if carriers <= 18 else 200
            options = {"screens": screens, "reads": reads, "noise": noise, "seed": next(SEEDS)}
            trials = run_trials(paper_design(), carriers=carriers, **options)
            kept.append(trials)
            shares = (
                percent(trials.called),
                percent(trials.cleared, 2),
                percent(trials.false_calls, 2),
            )
            yield (
                label,
                carriers,
                f"{np.mean(trials.statuses == 0):.0%}",
                *shares,
                f"{trials.retests:.1f}",
            )


def calibration(all_trials):
    probability = np.concatenate([t.probability[:, t.statuses == 0].ravel() for t in all_trials])
    carrier = np.concatenate([t.carrier[:, t.statuses == 0].ravel() for t in all_trials])
    for low, high in pairwise([0, 0.001, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1.001]):
        chosen = (probability >= low) & (probability < high)
        shares = f"{probability[chosen].mean(dtype=float):.4g}", f"{carrier[chosen].mean():.4g}"
        yield f"{low:g} to {min(high, 1):g}", f"{chosen.sum():,}", *shares


def restarts():
    for label, noise, reads, carriers in (
        *(("none", IDEAL, 1000, carriers) for carriers in (50, 53, 56, 60)),
        ("bench", BENCH, 5000, 42),
    ):
        options = {"carriers": carriers, "reads": reads, "noise": noise, "seed": next(SEEDS)}
        both = [
            run_trials(paper_design(), screens=200, settings=settings, **options)
            for settings in (DecoderSettings(restarts=0), DecoderSettings())
        ]
        called = (percent(trials.called, 0) for trials in both)
        yield label, carriers, *called, *(f"{100 * trials.cleared.value:.2f}" for trials in both)


if __name__ == "__main__":
    table(
        ["Setting", "Screens", "Target, %", "compgeno, %", "Pattern consistency, %"], error_free()
    )
    everything = []
    header = [
        "Noise",
        "Carriers",
        "Loci ok",
        "Called, %",
        "Cleared, %",
        "False calls, %",
        "Retests",
    ]
    table(header, loads(everything))
    table(
        ["Probability", "Specimens", "Mean probability", "Share that carry"],
        calibration(everything),
    )
    header = ["Called without, %", "Called with, %", "Cleared without, %", "Cleared with, %"]
    table(["Noise", "Carriers", *header], restarts())
