"""Screen SA091F6: 02_fold, steps 11 to 22. Written by compgeno 1.0.0.

Draws from each specimen with a clean tip, and shares the draw out. What is left in the tip is
the disposal volume, and is thrown away with it.
The tables say what is done, and run() at the end does it. Step numbers are those of worklist.csv
and the bench sheet. After any edit, run `compgeno verify`.
"""

from opentrons import protocol_api

metadata = {
    "protocolName": "SA091F6 02_fold",
    "description": "Pooling, steps 11 to 22. Run all 3 files in the order of their names.",
    "author": "compgeno",
}
requirements = {"robotType": "OT-2", "apiLevel": "2.20"}

# channels: (pipette, mount)
PIPETTES = {
    1: ("p20_single_gen2", "right"),
    8: ("p20_multi_gen2", "left"),
}
TIP_RACK = "opentrons_96_filtertiprack_20ul"
LABWARE = {
    "P1": "biorad_96_wellplate_200ul_pcr",
    "SA091F6-sub1": "biorad_384_wellplate_50ul",
    "SA091F6-tips1": "opentrons_96_filtertiprack_20ul",
}

# (plate, liquid, uL in each well, wells)
LIQUIDS = [
    ("P1", "Specimen DNA", 14,
     "A1 B1 E1 F1 G1 H1 A2 B2 C2 G2 H2 A3 B3 C3 D3 F3 G3 H3 A4 B4 C4 D4 E4 F4 G4 H4 A5 B5 C5 D5 "
     "E5 F5 G5 H5 A6 B6 C6 D6 E6 F6 G6 H6 A7 B7 C7 D7 E7 G7 H7 A8 B8 C8 D8"),
]

# From this step on: {plate: slot}. The robot calls the operator for each new deck.
DECKS = {
    11: {
        "P1": "1",
        "SA091F6-sub1": "2",
        "SA091F6-tips1": "3",
    },
}

# (step, channels, new tip or None,
#  aspirates as (plate, well, uL),
#  dispenses as (plate, well, uL)). With 8 channels, the well is that of the first tip.
STEPS = [
    (11, 8, ("SA091F6-tips1", "A2"),
     [("P1", "A1", 9)],
     [("SA091F6-sub1", "A1", 2), ("SA091F6-sub1", "B4", 2), ("SA091F6-sub1", "B8", 2),
      ("SA091F6-sub1", "A11", 2)]),
    (12, 1, ("SA091F6-tips1", "A3"),
     [("P1", "A2", 9)],
     [("SA091F6-sub1", "B1", 2), ("SA091F6-sub1", "A5", 2), ("SA091F6-sub1", "A9", 2),
      ("SA091F6-sub1", "B11", 2)]),
    (13, 1, ("SA091F6-tips1", "B3"),
     [("P1", "B2", 9)],
     [("SA091F6-sub1", "D1", 2), ("SA091F6-sub1", "C5", 2), ("SA091F6-sub1", "C9", 2),
      ("SA091F6-sub1", "D11", 2)]),
    (14, 1, ("SA091F6-tips1", "C3"),
     [("P1", "C2", 9)],
     [("SA091F6-sub1", "F1", 2), ("SA091F6-sub1", "E5", 2), ("SA091F6-sub1", "E9", 2),
      ("SA091F6-sub1", "F11", 2)]),
    (15, 1, ("SA091F6-tips1", "D3"),
     [("P1", "G2", 9)],
     [("SA091F6-sub1", "N1", 2), ("SA091F6-sub1", "M5", 2), ("SA091F6-sub1", "M9", 2),
      ("SA091F6-sub1", "N11", 2)]),
    (16, 1, ("SA091F6-tips1", "E3"),
     [("P1", "H2", 9)],
     [("SA091F6-sub1", "P1", 2), ("SA091F6-sub1", "O5", 2), ("SA091F6-sub1", "O9", 2),
      ("SA091F6-sub1", "P11", 2)]),
    (17, 8, ("SA091F6-tips1", "A4"),
     [("P1", "A3", 9)],
     [("SA091F6-sub1", "A2", 2), ("SA091F6-sub1", "B5", 2), ("SA091F6-sub1", "B9", 2),
      ("SA091F6-sub1", "A12", 2)]),
    (18, 8, ("SA091F6-tips1", "A5"),
     [("P1", "A4", 9)],
     [("SA091F6-sub1", "B2", 2), ("SA091F6-sub1", "A6", 2), ("SA091F6-sub1", "A10", 2),
      ("SA091F6-sub1", "B12", 2)]),
    (19, 8, ("SA091F6-tips1", "A6"),
     [("P1", "A5", 9)],
     [("SA091F6-sub1", "A3", 2), ("SA091F6-sub1", "B6", 2), ("SA091F6-sub1", "B10", 2),
      ("SA091F6-sub1", "A13", 2)]),
    (20, 8, ("SA091F6-tips1", "A7"),
     [("P1", "A6", 9)],
     [("SA091F6-sub1", "B3", 2), ("SA091F6-sub1", "A7", 2), ("SA091F6-sub1", "B8", 2),
      ("SA091F6-sub1", "B13", 2)]),
    (21, 8, ("SA091F6-tips1", "A8"),
     [("P1", "A7", 9)],
     [("SA091F6-sub1", "A4", 2), ("SA091F6-sub1", "B7", 2), ("SA091F6-sub1", "A9", 2),
      ("SA091F6-sub1", "A14", 2)]),
    (22, 8, ("SA091F6-tips1", "A9"),
     [("P1", "A8", 9)],
     [("SA091F6-sub1", "A1", 2), ("SA091F6-sub1", "A8", 2), ("SA091F6-sub1", "B9", 2),
      ("SA091F6-sub1", "B14", 2)]),
]


