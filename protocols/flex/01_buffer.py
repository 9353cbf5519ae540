"""Screen S8D9857: 01_buffer, steps 1 to 15. Written by compgeno 1.0.0.

Puts buffer into the wells that will receive DNA, so that no small volume lands in a dry well.
The tables say what is done, and run() at the end does it. Step numbers are those of worklist.csv
and the bench sheet. After any edit, run `compgeno verify`.
"""

from opentrons import protocol_api

metadata = {
    "protocolName": "S8D9857 01_buffer",
    "description": "Pooling, steps 1 to 15. Run all 3 files in the order of their names.",
    "author": "compgeno",
}
requirements = {"robotType": "Flex", "apiLevel": "2.20"}

# channels: (pipette, mount)
PIPETTES = {
    8: ("flex_8channel_50", "left"),
}
TIP_RACK = "opentrons_flex_96_filtertiprack_50ul"
LABWARE = {
    "S8D9857-buffer1": "nest_12_reservoir_15ml",
    "S8D9857-sub1": "biorad_384_wellplate_50ul",
    "S8D9857-tips1": "opentrons_flex_96_filtertiprack_50ul",
    "S8D9857-pool1": "biorad_384_wellplate_50ul",
    "S8D9857-sub2": "biorad_384_wellplate_50ul",
}

# (plate, liquid, uL in each well, wells)
LIQUIDS = [
    ("S8D9857-buffer1", "Buffer", 4300,
     "A1"),
]

# From this step on: {plate: slot}. The robot calls the operator for each new deck.
DECKS = {
    1: {
        "S8D9857-buffer1": "D1",
        "S8D9857-sub1": "D2",
        "S8D9857-tips1": "D3",
        "S8D9857-pool1": "C1",
        "S8D9857-sub2": "C2",
    },
}

# (step, channels, new tip or None,
#  aspirates as (plate, well, uL),
#  dispenses as (plate, well, uL)). With 8 channels, the well is that of the first tip.
STEPS = [
    (1, 8, ("S8D9857-tips1", "A1"),
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "A1", 5), ("S8D9857-sub1", "B1", 5), ("S8D9857-sub1", "A2", 5),
      ("S8D9857-sub1", "B2", 5), ("S8D9857-sub1", "A3", 5)]),
    (2, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "B3", 5), ("S8D9857-sub1", "A4", 5), ("S8D9857-sub1", "B4", 5),
      ("S8D9857-sub1", "A5", 5), ("S8D9857-sub1", "B5", 5)]),
    (3, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "A6", 5), ("S8D9857-sub1", "B6", 5), ("S8D9857-sub1", "A7", 5),
      ("S8D9857-sub1", "B7", 5), ("S8D9857-sub1", "A8", 5)]),
    (4, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "B8", 5), ("S8D9857-sub1", "A9", 5), ("S8D9857-sub1", "B9", 5),
      ("S8D9857-sub1", "A10", 5), ("S8D9857-sub1", "B10", 5)]),
    (5, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "A11", 5), ("S8D9857-sub1", "B11", 5), ("S8D9857-sub1", "A12", 5),
      ("S8D9857-sub1", "B12", 5), ("S8D9857-sub1", "A13", 5)]),
    (6, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "B13", 5), ("S8D9857-sub1", "A14", 5), ("S8D9857-sub1", "B14", 5),
      ("S8D9857-sub1", "A15", 5), ("S8D9857-sub1", "B15", 5)]),
    (7, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "A16", 5), ("S8D9857-sub1", "B16", 5), ("S8D9857-sub1", "A17", 5),
      ("S8D9857-sub1", "B17", 5), ("S8D9857-sub1", "A18", 5)]),
    (8, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "B18", 5), ("S8D9857-sub1", "A19", 5), ("S8D9857-sub1", "B19", 5),
      ("S8D9857-sub1", "A20", 5), ("S8D9857-sub1", "B20", 5)]),
    (9, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub1", "A21", 5), ("S8D9857-sub1", "B21", 5), ("S8D9857-sub1", "A22", 5),
      ("S8D9857-sub1", "B22", 5), ("S8D9857-sub1", "A23", 5)]),
    (10, 8, None,
     [("S8D9857-buffer1", "A1", 16)],
     [("S8D9857-sub1", "B23", 5), ("S8D9857-sub1", "A24", 5), ("S8D9857-sub1", "B24", 5)]),
    (11, 8, None,
     [("S8D9857-buffer1", "A1", 11)],
     [("S8D9857-pool1", "A3", 5), ("S8D9857-pool1", "A4", 5)]),
    (12, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub2", "A1", 5), ("S8D9857-sub2", "B1", 5), ("S8D9857-sub2", "A2", 5),
      ("S8D9857-sub2", "B2", 5), ("S8D9857-sub2", "A3", 5)]),
    (13, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub2", "B3", 5), ("S8D9857-sub2", "A4", 5), ("S8D9857-sub2", "B4", 5),
      ("S8D9857-sub2", "A5", 5), ("S8D9857-sub2", "B5", 5)]),
    (14, 8, None,
     [("S8D9857-buffer1", "A1", 26)],
     [("S8D9857-sub2", "A6", 5), ("S8D9857-sub2", "B6", 5), ("S8D9857-sub2", "A7", 5),
      ("S8D9857-sub2", "B7", 5), ("S8D9857-sub2", "A8", 5)]),
    (15, 8, None,
     [("S8D9857-buffer1", "A1", 5)],
     [("S8D9857-sub2", "B8", 5)]),
]


def add_parameters(parameters):
    parameters.add_int(
        variable_name="start_step",
        display_name="Start at step",
        description="To resume: the first step that the run log does not show as done.",
        default=1,
        minimum=1,
        maximum=15,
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
        if len(dispenses) > 1:  # the disposal volume goes back, as it is only buffer
            pipette.blow_out(plates[aspirates[0][0]][aspirates[0][1]])
    if pipette:
        put_tip_away(protocol, pipette)
    protocol.comment("Done. Seal the plates, and empty the trash.")
