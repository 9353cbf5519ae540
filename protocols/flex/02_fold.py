"""Screen S8D9857: 02_fold, steps 16 to 39. Written by compgeno 1.0.0.

Draws from each specimen with a clean tip, and shares the draw out. What is left in the tip is
the disposal volume, and is thrown away with it.
The tables say what is done, and run() at the end does it. Step numbers are those of worklist.csv
and the bench sheet. After any edit, run `compgeno verify`.
"""

from opentrons import protocol_api

metadata = {
    "protocolName": "S8D9857 02_fold",
    "description": "Pooling, steps 16 to 39. Run all 3 files in the order of their names.",
    "author": "compgeno",
}
requirements = {"robotType": "Flex", "apiLevel": "2.20"}

# channels: (pipette, mount)
PIPETTES = {
    8: ("flex_8channel_50", "left"),
}
TIP_RACK = "opentrons_flex_96_filtertiprack_50ul"
LABWARE = {
    "Plate01": "biorad_96_wellplate_200ul_pcr",
    "S8D9857-sub1": "biorad_384_wellplate_50ul",
    "S8D9857-pool1": "biorad_384_wellplate_50ul",
    "S8D9857-tips1": "opentrons_flex_96_filtertiprack_50ul",
    "S8D9857-sub2": "biorad_384_wellplate_50ul",
    "S8D9857-tips2": "opentrons_flex_96_filtertiprack_50ul",
    "Plate02": "biorad_96_wellplate_200ul_pcr",
    "S8D9857-tips3": "opentrons_flex_96_filtertiprack_50ul",
}

# (plate, liquid, uL in each well, wells)
LIQUIDS = [
    ("Plate01", "Specimen DNA", 16,
     "A1 B1 C1 D1 E1 F1 G1 H1 A2 B2 C2 D2 E2 F2 G2 H2 A3 B3 C3 D3 E3 F3 G3 H3 A4 B4 C4 D4 E4 F4 "
     "G4 H4 A5 B5 C5 D5 E5 F5 G5 H5 A6 B6 C6 D6 E6 F6 G6 H6 A7 B7 C7 D7 E7 F7 G7 H7 A8 B8 C8 D8 "
     "E8 F8 G8 H8 A9 B9 C9 D9 E9 F9 G9 H9 A10 B10 C10 D10 E10 F10 G10 H10 A11 B11 C11 D11 E11 "
     "F11 G11 H11 A12 B12 C12 D12 E12 F12 G12 H12"),
    ("Plate02", "Specimen DNA", 16,
     "A1 B1 C1 D1 E1 F1 G1 H1 A2 B2 C2 D2 E2 F2 G2 H2 A3 B3 C3 D3 E3 F3 G3 H3 A4 B4 C4 D4 E4 F4 "
     "G4 H4 A5 B5 C5 D5 E5 F5 G5 H5 A6 B6 C6 D6 E6 F6 G6 H6 A7 B7 C7 D7 E7 F7 G7 H7 A8 B8 C8 D8 "
     "E8 F8 G8 H8 A9 B9 C9 D9 E9 F9 G9 H9 A10 B10 C10 D10 E10 F10 G10 H10 A11 B11 C11 D11 E11 "
     "F11 G11 H11 A12 B12 C12 D12 E12 F12 G12 H12"),
]

# From this step on: {plate: slot}. The robot calls the operator for each new deck.
DECKS = {
    16: {
        "Plate01": "D1",
        "S8D9857-sub1": "D2",
        "S8D9857-pool1": "C1",
        "S8D9857-tips1": "D3",
        "S8D9857-sub2": "C2",
        "S8D9857-tips2": "C3",
        "Plate02": "B1",
        "S8D9857-tips3": "B2",
    },
}

