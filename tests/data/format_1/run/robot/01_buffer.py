"""Screen SA091F6: 01_buffer, steps 1 to 10. Written by compgeno 1.0.0.

Puts buffer into the wells that will receive DNA, so that no small volume lands in a dry well.
The tables say what is done, and run() at the end does it. Step numbers are those of worklist.csv
and the bench sheet. After any edit, run `compgeno verify`.
"""

from opentrons import protocol_api

metadata = {
    "protocolName": "SA091F6 01_buffer",
    "description": "Pooling, steps 1 to 10. Run all 3 files in the order of their names.",
    "author": "compgeno",
}
requirements = {"robotType": "OT-2", "apiLevel": "2.20"}

# channels: (pipette, mount)
PIPETTES = {
    8: ("p20_multi_gen2", "left"),
}
TIP_RACK = "opentrons_96_filtertiprack_20ul"
LABWARE = {
    "SA091F6-buffer1": "nest_12_reservoir_15ml",
    "SA091F6-sub1": "biorad_384_wellplate_50ul",
    "SA091F6-tips1": "opentrons_96_filtertiprack_20ul",
}

# (plate, liquid, uL in each well, wells)
LIQUIDS = [
    ("SA091F6-buffer1", "Buffer", 2700,
     "A1"),
]

# From this step on: {plate: slot}. The robot calls the operator for each new deck.
DECKS = {
    1: {
        "SA091F6-buffer1": "1",
        "SA091F6-sub1": "2",
        "SA091F6-tips1": "3",
    },
}

# (step, channels, new tip or None,
#  aspirates as (plate, well, uL),
#  dispenses as (plate, well, uL)). With 8 channels, the well is that of the first tip.
STEPS = [
    (1, 8, ("SA091F6-tips1", "A1"),
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "A1", 5), ("SA091F6-sub1", "B1", 5), ("SA091F6-sub1", "A2", 5)]),
    (2, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "B2", 5), ("SA091F6-sub1", "A3", 5), ("SA091F6-sub1", "B3", 5)]),
    (3, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "A4", 5), ("SA091F6-sub1", "B4", 5), ("SA091F6-sub1", "A5", 5)]),
    (4, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "B5", 5), ("SA091F6-sub1", "A6", 5), ("SA091F6-sub1", "B6", 5)]),
    (5, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "A7", 5), ("SA091F6-sub1", "B7", 5), ("SA091F6-sub1", "A8", 5)]),
    (6, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "B8", 5), ("SA091F6-sub1", "A9", 5), ("SA091F6-sub1", "B9", 5)]),
    (7, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "A10", 5), ("SA091F6-sub1", "B10", 5), ("SA091F6-sub1", "A11", 5)]),
    (8, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "B11", 5), ("SA091F6-sub1", "A12", 5), ("SA091F6-sub1", "B12", 5)]),
    (9, 8, None,
     [("SA091F6-buffer1", "A1", 16)],
     [("SA091F6-sub1", "A13", 5), ("SA091F6-sub1", "B13", 5), ("SA091F6-sub1", "A14", 5)]),
    (10, 8, None,
     [("SA091F6-buffer1", "A1", 5)],
     [("SA091F6-sub1", "B14", 5)]),
]


def add_parameters(parameters):
    parameters.add_int(
        variable_name="start_step",
        display_name="Start at step",
        description="To resume: the first step that the run log does not show as done.",
        default=1,
        minimum=1,
        maximum=10,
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
        if len(dispenses) > 1:  # the disposal volume goes back, as it is only buffer
            pipette.blow_out(plates[aspirates[0][0]][aspirates[0][1]])
    if pipette:
        put_tip_away(protocol, pipette)
    protocol.comment("Done. Seal the plates, and empty the trash.")