def add_parameters(parameters):
    parameters.add_int(
        variable_name="start_step",
        display_name="Start at step",
        description="To resume: the first step that the run log does not show as done.",
        default=11,
        minimum=11,
        maximum=22,
    )
    parameters.add_int(
        variable_name="dispenses_done",
        display_name="Dispenses already done",
        description="To resume within that step: how many of its dispenses the run log shows.",
        default=0,
        minimum=0,
        maximum=max(len(step[4]) for step in STEPS),
    )
    parameters.add_bool(
        variable_name="dry_run",
        display_name="Dry run",
        description="Move above each well, touch no liquid, and put the tips back.",
        default=False,
    )


def load_labware(protocol, decks):
    """Loads what the first deck holds into its slots, and the rest beside the robot."""
    plates = {}
    for name in dict.fromkeys(name for deck in decks for name in deck):
        slot = decks[0].get(name, protocol_api.OFF_DECK)
        plates[name] = protocol.load_labware(LABWARE[name], slot, label=name)
    liquids = {}
    for name, liquid, volume, wells in LIQUIDS:
        if liquid not in liquids:
            liquids[liquid] = protocol.define_liquid(liquid, liquid, "#0072b2")
        for well in wells.split() if name in plates else []:
            plates[name][well].load_liquid(liquids[liquid], volume)
    return plates


def change_deck(protocol, plates, old, new):
    leaving = [name for name in old if name not in new]
    coming = [name for name in new if name not in old]
    protocol.pause(
        f"Empty the trash. Have ready: {', '.join(coming) or 'nothing new'}. "
        "Spin each plate before you unseal it. "
        "Seal each plate that comes off."
    )
    for name in leaving:
        protocol.move_labware(plates[name], protocol_api.OFF_DECK)
    for name in coming:
        protocol.move_labware(plates[name], new[name])


def put_tip_away(protocol, pipette):
    if pipette.has_tip and protocol.params.dry_run:
        pipette.return_tip()
    elif pipette.has_tip:
        pipette.drop_tip()


def run(protocol):
    start = protocol.params.start_step
    first_deck = max(step for step in DECKS if step <= start)
    deck = DECKS[first_deck]
    plates = load_labware(protocol, [DECKS[step] for step in DECKS if step >= first_deck])
    racks = [plate for name, plate in plates.items() if LABWARE[name] == TIP_RACK]
    pipettes = {
        channels: protocol.load_instrument(name, mount, tip_racks=racks)
        for channels, (name, mount) in PIPETTES.items()
    }

    pipette = tip = None
    for step, channels, new_tip, aspirates, dispenses in STEPS:
        tip = new_tip or tip
        if step < start:
            continue
        if pipette and new_tip:
            put_tip_away(protocol, pipette)
        if step > start and step in DECKS:
            change_deck(protocol, plates, deck, DECKS[step])
            deck = DECKS[step]
        skipped = dispenses[: protocol.params.dispenses_done] if step == start else []
        if len(skipped) == len(dispenses):
            continue

        protocol.comment(f"Step {step}")
        pipette = pipettes[channels]
        if not pipette.has_tip:
            pipette.pick_up_tip(plates[tip[0]][tip[1]])
        if protocol.params.dry_run:
            for plate, well, _ in aspirates + dispenses:
                pipette.move_to(plates[plate][well].top())
            continue
        for plate, well, volume in aspirates:
            pipette.aspirate(volume - sum(done[2] for done in skipped), plates[plate][well])
        for plate, well, volume in dispenses[len(skipped) :]:
            pipette.dispense(volume, plates[plate][well])
    if pipette:
        put_tip_away(protocol, pipette)
    protocol.comment("Done. Seal the plates, and empty the trash.")
