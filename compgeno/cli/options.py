"""Options and value types that several commands share."""

from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

import click

from compgeno.robots.models import MODELS

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Command = TypeVar("Command", bound=Callable[..., Any])
Settings = TypeVar("Settings", bound="DataclassInstance")

PATH = click.Path(readable=False)  # the library explains what is wrong with a path


def rate(text: str) -> float:
    above, _, below = text.replace("%", "/100").partition("/")
    try:
        return float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise click.BadParameter(f"{text!r} is not a rate such as 0.018, 1.8% or 1/55.") from None


def _windows(ctx: click.Context, param: click.Parameter, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a list such as 33,34,35,37,41.") from None


def pairs(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not of the form {param.make_metavar(ctx)}.")
    return {name.strip(): value.strip() for name, _, value in (t.partition("=") for t in texts)}


def _prices(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> object:
    from compgeno import Prices

    names = [field.name for field in fields(Prices)]
    try:
        return Prices(
            **{k.replace("-", "_"): float(v) for k, v in pairs(ctx, param, texts).items()}
        )
    except (TypeError, ValueError):
        raise click.BadParameter(f"give a number for any of {', '.join(names)}.") from None


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def settings_from(kind: type[Settings], options: dict[str, Any], **named: Any) -> Settings:
    """Takes the fields of `kind` out of `options`. Unset ones keep its defaults."""
    taken = {field.name: options.pop(field.name, None) for field in fields(kind)} | named
    return kind(**{name: value for name, value in taken.items() if value is not None})


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Without the options that were not set, so that the library's defaults hold."""
    return {name: value for name, value in options.items() if value is not None}


force = click.option("--force", is_flag=True, help="Replace what compgeno wrote there before.")
jobs = click.option("--jobs", type=int, help="Cores to use.  [default: all]")
column = click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME=HEADER",
    callback=pairs,
    help='Say which column is which, as in "specimen_id=Tube code". Repeatable.',
)
panel = click.option("--panel", type=PATH, help="Table of locus, allele, sequence, carrier_rate.")
reads = click.option("--reads", "reads_per_pool", type=int, help="Reads per pool and locus.")
robot = click.option("--robot", type=click.Choice(list(MODELS)), default="ot2", show_default=True)

design_options = together(
    click.option(
        "--weight", type=int, help="Pools per specimen, 2 to 8.  [default: 5, or as advised]"
    ),
    click.option("--windows", callback=_windows, metavar="Q1,Q2,..", help="Your own windows."),
    click.option("--carrier-rate", type=rate, help="Of the commonest allele, as 0.018 or 1.8%."),
    panel,
    click.option("--loci", type=int, help="Loci to sequence.  [default: the panel's, or 1]"),
    reads,
    click.option(
        "--objective",
        type=click.Choice(["fewest-pools", "largest-product", "least-robot-time"]),
        help="What the windows are chosen for.  [default: fewest-pools]",
    ),
    click.option("--max-barcodes", type=int, help="The largest window allowed."),
    click.option("--max-weight", type=int, help="The highest weight to advise.  [default: 8]"),
    click.option("--max-pool-size", type=int, help="The most specimens allowed in a pool."),
    click.option(
        "--price",
        "prices",
        multiple=True,
        metavar="ITEM=PRICE",
        callback=_prices,
        help="For library, million_reads, robot_hour, tip or retest. Repeatable.",
    ),
    robot,
)
