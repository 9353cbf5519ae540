"""Screen SA091F6: 03_merge, steps 23 to 59. Written by compgeno 1.0.0.

Gathers each pool from its sub-pools. It takes the same fraction of each, so that every specimen
has the same share.
The tables say what is done, and run() at the end does it. Step numbers are those of worklist.csv
and the bench sheet. After any edit, run `compgeno verify`.
"""

from opentrons import protocol_api

metadata = {
    "protocolName": "SA091F6 03_merge",
    "description": "Pooling, steps 23 to 59. Run all 3 files in the order of their names.",
    "author": "compgeno",
}
requirements = {"robotType": "OT-2", "apiLevel": "2.20"}

# channels: (pipette, mount)
PIPETTES = {
    1: ("p20_single_gen2", "right"),
}
TIP_RACK = "opentrons_96_filtertiprack_20ul"
LABWARE = {
    "SA091F6-sub1": "biorad_384_wellplate_50ul",
    "SA091F6-pool1": "biorad_384_wellplate_50ul",
    "SA091F6-tips1": "opentrons_96_filtertiprack_20ul",
    "SA091F6-tips2": "opentrons_96_filtertiprack_20ul",
}

# (plate, liquid, uL in each well, wells)
LIQUIDS = [
    ("SA091F6-sub1", "Sub-pool", 9,
     "A1 C1 B8 E9 D8 J8 M9 L8 O9 N8 B9 P8 D9 A9 F9 C9 H9"),
    ("SA091F6-sub1", "Sub-pool", 7,
     "O1 N1 K2 J2 G3 F3 C4 B1 P1 M2 L2 I3 H3 E4 E1 D1 A2 O2 N2 K3 J3 G4 G1 F1 C2 B2 P2 M3 L3 I4 "
     "I1 E2 D2 A3 O3 N3 K1 G2 F2 C3 B3 P3 M4 M1 H2 E3 D3 A4 O4 B4 C5 F5 G6 J6 K7 N7 D4 E5 H5 I6 "
     "L6 M7 P7 K6 N6 O7 A8 L5 M6 P6 B7 C8 J4 N5 O6 A7 D7 E8 L4 M5 P5 B6 C7 F7 G8 N4 O5 A6 D6 E7 "
     "H7 P4 B5 C6 F6 G7 J7 A5 D5 E6 H6 I7 M10 G9 L9 O10 F8 I9 N9 B10 H8 P9 D10 A10 F10 C10 H10 "
     "E10 J10 G10 L10 I10 N10 K10 P10 A11 M12 C13 J13 O14 C11 O12 E13 L13 B14 B12 G13 N13 D14 "
     "N11 D12 I13 P13 F14 I11 P11 F12 K13 A14 H14 K11 A12 H12 M13 C14 M11 C12 J12 O13 E14 O11 "
     "E12 L12 B13 G14 B11 G12 N12 D13 I14 D11 P12 F13 F11 K12 A13 H13 M14"),
]

# From this step on: {plate: slot}. The robot calls the operator for each new deck.
DECKS = {
    23: {
        "SA091F6-sub1": "2",
        "SA091F6-pool1": "1",
        "SA091F6-tips1": "3",
        "SA091F6-tips2": "4",
    },
}

