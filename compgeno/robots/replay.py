"""Follows every microlitre through a list of actions, and compares the pools with the design.

It shares no arithmetic with the scheduler, and catches what Opentrons' simulator lets through.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from compgeno.errors import Problems, did_you_mean, some
from compgeno.labware.manifest import Manifest
from compgeno.labware.wells import Site, wells_under
from compgeno.robots.actions import Action, Move, NewTip, Pipetting
from compgeno.robots.deck import RACK_TIPS
from compgeno.robots.schedule import Setup

SHARE_TOLERANCE = 0.05
_SLACK_UL = 1e-4


@dataclass(slots=True)
class Liquid:
    volume_ul: float = 0
    dna_ul: dict[str, float] = field(default_factory=dict)  # of each specimen's stock

    def pour(self, fraction: float, into: "Liquid") -> None:
        into.volume_ul += self.volume_ul * fraction
        self.volume_ul *= 1 - fraction
        for specimen, volume_ul in self.dna_ul.items():
            into.dna_ul[specimen] = into.dna_ul.get(specimen, 0) + volume_ul * fraction
            self.dna_ul[specimen] = volume_ul * (1 - fraction)


@dataclass(slots=True)
class Tip:
    liquid: Liquid = field(default_factory=Liquid)
    drawn: list[tuple[Site, float]] = field(default_factory=list)  # since it was last empty
    touched: Site | None = None  # the last well that it entered
    met_dna: bool = False
    delivered_to: Site | None = None  # the last well to which it brought DNA
    went_back: bool = False  # it has aspirated since


class Replay:
    """A model of the bench. Faults go to `problems`, and the replay goes on as a robot would."""

    def __init__(self, manifest: Manifest, setup: Setup, problems: Problems) -> None:
        self.setup, self.problems = setup, problems
        self.specimens = {s.site: s.specimen_id for s in manifest.specimens}
        self.left_out = {well.site: well.reason for well in manifest.left_out}
        self.wells = {trough.site: Liquid(trough.buffer_ul) for trough in setup.troughs}
        for site, specimen in self.specimens.items():
            self.wells[site] = Liquid(setup.specimen_ul, {specimen: setup.specimen_ul})
        self.tips: list[Tip] = []
        self.plunger_ul = 0.0  # air counts: a tip over an empty well draws it
        self.used_tips: set[Site] = set()
        self.moves: list[tuple[Move, str]] = []  # each with its place, as a worklist has them

    def run(self, actions: Iterable[Action]) -> None:
        for action in actions:
            if isinstance(action, NewTip):
                self._new_tip(action)
            elif isinstance(action, Pipetting):
                self._pipette(action)
            else:
                self.tips = []

    def compare(self, place: str, pools: Mapping[Site, tuple[str, Sequence[str]]]) -> Problems:
        """`pools` gives the ID and the members of the pool that each well should hold."""
        problems = Problems()
        for site, (pool_id, members) in pools.items():
            held = self.wells.get(site, Liquid()).dna_ul
            where = f"{place}, pool {pool_id} in {site}"
            if missing := [specimen for specimen in members if not held.get(specimen)]:
                problems.add(where, f"lacks {some(missing)}.")
            if foreign := sorted(held.keys() - set(members)):
                problems.add(where, f"holds {some(foreign)}, which the design puts elsewhere.")
            if missing or foreign:
                continue
            least, most = min(held, key=held.__getitem__), max(held, key=held.__getitem__)
            if held[most] > held[least] * (1 + SHARE_TOLERANCE):
                problems.add(
                    where,
                    f"holds {held[most]:.3g} uL of {most} and {held[least]:.3g} uL of {least}. "
                    f"Shares may differ by {SHARE_TOLERANCE:.0%} at most.",
                )
        return problems

    def _new_tip(self, action: NewTip) -> None:
        self.tips = [Tip() for _ in range(action.channels)]
        self.plunger_ul = 0
        if action.rack is None:
            return
        wells = wells_under(action.rack.well, action.channels, rows=8)
        sites = {Site(action.rack.plate, well) for well in wells}
        if not wells[-1].fits(RACK_TIPS):
            self.problems.add(action.place, f"tips taken at {action.rack} overhang the rack.")
        if sites & self.used_tips:
            self.problems.add(action.place, f"the tip at {action.rack} was used before.")
        self.used_tips |= sites

    def _pipette(self, action: Pipetting) -> None:
        place, kind, first, volume_ul = action
        if fault := self._unreachable(action):
            self.problems.add(place, fault)
            return
        if kind == "blow out":
            volume_ul = self.plunger_ul
        elif fault := self._bad_stroke(action):
            self.problems.add(place, fault)
        fraction = min(volume_ul / self.plunger_ul, 1) if self.plunger_ul > 0 else 0
        self.plunger_ul += volume_ul if kind == "aspirate" else -min(volume_ul, self.plunger_ul)
        faults = []
        for tip, site in zip(self.tips, self.setup.sites_under(first, len(self.tips)), strict=True):
            if kind == "aspirate":
                faults += [self._may_aspirate(tip, site), self._aspirate(tip, site, volume_ul)]
            else:
                faults += [self._may_dispense(tip, site), self._dispense(tip, site, fraction)]
                self._record(tip, site, action)
            tip.touched = site
            tip.met_dna |= site in self.wells and bool(self.wells[site].dna_ul)
        if fault := next(filter(None, faults), ""):  # one for the stroke, not one for each tip
            self.problems.add(place, fault)

    def _record(self, tip: Tip, site: Site, action: Pipetting) -> None:
        for source, drawn_ul in tip.drawn if action.kind == "dispense" else ():
            volume_ul = drawn_ul if len(tip.drawn) > 1 else action.volume_ul
            self.moves.append(((source, site, round(volume_ul, 3)), action.place))
        if self.plunger_ul < _SLACK_UL:
            tip.drawn = []

    def _unreachable(self, action: Pipetting) -> str:
        plate, well = action.site
        if not self.tips:
            return f"cannot {action.kind} at {action.site} without a tip."
        if plate not in self.setup.roles:
            return f"plate {plate!r} is not in this screen.{did_you_mean(plate, self.setup.roles)}"
        rows, columns = self.setup.labware_of(plate).shape
        if not (0 <= well.row < rows and 0 <= well.column < columns):
            return f"{action.site} is off the plate, which has {rows} rows and {columns} columns."
        if len(self.tips) > 1 and wells_under(well, len(self.tips), rows)[-1].row >= rows:
            return f"{len(self.tips)} tips that start at {action.site} overhang the plate."
        return ""

    def _bad_stroke(self, action: Pipetting) -> str:
        model, volume_ul = self.setup.model, action.volume_ul
        asked = f"{action.kind}s {volume_ul:g} uL at {action.site}"
        if not volume_ul >= model.min_ul - _SLACK_UL:
            return f"{asked}, under the minimum of {model.min_ul:g} uL."
        if (
            abs(volume_ul - round(volume_ul / model.increment_ul, 0) * model.increment_ul)
            > _SLACK_UL
        ):
            return f"{asked}, which is not a multiple of {model.increment_ul:g} uL."
        if action.kind == "aspirate" and self.plunger_ul + volume_ul > model.max_ul + _SLACK_UL:
            return (
                f"{asked} with {self.plunger_ul:g} uL in the tip; the limit is {model.max_ul:g} uL."
            )
        if action.kind == "dispense" and volume_ul > self.plunger_ul + _SLACK_UL:
            return f"{asked}, and the tip holds {self.plunger_ul:g} uL."
        return ""

    def _may_aspirate(self, tip: Tip, site: Site) -> str:
        role = self.setup.roles[site.plate]
        if site in self.left_out:
            return f"a tip enters {site}, which must stay out ({self.left_out[site]})."
        if site in self.specimens and tip.touched not in (None, site):
            return f"a tip that has touched {tip.touched} enters {self.specimens[site]} in {site}."
        if role == "buffer" and tip.met_dna:
            return f"a tip that has touched DNA enters the buffer in {site}."
        if self.setup.settings.fresh_tips and tip.met_dna:
            return f"a used tip enters {site}, and this screen asks for fresh tips."
        gap_allowed = role == "source" and len(self.tips) > 1 and not self.setup.settings.avoid_gaps
        if site not in self.wells and not gap_allowed:
            return f"aspirates from {site}, which is empty."
        tip.went_back = tip.delivered_to is not None
        return ""

    def _aspirate(self, tip: Tip, site: Site, volume_ul: float) -> str:
        well = self.wells.get(site)
        if well is None or not volume_ul > 0:
            return ""
        tip.drawn.append((site, volume_ul))
        held_ul, dead_ul = well.volume_ul, self.setup.labware_of(site.plate).dead_ul
        if held_ul > 0:
            well.pour(min(volume_ul / held_ul, 1), tip.liquid)
        if held_ul - volume_ul < dead_ul - _SLACK_UL:
            return (
                f"{site} holds {held_ul:.4g} uL; drawing {volume_ul:g} uL takes it below its dead "
                f"volume of {dead_ul:g} uL."
            )
        return ""

    def _may_dispense(self, tip: Tip, site: Site) -> str:
        role = self.setup.roles[site.plate]
        if role == "source":
            return f"dispenses into {site}, on a plate of specimens."
        if role == "buffer" and tip.met_dna:
            return f"a tip that has touched DNA enters the buffer in {site}."
        if tip.delivered_to not in (None, site) and (
            tip.went_back or self.setup.settings.fresh_tips
        ):
            return f"a tip that served {tip.delivered_to} is used again for {site}."
        return ""

    def _dispense(self, tip: Tip, site: Site, fraction: float) -> str:
        if tip.liquid.volume_ul <= 0 or not fraction > 0:
            return ""
        well = self.wells.setdefault(site, Liquid())
        held_ul, limit_ul = well.volume_ul, self.setup.labware_of(site.plate).capacity_ul
        tip.liquid.pour(fraction, well)
        if tip.liquid.dna_ul:
            tip.delivered_to = site
        if well.volume_ul > limit_ul + _SLACK_UL:
            return (
                f"{site} holds {held_ul:.4g} uL; {well.volume_ul - held_ul:.4g} uL more overflows "
                f"its {limit_ul:g} uL."
            )
        return ""
