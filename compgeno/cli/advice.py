"""A screen's size and the advice on it, in words and as JSON."""

from typing import TYPE_CHECKING

from compgeno.cli.terminal import say, say_fields, say_table

if TYPE_CHECKING:
    from compgeno.workflow.sizing import Sizing


def as_json(sizing: "Sizing") -> dict[str, object]:
    values = vars(sizing) | {"pooling_pays": sizing.pooling_pays}
    if sizing.alternatives is not None:
        values["alternatives"] = sizing.alternatives.to_dict("records")
    return {name: value for name, value in values.items() if value is not None}


def say_design(sizing: "Sizing") -> None:
    if sizing.screens > 1:
        say(
            f"No single design is within these limits. Split the specimens into {sizing.screens} "
            "screens, each like this:\n"
        )
    say_fields(
        {
            "Specimens": f"{sizing.specimens:,}",
            "Weight": sizing.weight,
            "Windows": ",".join(map(str, sizing.windows)),
            "Pools": f"{sizing.pools:,}",
            "Lower bound": f"{sizing.lower_bound:,} pools",
            "Barcodes": f"{sizing.barcodes:,}, with a lane for each query group",
            "Largest pool": f"{sizing.largest_pool:,} specimens",
            "Disjunctness": sizing.disjunctness,
            "Reads per pool": f"{sizing.reads_per_pool:,} at each locus",
        }
    )
    say_outlook(sizing)


def say_outlook(sizing: "Sizing") -> None:
    if sizing.called is not None:
        say(
            f"\nAt a carrier rate of {_percent(sizing.carrier_rate)}, this design called "
            f"{sizing.called:.1%} of carriers outright in simulation under bench noise."
        )
        return
    outlook = f"This design is good up to a carrier rate of about {_percent(sizing.good_up_to)}"
    if sizing.good_with_reads != sizing.reads_per_pool:
        outlook += f", but only with --reads {sizing.good_with_reads}"
    if not sizing.decodes:
        outlook += ". Even then, over 1% of carriers will need a retest"
    say(f"\n{outlook}.\nGive --carrier-rate for a design that is checked by simulation.")


def say_advice(sizing: "Sizing") -> None:
    if sizing.alternatives is None:
        return
    rows = [
        {
            "": row["design"],
            "Weight": str(len(row["windows"])),
            "Windows": f"{min(row['windows'])} to {max(row['windows'])}",
            "Pools": f"{row['pools']:,}",
            "Barcodes": f"{row['barcodes']:,}",
            "Robot hours": f"{row['robot_hours']:.1f}",
            "Reads per pool": f"{row['reads_per_pool']:,}",
            "Reads in all": f"{row['total_reads'] / 1e6:,.2f} M",
            "Retests per allele": f"{row['retests']:,.1f}",
            "Called outright": f"{row['called']:.1%}",
            "  95% interval": f"{row['called_low']:.1%} to {row['called_high']:.1%}",
            "Cost": f"{row['cost']:,}",
        }
        for row in sizing.alternatives.to_dict("records")
    ]
    say()
    say_table([[name, *(row[name] for row in rows)] for name in rows[0]])
    say(f"\nPooled: {sizing.cost:,.0f}. Sequencing everyone alone: {sizing.cost_alone:,.0f}.")
    if not sizing.pooling_pays:
        say("Pooling does not pay here.")
    if not sizing.decodes:
        say("This design is not shown to call 99% of carriers outright: expect retests.")


def _percent(rate: float | None) -> str:
    return f"{float(f'{100 * (rate or 0):.2g}'):g}%"
