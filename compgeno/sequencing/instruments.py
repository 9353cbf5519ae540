"""Sequencers' figures, which a user can override, and what a lab chooses about sequencing."""

import tomllib
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from compgeno.errors import CompgenoError, require_choice, require_range
from compgeno.tables.cells import decode_text, read_bytes

DEFAULT_READS_PER_POOL = 5000
DEMULTIPLEXERS = ("bcl-convert", "bcl2fastq")
LANE_PLANS = ("cheapest", "per-group", "together")
_Positive = Annotated[float, msgspec.Meta(gt=0, lt=1e15)]


@dataclass(frozen=True, kw_only=True)
class SequencerSettings:
    """How pools are sequenced.

    Attributes:
        model: `miseq`, `miseq-i100`, `nextseq-2000`, `novaseq-6000`, `novaseq-x`, or a name from
            the `instruments` file.
        reads_per_pool: For each locus, in a pool of average size. By default 5,000, or what the
            advice for a carrier rate asks for.
        loci: How many loci are amplified. By default the panel's, or 1.
        flow_cell: By default the cheapest that fits.
        lanes: `cheapest`; `per-group` for a lane to each query group; or `together` where a flow
            cell's lanes cannot be loaded apart.
        demultiplexer: `bcl-convert` for v2 sample sheets, or `bcl2fastq` for v1.
        read_length: Cycles in each of the two reads.
        instruments: The path of a TOML file that overrides the instruments' figures.
    """

    model: str = "miseq"
    reads_per_pool: int | None = None
    loci: int | None = None
    flow_cell: str | None = None
    lanes: str = "cheapest"
    demultiplexer: str = "bcl-convert"
    read_length: int = 151
    instruments: str | None = None

    def __post_init__(self) -> None:
        require_choice("lane plan", self.lanes, LANE_PLANS)
        require_choice("demultiplexer", self.demultiplexer, DEMULTIPLEXERS)
        require_range("--reads", self.reads_per_pool, 1, 10**8)
        require_range("--loci", self.loci, 1, 10**6)
        require_range("--read-length", self.read_length, 25, 600)


class FlowCell(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    reads: _Positive
    lanes: Annotated[int, msgspec.Meta(ge=1, le=64)]
    price: _Positive


class Instrument(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The keys are explained in instruments.toml."""

    title: str
    colours: Literal["four", "two", "xleap"]
    i5_read_reversed: bool
    i5_reversed_for: tuple[Literal["bcl-convert", "bcl2fastq"], ...]
    loading_pm: _Positive
    phix: Annotated[float, msgspec.Meta(ge=0, le=0.9)]
    flow_cells: Annotated[dict[str, FlowCell], msgspec.Meta(min_length=1)]
    lane_note: str = ""


def find_instrument(settings: SequencerSettings) -> Instrument:
    built_in = resources.files("compgeno.sequencing").joinpath("instruments.toml")
    figures = tomllib.loads(built_in.read_text("utf-8"))
    try:
        if settings.instruments:
            path = Path(settings.instruments)
            figures = _overlay(figures, tomllib.loads(decode_text(path, read_bytes(path))))
        require_choice("sequencer", settings.model, figures)
        # All are checked, so that a misspelt name in the user's file does not pass unnoticed.
        checked = {name: _instrument(settings, name, facts) for name, facts in figures.items()}
    except tomllib.TOMLDecodeError as error:
        raise CompgenoError(f"{settings.instruments}: {error}. Write it as TOML.") from None
    return checked[settings.model]


def _instrument(settings: SequencerSettings, name: str, facts: object) -> Instrument:
    try:
        return msgspec.convert(facts, Instrument)
    except msgspec.ValidationError as error:
        raise CompgenoError(
            f"{settings.instruments}, [{name}]: {error}. Correct the name, or give a new "
            f"instrument all of: {', '.join(Instrument.__struct_fields__[:-1])}."
        ) from None


def _overlay(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _overlay(base[key], value) if nested else value
    return merged