# (step, channels, new tip or None,
#  aspirates as (plate, well, uL),
#  dispenses as (plate, well, uL)). With 8 channels, the well is that of the first tip.
STEPS = [
    (16, 8, ("S8D9857-tips1", "A2"),
     [("Plate01", "A1", 11)],
     [("S8D9857-sub1", "A1", 2), ("S8D9857-sub1", "B7", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A15", 2), ("S8D9857-sub1", "B23", 2)]),
    (17, 8, ("S8D9857-tips1", "A3"),
     [("Plate01", "A2", 11)],
     [("S8D9857-sub1", "B1", 2), ("S8D9857-sub1", "A8", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B15", 2), ("S8D9857-sub1", "A24", 2)]),
    (18, 8, ("S8D9857-tips1", "A4"),
     [("Plate01", "A3", 11)],
     [("S8D9857-sub1", "A2", 2), ("S8D9857-sub1", "B8", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A16", 2), ("S8D9857-sub1", "B24", 2)]),
    (19, 8, ("S8D9857-tips1", "A5"),
     [("Plate01", "A4", 11)],
     [("S8D9857-sub1", "B2", 2), ("S8D9857-sub1", "A9", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B16", 2), ("S8D9857-sub2", "A1", 2)]),
    (20, 8, ("S8D9857-tips1", "A6"),
     [("Plate01", "A5", 11)],
     [("S8D9857-sub1", "A3", 2), ("S8D9857-sub1", "B9", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A17", 2), ("S8D9857-sub2", "B1", 2)]),
    (21, 8, ("S8D9857-tips1", "A7"),
     [("Plate01", "A6", 11)],
     [("S8D9857-sub1", "B3", 2), ("S8D9857-sub1", "A10", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B17", 2), ("S8D9857-sub2", "A2", 2)]),
    (22, 8, ("S8D9857-tips1", "A8"),
     [("Plate01", "A7", 11)],
     [("S8D9857-sub1", "A4", 2), ("S8D9857-sub1", "B10", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A18", 2), ("S8D9857-sub2", "B2", 2)]),
    (23, 8, ("S8D9857-tips1", "A9"),
     [("Plate01", "A8", 11)],
     [("S8D9857-sub1", "B4", 2), ("S8D9857-sub1", "A11", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B18", 2), ("S8D9857-sub2", "A3", 2)]),
    (24, 8, ("S8D9857-tips1", "A10"),
     [("Plate01", "A9", 11)],
     [("S8D9857-sub1", "A5", 2), ("S8D9857-sub1", "B11", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A19", 2), ("S8D9857-sub2", "B3", 2)]),
    (25, 8, ("S8D9857-tips1", "A11"),
     [("Plate01", "A10", 11)],
     [("S8D9857-sub1", "B5", 2), ("S8D9857-sub1", "A12", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B19", 2), ("S8D9857-sub2", "A4", 2)]),
    (26, 8, ("S8D9857-tips1", "A12"),
     [("Plate01", "A11", 11)],
     [("S8D9857-sub1", "A6", 2), ("S8D9857-sub1", "B12", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A20", 2), ("S8D9857-sub2", "B4", 2)]),
    (27, 8, ("S8D9857-tips2", "A1"),
     [("Plate01", "A12", 11)],
     [("S8D9857-sub1", "B6", 2), ("S8D9857-sub1", "A13", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B20", 2), ("S8D9857-sub2", "A5", 2)]),
    (28, 8, ("S8D9857-tips2", "A2"),
     [("Plate02", "A1", 11)],
     [("S8D9857-sub1", "A7", 2), ("S8D9857-sub1", "B13", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A21", 2), ("S8D9857-sub2", "B5", 2)]),
    (29, 8, ("S8D9857-tips2", "A3"),
     [("Plate02", "A2", 11)],
     [("S8D9857-sub1", "A1", 2), ("S8D9857-sub1", "A14", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B21", 2), ("S8D9857-sub2", "A6", 2)]),
    (30, 8, ("S8D9857-tips2", "A4"),
     [("Plate02", "A3", 11)],
     [("S8D9857-sub1", "B1", 2), ("S8D9857-sub1", "B14", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A22", 2), ("S8D9857-sub2", "B6", 2)]),
    (31, 8, ("S8D9857-tips2", "A5"),
     [("Plate02", "A4", 11)],
     [("S8D9857-sub1", "A2", 2), ("S8D9857-sub1", "B7", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "B22", 2), ("S8D9857-sub2", "A7", 2)]),
    (32, 8, ("S8D9857-tips2", "A6"),
     [("Plate02", "A5", 11)],
     [("S8D9857-sub1", "B2", 2), ("S8D9857-sub1", "A8", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "A23", 2), ("S8D9857-sub2", "B7", 2)]),
    (33, 8, ("S8D9857-tips2", "A7"),
     [("Plate02", "A6", 11)],
     [("S8D9857-sub1", "A3", 2), ("S8D9857-sub1", "B8", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "A15", 2), ("S8D9857-sub2", "A8", 2)]),
    (34, 8, ("S8D9857-tips2", "A8"),
     [("Plate02", "A7", 11)],
     [("S8D9857-sub1", "B3", 2), ("S8D9857-sub1", "A9", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "B15", 2), ("S8D9857-sub2", "B8", 2)]),
    (35, 8, ("S8D9857-tips2", "A9"),
     [("Plate02", "A8", 11)],
     [("S8D9857-sub1", "A4", 2), ("S8D9857-sub1", "B9", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "A16", 2), ("S8D9857-sub1", "B23", 2)]),
    (36, 8, ("S8D9857-tips2", "A10"),
     [("Plate02", "A9", 11)],
     [("S8D9857-sub1", "B4", 2), ("S8D9857-sub1", "A10", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "B16", 2), ("S8D9857-sub1", "A24", 2)]),
    (37, 8, ("S8D9857-tips2", "A11"),
     [("Plate02", "A10", 11)],
     [("S8D9857-sub1", "A5", 2), ("S8D9857-sub1", "B10", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "A17", 2), ("S8D9857-sub1", "B24", 2)]),
    (38, 8, ("S8D9857-tips2", "A12"),
     [("Plate02", "A11", 11)],
     [("S8D9857-sub1", "B5", 2), ("S8D9857-sub1", "A11", 2), ("S8D9857-pool1", "A3", 2),
      ("S8D9857-sub1", "B17", 2), ("S8D9857-sub2", "A1", 2)]),
    (39, 8, ("S8D9857-tips3", "A1"),
     [("Plate02", "A12", 11)],
     [("S8D9857-sub1", "A6", 2), ("S8D9857-sub1", "B11", 2), ("S8D9857-pool1", "A4", 2),
      ("S8D9857-sub1", "A18", 2), ("S8D9857-sub2", "B1", 2)]),
]


def add_parameters(parameters):
    parameters.add_int(
        variable_name="start_step",
        display_name="Start at step",
        description="To resume: the first step that the run log does not show as done.",
        default=16,
        minimum=16,
        maximum=39,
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
    protocol.load_trash_bin("A3")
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
            pipette.configure_for_volume(1)  # low-volume mode, 1 to 30 uL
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