# (step, channels, new tip or None,
#  aspirates as (plate, well, uL),
#  dispenses as (plate, well, uL)). With 8 channels, the well is that of the first tip.
STEPS = [
    (23, 1, ("SA091F6-tips1", "A10"),
     [("SA091F6-sub1", "A1", 3.1), ("SA091F6-sub1", "O1", 2.41), ("SA091F6-sub1", "N1", 2.41),
      ("SA091F6-sub1", "K2", 2.41), ("SA091F6-sub1", "J2", 2.41), ("SA091F6-sub1", "G3", 2.41),
      ("SA091F6-sub1", "F3", 2.41), ("SA091F6-sub1", "C4", 2.41)],
     [("SA091F6-pool1", "A1", 19.97)]),
    (24, 1, ("SA091F6-tips1", "B10"),
     [("SA091F6-sub1", "C1", 3.1), ("SA091F6-sub1", "B1", 2.41), ("SA091F6-sub1", "P1", 2.41),
      ("SA091F6-sub1", "M2", 2.41), ("SA091F6-sub1", "L2", 2.41), ("SA091F6-sub1", "I3", 2.41),
      ("SA091F6-sub1", "H3", 2.41), ("SA091F6-sub1", "E4", 2.41)],
     [("SA091F6-pool1", "C1", 19.97)]),
    (25, 1, ("SA091F6-tips1", "C10"),
     [("SA091F6-sub1", "E1", 2.5), ("SA091F6-sub1", "D1", 2.5), ("SA091F6-sub1", "A2", 2.5),
      ("SA091F6-sub1", "O2", 2.5), ("SA091F6-sub1", "N2", 2.5), ("SA091F6-sub1", "K3", 2.5),
      ("SA091F6-sub1", "J3", 2.5), ("SA091F6-sub1", "G4", 2.5)],
     [("SA091F6-pool1", "E1", 20)]),
    (26, 1, ("SA091F6-tips1", "D10"),
     [("SA091F6-sub1", "G1", 2.5), ("SA091F6-sub1", "F1", 2.5), ("SA091F6-sub1", "C2", 2.5),
      ("SA091F6-sub1", "B2", 2.5), ("SA091F6-sub1", "P2", 2.5), ("SA091F6-sub1", "M3", 2.5),
      ("SA091F6-sub1", "L3", 2.5), ("SA091F6-sub1", "I4", 2.5)],
     [("SA091F6-pool1", "G1", 20)]),
    (27, 1, ("SA091F6-tips1", "E10"),
     [("SA091F6-sub1", "I1", 3.33), ("SA091F6-sub1", "E2", 3.33), ("SA091F6-sub1", "D2", 3.33),
      ("SA091F6-sub1", "A3", 3.33), ("SA091F6-sub1", "O3", 3.33), ("SA091F6-sub1", "N3", 3.33)],
     [("SA091F6-pool1", "I1", 19.98)]),
    (28, 1, ("SA091F6-tips1", "F10"),
     [("SA091F6-sub1", "K1", 2.85), ("SA091F6-sub1", "G2", 2.85), ("SA091F6-sub1", "F2", 2.85),
      ("SA091F6-sub1", "C3", 2.85), ("SA091F6-sub1", "B3", 2.85), ("SA091F6-sub1", "P3", 2.85),
      ("SA091F6-sub1", "M4", 2.85)],
     [("SA091F6-pool1", "K1", 19.95)]),
    (29, 1, ("SA091F6-tips1", "G10"),
     [("SA091F6-sub1", "M1", 3.33), ("SA091F6-sub1", "H2", 3.33), ("SA091F6-sub1", "E3", 3.33),
      ("SA091F6-sub1", "D3", 3.33), ("SA091F6-sub1", "A4", 3.33), ("SA091F6-sub1", "O4", 3.33)],
     [("SA091F6-pool1", "M1", 19.98)]),
    (30, 1, ("SA091F6-tips1", "H10"),
     [("SA091F6-sub1", "B4", 2.85), ("SA091F6-sub1", "C5", 2.85), ("SA091F6-sub1", "F5", 2.85),
      ("SA091F6-sub1", "G6", 2.85), ("SA091F6-sub1", "J6", 2.85), ("SA091F6-sub1", "K7", 2.85),
      ("SA091F6-sub1", "N7", 2.85)],
     [("SA091F6-pool1", "B1", 19.95)]),
    (31, 1, ("SA091F6-tips1", "A11"),
     [("SA091F6-sub1", "D4", 2.85), ("SA091F6-sub1", "E5", 2.85), ("SA091F6-sub1", "H5", 2.85),
      ("SA091F6-sub1", "I6", 2.85), ("SA091F6-sub1", "L6", 2.85), ("SA091F6-sub1", "M7", 2.85),
      ("SA091F6-sub1", "P7", 2.85)],
     [("SA091F6-pool1", "D1", 19.95)]),
    (32, 1, ("SA091F6-tips1", "B11"),
     [("SA091F6-sub1", "K6", 4), ("SA091F6-sub1", "N6", 4), ("SA091F6-sub1", "O7", 4),
      ("SA091F6-sub1", "A8", 4)],
     [("SA091F6-pool1", "F1", 16)]),
    (33, 1, ("SA091F6-tips1", "C11"),
     [("SA091F6-sub1", "L5", 4), ("SA091F6-sub1", "M6", 4), ("SA091F6-sub1", "P6", 4),
      ("SA091F6-sub1", "B7", 4), ("SA091F6-sub1", "C8", 4)],
     [("SA091F6-pool1", "H1", 20)]),
    (34, 1, ("SA091F6-tips1", "D11"),
     [("SA091F6-sub1", "J4", 3.33), ("SA091F6-sub1", "N5", 3.33), ("SA091F6-sub1", "O6", 3.33),
      ("SA091F6-sub1", "A7", 3.33), ("SA091F6-sub1", "D7", 3.33), ("SA091F6-sub1", "E8", 3.33)],
     [("SA091F6-pool1", "J1", 19.98)]),
    (35, 1, ("SA091F6-tips1", "E11"),
     [("SA091F6-sub1", "L4", 2.85), ("SA091F6-sub1", "M5", 2.85), ("SA091F6-sub1", "P5", 2.85),
      ("SA091F6-sub1", "B6", 2.85), ("SA091F6-sub1", "C7", 2.85), ("SA091F6-sub1", "F7", 2.85),
      ("SA091F6-sub1", "G8", 2.85)],
     [("SA091F6-pool1", "L1", 19.95)]),
    (36, 1, ("SA091F6-tips1", "F11"),
     [("SA091F6-sub1", "N4", 3.33), ("SA091F6-sub1", "O5", 3.33), ("SA091F6-sub1", "A6", 3.33),
      ("SA091F6-sub1", "D6", 3.33), ("SA091F6-sub1", "E7", 3.33), ("SA091F6-sub1", "H7", 3.33)],
     [("SA091F6-pool1", "N1", 19.98)]),
    (37, 1, ("SA091F6-tips1", "G11"),
     [("SA091F6-sub1", "P4", 3.33), ("SA091F6-sub1", "B5", 3.33), ("SA091F6-sub1", "C6", 3.33),
      ("SA091F6-sub1", "F6", 3.33), ("SA091F6-sub1", "G7", 3.33), ("SA091F6-sub1", "J7", 3.33)],
     [("SA091F6-pool1", "P1", 19.98)]),
    (38, 1, ("SA091F6-tips1", "H11"),
     [("SA091F6-sub1", "A5", 4), ("SA091F6-sub1", "D5", 4), ("SA091F6-sub1", "E6", 4),
      ("SA091F6-sub1", "H6", 4), ("SA091F6-sub1", "I7", 4)],
     [("SA091F6-pool1", "B2", 20)]),
    (39, 1, ("SA091F6-tips1", "A12"),
     [("SA091F6-sub1", "B8", 5.14), ("SA091F6-sub1", "E9", 5.14), ("SA091F6-sub1", "M10", 4)],
     [("SA091F6-pool1", "A2", 14.28)]),
    (40, 1, ("SA091F6-tips1", "B12"),
     [("SA091F6-sub1", "D8", 5.14), ("SA091F6-sub1", "G9", 4), ("SA091F6-sub1", "L9", 4),
      ("SA091F6-sub1", "O10", 4)],
     [("SA091F6-pool1", "C2", 17.14)]),
    (41, 1, ("SA091F6-tips1", "C12"),
     [("SA091F6-sub1", "F8", 4), ("SA091F6-sub1", "I9", 4), ("SA091F6-sub1", "N9", 4),
      ("SA091F6-sub1", "B10", 4)],
     [("SA091F6-pool1", "E2", 16)]),
    (42, 1, ("SA091F6-tips1", "D12"),
     [("SA091F6-sub1", "H8", 4), ("SA091F6-sub1", "P9", 4), ("SA091F6-sub1", "D10", 4)],
     [("SA091F6-pool1", "G2", 12)]),
    (43, 1, ("SA091F6-tips1", "E12"),
     [("SA091F6-sub1", "J8", 5.14), ("SA091F6-sub1", "M9", 5.14), ("SA091F6-sub1", "A10", 4),
      ("SA091F6-sub1", "F10", 4)],
     [("SA091F6-pool1", "I2", 18.28)]),
    (44, 1, ("SA091F6-tips1", "F12"),
     [("SA091F6-sub1", "L8", 5.14), ("SA091F6-sub1", "O9", 5.14), ("SA091F6-sub1", "C10", 4),
      ("SA091F6-sub1", "H10", 4)],
     [("SA091F6-pool1", "K2", 18.28)]),
    (45, 1, ("SA091F6-tips1", "G12"),
     [("SA091F6-sub1", "N8", 5.14), ("SA091F6-sub1", "B9", 5.14), ("SA091F6-sub1", "E10", 4),
      ("SA091F6-sub1", "J10", 4)],
     [("SA091F6-pool1", "M2", 18.28)]),
    (46, 1, ("SA091F6-tips1", "H12"),
     [("SA091F6-sub1", "P8", 5.14), ("SA091F6-sub1", "D9", 5.14), ("SA091F6-sub1", "G10", 4),
      ("SA091F6-sub1", "L10", 4)],
     [("SA091F6-pool1", "O2", 18.28)]),
    (47, 1, ("SA091F6-tips2", "A1"),
     [("SA091F6-sub1", "A9", 5.14), ("SA091F6-sub1", "F9", 5.14), ("SA091F6-sub1", "I10", 4),
      ("SA091F6-sub1", "N10", 4)],
     [("SA091F6-pool1", "A3", 18.28)]),
    (48, 1, ("SA091F6-tips2", "B1"),
     [("SA091F6-sub1", "C9", 5.14), ("SA091F6-sub1", "H9", 5.14), ("SA091F6-sub1", "K10", 4),
      ("SA091F6-sub1", "P10", 4)],
     [("SA091F6-pool1", "C3", 18.28)]),
    (49, 1, ("SA091F6-tips2", "C1"),
     [("SA091F6-sub1", "A11", 4), ("SA091F6-sub1", "M12", 4), ("SA091F6-sub1", "C13", 4),
      ("SA091F6-sub1", "J13", 4), ("SA091F6-sub1", "O14", 4)],
     [("SA091F6-pool1", "B3", 20)]),
    (50, 1, ("SA091F6-tips2", "D1"),
     [("SA091F6-sub1", "C11", 4), ("SA091F6-sub1", "O12", 4), ("SA091F6-sub1", "E13", 4),
      ("SA091F6-sub1", "L13", 4), ("SA091F6-sub1", "B14", 4)],
     [("SA091F6-pool1", "D3", 20)]),
    (51, 1, ("SA091F6-tips2", "E1"),
     [("SA091F6-sub1", "B12", 4), ("SA091F6-sub1", "G13", 4), ("SA091F6-sub1", "N13", 4),
      ("SA091F6-sub1", "D14", 4)],
     [("SA091F6-pool1", "F3", 16)]),
    (52, 1, ("SA091F6-tips2", "F1"),
     [("SA091F6-sub1", "N11", 4), ("SA091F6-sub1", "D12", 4), ("SA091F6-sub1", "I13", 4),
      ("SA091F6-sub1", "P13", 4), ("SA091F6-sub1", "F14", 4)],
     [("SA091F6-pool1", "H3", 20)]),
    (53, 1, ("SA091F6-tips2", "G1"),
     [("SA091F6-sub1", "I11", 3.33), ("SA091F6-sub1", "P11", 3.33),
      ("SA091F6-sub1", "F12", 3.33), ("SA091F6-sub1", "K13", 3.33),
      ("SA091F6-sub1", "A14", 3.33), ("SA091F6-sub1", "H14", 3.33)],
     [("SA091F6-pool1", "J3", 19.98)]),
    (54, 1, ("SA091F6-tips2", "H1"),
     [("SA091F6-sub1", "K11", 4), ("SA091F6-sub1", "A12", 4), ("SA091F6-sub1", "H12", 4),
      ("SA091F6-sub1", "M13", 4), ("SA091F6-sub1", "C14", 4)],
     [("SA091F6-pool1", "L3", 20)]),
    (55, 1, ("SA091F6-tips2", "A2"),
     [("SA091F6-sub1", "M11", 4), ("SA091F6-sub1", "C12", 4), ("SA091F6-sub1", "J12", 4),
      ("SA091F6-sub1", "O13", 4), ("SA091F6-sub1", "E14", 4)],
     [("SA091F6-pool1", "N3", 20)]),
    (56, 1, ("SA091F6-tips2", "B2"),
     [("SA091F6-sub1", "O11", 4), ("SA091F6-sub1", "E12", 4), ("SA091F6-sub1", "L12", 4),
      ("SA091F6-sub1", "B13", 4), ("SA091F6-sub1", "G14", 4)],
     [("SA091F6-pool1", "P3", 20)]),
    (57, 1, ("SA091F6-tips2", "C2"),
     [("SA091F6-sub1", "B11", 4), ("SA091F6-sub1", "G12", 4), ("SA091F6-sub1", "N12", 4),
      ("SA091F6-sub1", "D13", 4), ("SA091F6-sub1", "I14", 4)],
     [("SA091F6-pool1", "B4", 20)]),
    (58, 1, ("SA091F6-tips2", "D2"),
     [("SA091F6-sub1", "D11", 4), ("SA091F6-sub1", "P12", 4), ("SA091F6-sub1", "F13", 4)],
     [("SA091F6-pool1", "D4", 12)]),
    (59, 1, ("SA091F6-tips2", "E2"),
     [("SA091F6-sub1", "F11", 4), ("SA091F6-sub1", "K12", 4), ("SA091F6-sub1", "A13", 4),
      ("SA091F6-sub1", "H13", 4), ("SA091F6-sub1", "M14", 4)],
     [("SA091F6-pool1", "F4", 20)]),
]


def add_parameters(parameters):
    parameters.add_int(
        variable_name="start_step",
        display_name="Start at step",
        description="To resume: the first step that the run log does not show as done.",
        default=23,
        minimum=23,
        maximum=59,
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
        "Vortex and spin each sub-pool plate before you unseal it. "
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
    protocol.pause("Seal, vortex and spin each sub-pool plate. Unseal it, put it back, and resume.")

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
