"""Screen S8D9857: 03_merge, steps 40 to 103. Written by compgeno 1.0.0.

Gathers each pool from its sub-pools. It takes the same fraction of each, so that every specimen
has the same share.
The tables say what is done, and run() at the end does it. Step numbers are those of worklist.csv
and the bench sheet. After any edit, run `compgeno verify`.
"""

from opentrons import protocol_api

metadata = {
    "protocolName": "S8D9857 03_merge",
    "description": "Pooling, steps 40 to 103. Run all 3 files in the order of their names.",
    "author": "compgeno",
}
requirements = {"robotType": "Flex", "apiLevel": "2.20"}

# channels: (pipette, mount)
PIPETTES = {
    1: ("flex_1channel_50", "right"),
}
TIP_RACK = "opentrons_flex_96_filtertiprack_50ul"
LABWARE = {
    "S8D9857-sub1": "biorad_384_wellplate_50ul",
    "S8D9857-pool1": "biorad_384_wellplate_50ul",
    "S8D9857-tips3": "opentrons_flex_96_filtertiprack_50ul",
    "S8D9857-sub2": "biorad_384_wellplate_50ul",
}

# (plate, liquid, uL in each well, wells)
LIQUIDS = [
    ("S8D9857-sub1", "Sub-pool", 9,
     "A1 L1 F2 O3 I4 C5 N5 C1 N1 H2 B3 K4 E5 P5 E1 P1 J2 D3 M4 G5 A6 G1 A2 L2 F3 O4 I5 C6 I1 C2 "
     "N2 H3 B4 K5 E6 K1 E2 P2 J3 D4 M5 G6 M1 G2 A3 L3 F4 O5 I6 O1 I2 C3 N3 H4 B5 K6 B1 K2 E3 P3 "
     "J4 D5 M6 D1 M2 G3 A4 L4 F5 O6 F1 O2 I3 C4 N4 H5 H1 B2 K3 E4 P4 J5 J1 D2 M3 G4 A5 L5 B7 O8 "
     "M9 K10 I11 D7 B8 O9 M10 K11 F7 D8 B9 O10 M11 H7 F8 D9 B10 O11 J7 H8 F9 D10 B11 L7 J8 H9 "
     "F10 D11 N7 L8 J9 H10 F11 P7 N8 L9 J10 H11 A8 P8 N9 L10 J11 C8 A9 P9 N10 L11 E8 C9 A10 P10 "
     "N11 G8 E9 C10 A11 P11 I8 G9 E10 C11 K8 I9 G10 E11 M8 K9 I10 G11 A15 C16 E17 G18 C15 E16 "
     "G17 I18 E15 G16 I17 K18 G15 I16 K17 M18 I15 K16 M17 O18 K15 M16 O17 M15 O16 B17 O15 B16 "
     "D17 B15 D16 F17 D15 F16 H17 F15 H16 J17 H15 J16 L17 J15 L16 N17 L15 N16 P17 N15 P16 A18 "
     "P15 A17 C18 A16 C17 E18 B23 H24 D23 J24 F23 L24 H23 N24 J23 P24 L23 N23 P23 A24 C24 E24 "
     "G24 I24 K24 M24 O24 B24 D24 F24"),
    ("S8D9857-sub1", "Sub-pool", 7,
     "H6 J6 L6 N6 P6 A7 C7 E7 G7 I7 B6 K7 D6 M7 F6 O7 G12 E13 C14 I12 G13 E14 K12 I13 G14 M12 "
     "K13 I14 O12 M13 K14 B12 O13 M14 D12 B13 O14 F12 D13 B14 H12 F13 D14 J12 H13 F14 L12 J13 "
     "H14 N12 L13 J14 A12 P12 N13 L14 C12 A13 P13 N14 E12 C13 A14 P14 I19 K20 M21 O22 K19 M20 "
     "O21 B22 M19 O20 B21 D22 O19 B20 D21 F22 B19 D20 F21 H22 B18 D19 F20 H21 J22 D18 F19 H20 "
     "J21 L22 F18 H19 J20 L21 N22 H18 J19 L20 N21 P22 J18 L19 N20 P21 A23 L18 N19 P20 A22 C23 "
     "N18 P19 A21 C22 E23 P18 A20 C21 E22 G23 A19 C20 E21 G22 I23 C19 E20 G21 I22 K23 E19 G20 "
     "I21 K22 M23 G19 I20 K21 M22 O23"),
    ("S8D9857-sub2", "Sub-pool", 9,
     "N1 P1 A1 C1 E1 G1 I1 K1 M1 O1 B1 D1 F1 H1 J1 L1"),
    ("S8D9857-sub2", "Sub-pool", 7,
     "C3 I4 O5 F6 L7 E3 K4 B5 H6 N7 A2 G3 M4 D5 J6 P7 C2 I3 O4 F5 L6 A8 E2 K3 B4 H5 N6 C8 G2 M3 "
     "D4 J5 P6 E8 I2 O3 F4 L5 A7 G8 K2 B3 H4 N5 C7 I8 M2 D3 J4 P5 E7 K8 O2 F3 L4 A6 G7 M8 B2 H3 "
     "N4 C6 I7 O8 D2 J3 P4 E6 K7 B8 F2 L3 A5 G6 M7 D8 H2 N3 C5 I6 O7 F8 J2 P3 E5 K6 B7 H8 L2 A4 "
     "G5 M6 D7 J8 N2 C4 I5 O6 F7 L8 P2 E4 K5 B6 H7 N8 A3 G4 M5 D6 J7 P8"),
]

# From this step on: {plate: slot}. The robot calls the operator for each new deck.
DECKS = {
    40: {
        "S8D9857-sub1": "D2",
        "S8D9857-pool1": "C1",
        "S8D9857-tips3": "B2",
        "S8D9857-sub2": "C2",
    },
}

# (step, channels, new tip or None,
#  aspirates as (plate, well, uL),
#  dispenses as (plate, well, uL)). With 8 channels, the well is that of the first tip.
STEPS = [
    (40, 1, ("S8D9857-tips3", "A2"),
     [("S8D9857-sub1", "A1", 2.57), ("S8D9857-sub1", "L1", 2.57), ("S8D9857-sub1", "F2", 2.57),
      ("S8D9857-sub1", "O3", 2.57), ("S8D9857-sub1", "I4", 2.57), ("S8D9857-sub1", "C5", 2.57),
      ("S8D9857-sub1", "N5", 2.57), ("S8D9857-sub1", "H6", 2)],
     [("S8D9857-pool1", "A1", 19.99)]),
    (41, 1, ("S8D9857-tips3", "B2"),
     [("S8D9857-sub1", "C1", 2.57), ("S8D9857-sub1", "N1", 2.57), ("S8D9857-sub1", "H2", 2.57),
      ("S8D9857-sub1", "B3", 2.57), ("S8D9857-sub1", "K4", 2.57), ("S8D9857-sub1", "E5", 2.57),
      ("S8D9857-sub1", "P5", 2.57), ("S8D9857-sub1", "J6", 2)],
     [("S8D9857-pool1", "C1", 19.99)]),
    (42, 1, ("S8D9857-tips3", "C2"),
     [("S8D9857-sub1", "E1", 2.57), ("S8D9857-sub1", "P1", 2.57), ("S8D9857-sub1", "J2", 2.57),
      ("S8D9857-sub1", "D3", 2.57), ("S8D9857-sub1", "M4", 2.57), ("S8D9857-sub1", "G5", 2.57),
      ("S8D9857-sub1", "A6", 2.57), ("S8D9857-sub1", "L6", 2)],
     [("S8D9857-pool1", "E1", 19.99)]),
    (43, 1, ("S8D9857-tips3", "D2"),
     [("S8D9857-sub1", "G1", 2.57), ("S8D9857-sub1", "A2", 2.57), ("S8D9857-sub1", "L2", 2.57),
      ("S8D9857-sub1", "F3", 2.57), ("S8D9857-sub1", "O4", 2.57), ("S8D9857-sub1", "I5", 2.57),
      ("S8D9857-sub1", "C6", 2.57), ("S8D9857-sub1", "N6", 2)],
     [("S8D9857-pool1", "G1", 19.99)]),
    (44, 1, ("S8D9857-tips3", "E2"),
     [("S8D9857-sub1", "I1", 2.57), ("S8D9857-sub1", "C2", 2.57), ("S8D9857-sub1", "N2", 2.57),
      ("S8D9857-sub1", "H3", 2.57), ("S8D9857-sub1", "B4", 2.57), ("S8D9857-sub1", "K5", 2.57),
      ("S8D9857-sub1", "E6", 2.57), ("S8D9857-sub1", "P6", 2)],
     [("S8D9857-pool1", "I1", 19.99)]),
    (45, 1, ("S8D9857-tips3", "F2"),
     [("S8D9857-sub1", "K1", 2.57), ("S8D9857-sub1", "E2", 2.57), ("S8D9857-sub1", "P2", 2.57),
      ("S8D9857-sub1", "J3", 2.57), ("S8D9857-sub1", "D4", 2.57), ("S8D9857-sub1", "M5", 2.57),
      ("S8D9857-sub1", "G6", 2.57), ("S8D9857-sub1", "A7", 2)],
     [("S8D9857-pool1", "K1", 19.99)]),
    (46, 1, ("S8D9857-tips3", "G2"),
     [("S8D9857-sub1", "M1", 2.57), ("S8D9857-sub1", "G2", 2.57), ("S8D9857-sub1", "A3", 2.57),
      ("S8D9857-sub1", "L3", 2.57), ("S8D9857-sub1", "F4", 2.57), ("S8D9857-sub1", "O5", 2.57),
      ("S8D9857-sub1", "I6", 2.57), ("S8D9857-sub1", "C7", 2)],
     [("S8D9857-pool1", "M1", 19.99)]),
    (47, 1, ("S8D9857-tips3", "H2"),
     [("S8D9857-sub1", "O1", 2.57), ("S8D9857-sub1", "I2", 2.57), ("S8D9857-sub1", "C3", 2.57),
      ("S8D9857-sub1", "N3", 2.57), ("S8D9857-sub1", "H4", 2.57), ("S8D9857-sub1", "B5", 2.57),
      ("S8D9857-sub1", "K6", 2.57), ("S8D9857-sub1", "E7", 2)],
     [("S8D9857-pool1", "O1", 19.99)]),
    (48, 1, ("S8D9857-tips3", "A3"),
     [("S8D9857-sub1", "B1", 2.57), ("S8D9857-sub1", "K2", 2.57), ("S8D9857-sub1", "E3", 2.57),
      ("S8D9857-sub1", "P3", 2.57), ("S8D9857-sub1", "J4", 2.57), ("S8D9857-sub1", "D5", 2.57),
      ("S8D9857-sub1", "M6", 2.57), ("S8D9857-sub1", "G7", 2)],
     [("S8D9857-pool1", "A2", 19.99)]),
    (49, 1, ("S8D9857-tips3", "B3"),
     [("S8D9857-sub1", "D1", 2.57), ("S8D9857-sub1", "M2", 2.57), ("S8D9857-sub1", "G3", 2.57),
      ("S8D9857-sub1", "A4", 2.57), ("S8D9857-sub1", "L4", 2.57), ("S8D9857-sub1", "F5", 2.57),
      ("S8D9857-sub1", "O6", 2.57), ("S8D9857-sub1", "I7", 2)],
     [("S8D9857-pool1", "C2", 19.99)]),
    (50, 1, ("S8D9857-tips3", "C3"),
     [("S8D9857-sub1", "F1", 2.64), ("S8D9857-sub1", "O2", 2.64), ("S8D9857-sub1", "I3", 2.64),
      ("S8D9857-sub1", "C4", 2.64), ("S8D9857-sub1", "N4", 2.64), ("S8D9857-sub1", "H5", 2.64),
      ("S8D9857-sub1", "B6", 2.05), ("S8D9857-sub1", "K7", 2.05)],
     [("S8D9857-pool1", "E2", 19.94)]),
    (51, 1, ("S8D9857-tips3", "D3"),
     [("S8D9857-sub1", "H1", 2.64), ("S8D9857-sub1", "B2", 2.64), ("S8D9857-sub1", "K3", 2.64),
      ("S8D9857-sub1", "E4", 2.64), ("S8D9857-sub1", "P4", 2.64), ("S8D9857-sub1", "J5", 2.64),
      ("S8D9857-sub1", "D6", 2.05), ("S8D9857-sub1", "M7", 2.05)],
     [("S8D9857-pool1", "G2", 19.94)]),
    (52, 1, ("S8D9857-tips3", "E3"),
     [("S8D9857-sub1", "J1", 2.64), ("S8D9857-sub1", "D2", 2.64), ("S8D9857-sub1", "M3", 2.64),
      ("S8D9857-sub1", "G4", 2.64), ("S8D9857-sub1", "A5", 2.64), ("S8D9857-sub1", "L5", 2.64),
      ("S8D9857-sub1", "F6", 2.05), ("S8D9857-sub1", "O7", 2.05)],
     [("S8D9857-pool1", "I2", 19.94)]),
    (53, 1, ("S8D9857-tips3", "F3"),
     [("S8D9857-sub1", "B7", 2.72), ("S8D9857-sub1", "O8", 2.72), ("S8D9857-sub1", "M9", 2.72),
      ("S8D9857-sub1", "K10", 2.72), ("S8D9857-sub1", "I11", 2.72),
      ("S8D9857-sub1", "G12", 2.12), ("S8D9857-sub1", "E13", 2.12),
      ("S8D9857-sub1", "C14", 2.12)],
     [("S8D9857-pool1", "B1", 19.96)]),
    (54, 1, ("S8D9857-tips3", "G3"),
     [("S8D9857-sub1", "D7", 2.72), ("S8D9857-sub1", "B8", 2.72), ("S8D9857-sub1", "O9", 2.72),
      ("S8D9857-sub1", "M10", 2.72), ("S8D9857-sub1", "K11", 2.72),
      ("S8D9857-sub1", "I12", 2.12), ("S8D9857-sub1", "G13", 2.12),
      ("S8D9857-sub1", "E14", 2.12)],
     [("S8D9857-pool1", "D1", 19.96)]),
    (55, 1, ("S8D9857-tips3", "H3"),
     [("S8D9857-sub1", "F7", 2.72), ("S8D9857-sub1", "D8", 2.72), ("S8D9857-sub1", "B9", 2.72),
      ("S8D9857-sub1", "O10", 2.72), ("S8D9857-sub1", "M11", 2.72),
      ("S8D9857-sub1", "K12", 2.12), ("S8D9857-sub1", "I13", 2.12),
      ("S8D9857-sub1", "G14", 2.12)],
     [("S8D9857-pool1", "F1", 19.96)]),
    (56, 1, ("S8D9857-tips3", "A4"),
     [("S8D9857-sub1", "H7", 2.72), ("S8D9857-sub1", "F8", 2.72), ("S8D9857-sub1", "D9", 2.72),
      ("S8D9857-sub1", "B10", 2.72), ("S8D9857-sub1", "O11", 2.72),
      ("S8D9857-sub1", "M12", 2.12), ("S8D9857-sub1", "K13", 2.12),
      ("S8D9857-sub1", "I14", 2.12)],
     [("S8D9857-pool1", "H1", 19.96)]),
    (57, 1, ("S8D9857-tips3", "B4"),
     [("S8D9857-sub1", "J7", 2.72), ("S8D9857-sub1", "H8", 2.72), ("S8D9857-sub1", "F9", 2.72),
      ("S8D9857-sub1", "D10", 2.72), ("S8D9857-sub1", "B11", 2.72),
      ("S8D9857-sub1", "O12", 2.12), ("S8D9857-sub1", "M13", 2.12),
      ("S8D9857-sub1", "K14", 2.12)],
     [("S8D9857-pool1", "J1", 19.96)]),
    (58, 1, ("S8D9857-tips3", "C4"),
     [("S8D9857-sub1", "L7", 2.72), ("S8D9857-sub1", "J8", 2.72), ("S8D9857-sub1", "H9", 2.72),
      ("S8D9857-sub1", "F10", 2.72), ("S8D9857-sub1", "D11", 2.72),
      ("S8D9857-sub1", "B12", 2.12), ("S8D9857-sub1", "O13", 2.12),
      ("S8D9857-sub1", "M14", 2.12)],
     [("S8D9857-pool1", "L1", 19.96)]),
    (59, 1, ("S8D9857-tips3", "D4"),
     [("S8D9857-sub1", "N7", 2.72), ("S8D9857-sub1", "L8", 2.72), ("S8D9857-sub1", "J9", 2.72),
      ("S8D9857-sub1", "H10", 2.72), ("S8D9857-sub1", "F11", 2.72),
      ("S8D9857-sub1", "D12", 2.12), ("S8D9857-sub1", "B13", 2.12),
      ("S8D9857-sub1", "O14", 2.12)],
     [("S8D9857-pool1", "N1", 19.96)]),
    (60, 1, ("S8D9857-tips3", "E4"),
     [("S8D9857-sub1", "P7", 2.72), ("S8D9857-sub1", "N8", 2.72), ("S8D9857-sub1", "L9", 2.72),
      ("S8D9857-sub1", "J10", 2.72), ("S8D9857-sub1", "H11", 2.72),
      ("S8D9857-sub1", "F12", 2.12), ("S8D9857-sub1", "D13", 2.12),
      ("S8D9857-sub1", "B14", 2.12)],
     [("S8D9857-pool1", "P1", 19.96)]),
    (61, 1, ("S8D9857-tips3", "F4"),
     [("S8D9857-sub1", "A8", 2.72), ("S8D9857-sub1", "P8", 2.72), ("S8D9857-sub1", "N9", 2.72),
      ("S8D9857-sub1", "L10", 2.72), ("S8D9857-sub1", "J11", 2.72),
      ("S8D9857-sub1", "H12", 2.12), ("S8D9857-sub1", "F13", 2.12),
      ("S8D9857-sub1", "D14", 2.12)],
     [("S8D9857-pool1", "B2", 19.96)]),
    (62, 1, ("S8D9857-tips3", "G4"),
     [("S8D9857-sub1", "C8", 2.72), ("S8D9857-sub1", "A9", 2.72), ("S8D9857-sub1", "P9", 2.72),
      ("S8D9857-sub1", "N10", 2.72), ("S8D9857-sub1", "L11", 2.72),
      ("S8D9857-sub1", "J12", 2.12), ("S8D9857-sub1", "H13", 2.12),
      ("S8D9857-sub1", "F14", 2.12)],
     [("S8D9857-pool1", "D2", 19.96)]),
    (63, 1, ("S8D9857-tips3", "H4"),
     [("S8D9857-sub1", "E8", 2.72), ("S8D9857-sub1", "C9", 2.72), ("S8D9857-sub1", "A10", 2.72),
      ("S8D9857-sub1", "P10", 2.72), ("S8D9857-sub1", "N11", 2.72),
      ("S8D9857-sub1", "L12", 2.12), ("S8D9857-sub1", "J13", 2.12),
      ("S8D9857-sub1", "H14", 2.12)],
     [("S8D9857-pool1", "F2", 19.96)]),
    (64, 1, ("S8D9857-tips3", "A5"),
     [("S8D9857-sub1", "G8", 2.72), ("S8D9857-sub1", "E9", 2.72), ("S8D9857-sub1", "C10", 2.72),
      ("S8D9857-sub1", "A11", 2.72), ("S8D9857-sub1", "P11", 2.72),
      ("S8D9857-sub1", "N12", 2.12), ("S8D9857-sub1", "L13", 2.12),
      ("S8D9857-sub1", "J14", 2.12)],
     [("S8D9857-pool1", "H2", 19.96)]),
    (65, 1, ("S8D9857-tips3", "B5"),
     [("S8D9857-sub1", "I8", 2.81), ("S8D9857-sub1", "G9", 2.81), ("S8D9857-sub1", "E10", 2.81),
      ("S8D9857-sub1", "C11", 2.81), ("S8D9857-sub1", "A12", 2.18),
      ("S8D9857-sub1", "P12", 2.18), ("S8D9857-sub1", "N13", 2.18),
      ("S8D9857-sub1", "L14", 2.18)],
     [("S8D9857-pool1", "J2", 19.96)]),
    (66, 1, ("S8D9857-tips3", "C5"),
     [("S8D9857-sub1", "K8", 2.81), ("S8D9857-sub1", "I9", 2.81), ("S8D9857-sub1", "G10", 2.81),
      ("S8D9857-sub1", "E11", 2.81), ("S8D9857-sub1", "C12", 2.18),
      ("S8D9857-sub1", "A13", 2.18), ("S8D9857-sub1", "P13", 2.18),
      ("S8D9857-sub1", "N14", 2.18)],
     [("S8D9857-pool1", "L2", 19.96)]),
    (67, 1, ("S8D9857-tips3", "D5"),
     [("S8D9857-sub1", "M8", 2.81), ("S8D9857-sub1", "K9", 2.81), ("S8D9857-sub1", "I10", 2.81),
      ("S8D9857-sub1", "G11", 2.81), ("S8D9857-sub1", "E12", 2.18),
      ("S8D9857-sub1", "C13", 2.18), ("S8D9857-sub1", "A14", 2.18),
      ("S8D9857-sub1", "P14", 2.18)],
     [("S8D9857-pool1", "N2", 19.96)]),
    (68, 1, ("S8D9857-tips3", "E5"),
     [("S8D9857-sub1", "A15", 2.81), ("S8D9857-sub1", "C16", 2.81),
      ("S8D9857-sub1", "E17", 2.81), ("S8D9857-sub1", "G18", 2.81),
      ("S8D9857-sub1", "I19", 2.18), ("S8D9857-sub1", "K20", 2.18),
      ("S8D9857-sub1", "M21", 2.18), ("S8D9857-sub1", "O22", 2.18)],
     [("S8D9857-pool1", "B3", 19.96)]),
    (69, 1, ("S8D9857-tips3", "F5"),
     [("S8D9857-sub1", "C15", 2.81), ("S8D9857-sub1", "E16", 2.81),
      ("S8D9857-sub1", "G17", 2.81), ("S8D9857-sub1", "I18", 2.81),
      ("S8D9857-sub1", "K19", 2.18), ("S8D9857-sub1", "M20", 2.18),
      ("S8D9857-sub1", "O21", 2.18), ("S8D9857-sub1", "B22", 2.18)],
     [("S8D9857-pool1", "D3", 19.96)]),
    (70, 1, ("S8D9857-tips3", "G5"),
     [("S8D9857-sub1", "E15", 2.81), ("S8D9857-sub1", "G16", 2.81),
      ("S8D9857-sub1", "I17", 2.81), ("S8D9857-sub1", "K18", 2.81),
      ("S8D9857-sub1", "M19", 2.18), ("S8D9857-sub1", "O20", 2.18),
      ("S8D9857-sub1", "B21", 2.18), ("S8D9857-sub1", "D22", 2.18)],
     [("S8D9857-pool1", "F3", 19.96)]),
    (71, 1, ("S8D9857-tips3", "H5"),
     [("S8D9857-sub1", "G15", 2.81), ("S8D9857-sub1", "I16", 2.81),
      ("S8D9857-sub1", "K17", 2.81), ("S8D9857-sub1", "M18", 2.81),
      ("S8D9857-sub1", "O19", 2.18), ("S8D9857-sub1", "B20", 2.18),
      ("S8D9857-sub1", "D21", 2.18), ("S8D9857-sub1", "F22", 2.18)],
     [("S8D9857-pool1", "H3", 19.96)]),
    (72, 1, ("S8D9857-tips3", "A6"),
     [("S8D9857-sub1", "I15", 2.81), ("S8D9857-sub1", "K16", 2.81),
      ("S8D9857-sub1", "M17", 2.81), ("S8D9857-sub1", "O18", 2.81),
      ("S8D9857-sub1", "B19", 2.18), ("S8D9857-sub1", "D20", 2.18),
      ("S8D9857-sub1", "F21", 2.18), ("S8D9857-sub1", "H22", 2.18)],
     [("S8D9857-pool1", "J3", 19.96)]),
    (73, 1, ("S8D9857-tips3", "B6"),
     [("S8D9857-sub1", "K15", 2.9), ("S8D9857-sub1", "M16", 2.9), ("S8D9857-sub1", "O17", 2.9),
      ("S8D9857-sub1", "B18", 2.25), ("S8D9857-sub1", "D19", 2.25),
      ("S8D9857-sub1", "F20", 2.25), ("S8D9857-sub1", "H21", 2.25),
      ("S8D9857-sub1", "J22", 2.25)],
     [("S8D9857-pool1", "L3", 19.95)]),
    (74, 1, ("S8D9857-tips3", "C6"),
     [("S8D9857-sub1", "M15", 2.9), ("S8D9857-sub1", "O16", 2.9), ("S8D9857-sub1", "B17", 2.9),
      ("S8D9857-sub1", "D18", 2.25), ("S8D9857-sub1", "F19", 2.25),
      ("S8D9857-sub1", "H20", 2.25), ("S8D9857-sub1", "J21", 2.25),
      ("S8D9857-sub1", "L22", 2.25)],
     [("S8D9857-pool1", "N3", 19.95)]),
    (75, 1, ("S8D9857-tips3", "D6"),
     [("S8D9857-sub1", "O15", 2.9), ("S8D9857-sub1", "B16", 2.9), ("S8D9857-sub1", "D17", 2.9),
      ("S8D9857-sub1", "F18", 2.25), ("S8D9857-sub1", "H19", 2.25),
      ("S8D9857-sub1", "J20", 2.25), ("S8D9857-sub1", "L21", 2.25),
      ("S8D9857-sub1", "N22", 2.25)],
     [("S8D9857-pool1", "P3", 19.95)]),
    (76, 1, ("S8D9857-tips3", "E6"),
     [("S8D9857-sub1", "B15", 2.9), ("S8D9857-sub1", "D16", 2.9), ("S8D9857-sub1", "F17", 2.9),
      ("S8D9857-sub1", "H18", 2.25), ("S8D9857-sub1", "J19", 2.25),
      ("S8D9857-sub1", "L20", 2.25), ("S8D9857-sub1", "N21", 2.25),
      ("S8D9857-sub1", "P22", 2.25)],
     [("S8D9857-pool1", "B4", 19.95)]),
    (77, 1, ("S8D9857-tips3", "F6"),
     [("S8D9857-sub1", "D15", 2.9), ("S8D9857-sub1", "F16", 2.9), ("S8D9857-sub1", "H17", 2.9),
      ("S8D9857-sub1", "J18", 2.25), ("S8D9857-sub1", "L19", 2.25),
      ("S8D9857-sub1", "N20", 2.25), ("S8D9857-sub1", "P21", 2.25),
      ("S8D9857-sub1", "A23", 2.25)],
     [("S8D9857-pool1", "D4", 19.95)]),
    (78, 1, ("S8D9857-tips3", "G6"),
     [("S8D9857-sub1", "F15", 2.9), ("S8D9857-sub1", "H16", 2.9), ("S8D9857-sub1", "J17", 2.9),
      ("S8D9857-sub1", "L18", 2.25), ("S8D9857-sub1", "N19", 2.25),
      ("S8D9857-sub1", "P20", 2.25), ("S8D9857-sub1", "A22", 2.25),
      ("S8D9857-sub1", "C23", 2.25)],
     [("S8D9857-pool1", "F4", 19.95)]),
    (79, 1, ("S8D9857-tips3", "H6"),
     [("S8D9857-sub1", "H15", 2.9), ("S8D9857-sub1", "J16", 2.9), ("S8D9857-sub1", "L17", 2.9),
      ("S8D9857-sub1", "N18", 2.25), ("S8D9857-sub1", "P19", 2.25),
      ("S8D9857-sub1", "A21", 2.25), ("S8D9857-sub1", "C22", 2.25),
      ("S8D9857-sub1", "E23", 2.25)],
     [("S8D9857-pool1", "H4", 19.95)]),
    (80, 1, ("S8D9857-tips3", "A7"),
     [("S8D9857-sub1", "J15", 2.9), ("S8D9857-sub1", "L16", 2.9), ("S8D9857-sub1", "N17", 2.9),
      ("S8D9857-sub1", "P18", 2.25), ("S8D9857-sub1", "A20", 2.25),
      ("S8D9857-sub1", "C21", 2.25), ("S8D9857-sub1", "E22", 2.25),
      ("S8D9857-sub1", "G23", 2.25)],
     [("S8D9857-pool1", "J4", 19.95)]),
    (81, 1, ("S8D9857-tips3", "B7"),
     [("S8D9857-sub1", "L15", 2.9), ("S8D9857-sub1", "N16", 2.9), ("S8D9857-sub1", "P17", 2.9),
      ("S8D9857-sub1", "A19", 2.25), ("S8D9857-sub1", "C20", 2.25),
      ("S8D9857-sub1", "E21", 2.25), ("S8D9857-sub1", "G22", 2.25),
      ("S8D9857-sub1", "I23", 2.25)],
     [("S8D9857-pool1", "L4", 19.95)]),
    (82, 1, ("S8D9857-tips3", "C7"),
     [("S8D9857-sub1", "N15", 2.9), ("S8D9857-sub1", "P16", 2.9), ("S8D9857-sub1", "A18", 2.9),
      ("S8D9857-sub1", "C19", 2.25), ("S8D9857-sub1", "E20", 2.25),
      ("S8D9857-sub1", "G21", 2.25), ("S8D9857-sub1", "I22", 2.25),
      ("S8D9857-sub1", "K23", 2.25)],
     [("S8D9857-pool1", "N4", 19.95)]),
    (83, 1, ("S8D9857-tips3", "D7"),
     [("S8D9857-sub1", "P15", 2.9), ("S8D9857-sub1", "A17", 2.9), ("S8D9857-sub1", "C18", 2.9),
      ("S8D9857-sub1", "E19", 2.25), ("S8D9857-sub1", "G20", 2.25),
      ("S8D9857-sub1", "I21", 2.25), ("S8D9857-sub1", "K22", 2.25),
      ("S8D9857-sub1", "M23", 2.25)],
     [("S8D9857-pool1", "P4", 19.95)]),
    (84, 1, ("S8D9857-tips3", "E7"),
     [("S8D9857-sub1", "A16", 2.9), ("S8D9857-sub1", "C17", 2.9), ("S8D9857-sub1", "E18", 2.9),
      ("S8D9857-sub1", "G19", 2.25), ("S8D9857-sub1", "I20", 2.25),
      ("S8D9857-sub1", "K21", 2.25), ("S8D9857-sub1", "M22", 2.25),
      ("S8D9857-sub1", "O23", 2.25)],
     [("S8D9857-pool1", "B5", 19.95)]),
    (85, 1, ("S8D9857-tips3", "F7"),
     [("S8D9857-sub1", "B23", 2.9), ("S8D9857-sub1", "H24", 2.9), ("S8D9857-sub2", "N1", 2.9),
      ("S8D9857-sub2", "C3", 2.25), ("S8D9857-sub2", "I4", 2.25), ("S8D9857-sub2", "O5", 2.25),
      ("S8D9857-sub2", "F6", 2.25), ("S8D9857-sub2", "L7", 2.25)],
     [("S8D9857-pool1", "A5", 19.95)]),
    (86, 1, ("S8D9857-tips3", "G7"),
     [("S8D9857-sub1", "D23", 2.9), ("S8D9857-sub1", "J24", 2.9), ("S8D9857-sub2", "P1", 2.9),
      ("S8D9857-sub2", "E3", 2.25), ("S8D9857-sub2", "K4", 2.25), ("S8D9857-sub2", "B5", 2.25),
      ("S8D9857-sub2", "H6", 2.25), ("S8D9857-sub2", "N7", 2.25)],
     [("S8D9857-pool1", "C5", 19.95)]),
    (87, 1, ("S8D9857-tips3", "H7"),
     [("S8D9857-sub1", "F23", 3), ("S8D9857-sub1", "L24", 3), ("S8D9857-sub2", "A2", 2.33),
      ("S8D9857-sub2", "G3", 2.33), ("S8D9857-sub2", "M4", 2.33), ("S8D9857-sub2", "D5", 2.33),
      ("S8D9857-sub2", "J6", 2.33), ("S8D9857-sub2", "P7", 2.33)],
     [("S8D9857-pool1", "E5", 19.98)]),
    (88, 1, ("S8D9857-tips3", "A8"),
     [("S8D9857-sub1", "H23", 3), ("S8D9857-sub1", "N24", 3), ("S8D9857-sub2", "C2", 2.33),
      ("S8D9857-sub2", "I3", 2.33), ("S8D9857-sub2", "O4", 2.33), ("S8D9857-sub2", "F5", 2.33),
      ("S8D9857-sub2", "L6", 2.33), ("S8D9857-sub2", "A8", 2.33)],
     [("S8D9857-pool1", "G5", 19.98)]),
    (89, 1, ("S8D9857-tips3", "B8"),
     [("S8D9857-sub1", "J23", 3), ("S8D9857-sub1", "P24", 3), ("S8D9857-sub2", "E2", 2.33),
      ("S8D9857-sub2", "K3", 2.33), ("S8D9857-sub2", "B4", 2.33), ("S8D9857-sub2", "H5", 2.33),
      ("S8D9857-sub2", "N6", 2.33), ("S8D9857-sub2", "C8", 2.33)],
     [("S8D9857-pool1", "I5", 19.98)]),
    (90, 1, ("S8D9857-tips3", "C8"),
     [("S8D9857-sub1", "L23", 3), ("S8D9857-sub2", "A1", 3), ("S8D9857-sub2", "G2", 2.33),
      ("S8D9857-sub2", "M3", 2.33), ("S8D9857-sub2", "D4", 2.33), ("S8D9857-sub2", "J5", 2.33),
      ("S8D9857-sub2", "P6", 2.33), ("S8D9857-sub2", "E8", 2.33)],
     [("S8D9857-pool1", "K5", 19.98)]),
    (91, 1, ("S8D9857-tips3", "D8"),
     [("S8D9857-sub1", "N23", 3), ("S8D9857-sub2", "C1", 3), ("S8D9857-sub2", "I2", 2.33),
      ("S8D9857-sub2", "O3", 2.33), ("S8D9857-sub2", "F4", 2.33), ("S8D9857-sub2", "L5", 2.33),
      ("S8D9857-sub2", "A7", 2.33), ("S8D9857-sub2", "G8", 2.33)],
     [("S8D9857-pool1", "M5", 19.98)]),
    (92, 1, ("S8D9857-tips3", "E8"),
     [("S8D9857-sub1", "P23", 3), ("S8D9857-sub2", "E1", 3), ("S8D9857-sub2", "K2", 2.33),
      ("S8D9857-sub2", "B3", 2.33), ("S8D9857-sub2", "H4", 2.33), ("S8D9857-sub2", "N5", 2.33),
      ("S8D9857-sub2", "C7", 2.33), ("S8D9857-sub2", "I8", 2.33)],
     [("S8D9857-pool1", "O5", 19.98)]),
    (93, 1, ("S8D9857-tips3", "F8"),
     [("S8D9857-sub1", "A24", 3), ("S8D9857-sub2", "G1", 3), ("S8D9857-sub2", "M2", 2.33),
      ("S8D9857-sub2", "D3", 2.33), ("S8D9857-sub2", "J4", 2.33), ("S8D9857-sub2", "P5", 2.33),
      ("S8D9857-sub2", "E7", 2.33), ("S8D9857-sub2", "K8", 2.33)],
     [("S8D9857-pool1", "A6", 19.98)]),
    (94, 1, ("S8D9857-tips3", "G8"),
     [("S8D9857-sub1", "C24", 3), ("S8D9857-sub2", "I1", 3), ("S8D9857-sub2", "O2", 2.33),
      ("S8D9857-sub2", "F3", 2.33), ("S8D9857-sub2", "L4", 2.33), ("S8D9857-sub2", "A6", 2.33),
      ("S8D9857-sub2", "G7", 2.33), ("S8D9857-sub2", "M8", 2.33)],
     [("S8D9857-pool1", "C6", 19.98)]),
    (95, 1, ("S8D9857-tips3", "H8"),
     [("S8D9857-sub1", "E24", 3), ("S8D9857-sub2", "K1", 3), ("S8D9857-sub2", "B2", 2.33),
      ("S8D9857-sub2", "H3", 2.33), ("S8D9857-sub2", "N4", 2.33), ("S8D9857-sub2", "C6", 2.33),
      ("S8D9857-sub2", "I7", 2.33), ("S8D9857-sub2", "O8", 2.33)],
     [("S8D9857-pool1", "E6", 19.98)]),
    (96, 1, ("S8D9857-tips3", "A9"),
     [("S8D9857-sub1", "G24", 3), ("S8D9857-sub2", "M1", 3), ("S8D9857-sub2", "D2", 2.33),
      ("S8D9857-sub2", "J3", 2.33), ("S8D9857-sub2", "P4", 2.33), ("S8D9857-sub2", "E6", 2.33),
      ("S8D9857-sub2", "K7", 2.33), ("S8D9857-sub2", "B8", 2.33)],
     [("S8D9857-pool1", "G6", 19.98)]),
    (97, 1, ("S8D9857-tips3", "B9"),
     [("S8D9857-sub1", "I24", 3), ("S8D9857-sub2", "O1", 3), ("S8D9857-sub2", "F2", 2.33),
      ("S8D9857-sub2", "L3", 2.33), ("S8D9857-sub2", "A5", 2.33), ("S8D9857-sub2", "G6", 2.33),
      ("S8D9857-sub2", "M7", 2.33), ("S8D9857-sub2", "D8", 2.33)],
     [("S8D9857-pool1", "I6", 19.98)]),
    (98, 1, ("S8D9857-tips3", "C9"),
     [("S8D9857-sub1", "K24", 3), ("S8D9857-sub2", "B1", 3), ("S8D9857-sub2", "H2", 2.33),
      ("S8D9857-sub2", "N3", 2.33), ("S8D9857-sub2", "C5", 2.33), ("S8D9857-sub2", "I6", 2.33),
      ("S8D9857-sub2", "O7", 2.33), ("S8D9857-sub2", "F8", 2.33)],
     [("S8D9857-pool1", "K6", 19.98)]),
    (99, 1, ("S8D9857-tips3", "D9"),
     [("S8D9857-sub1", "M24", 3), ("S8D9857-sub2", "D1", 3), ("S8D9857-sub2", "J2", 2.33),
      ("S8D9857-sub2", "P3", 2.33), ("S8D9857-sub2", "E5", 2.33), ("S8D9857-sub2", "K6", 2.33),
      ("S8D9857-sub2", "B7", 2.33), ("S8D9857-sub2", "H8", 2.33)],
     [("S8D9857-pool1", "M6", 19.98)]),
    (100, 1, ("S8D9857-tips3", "E9"),
     [("S8D9857-sub1", "O24", 3), ("S8D9857-sub2", "F1", 3), ("S8D9857-sub2", "L2", 2.33),
      ("S8D9857-sub2", "A4", 2.33), ("S8D9857-sub2", "G5", 2.33), ("S8D9857-sub2", "M6", 2.33),
      ("S8D9857-sub2", "D7", 2.33), ("S8D9857-sub2", "J8", 2.33)],
     [("S8D9857-pool1", "O6", 19.98)]),
    (101, 1, ("S8D9857-tips3", "F9"),
     [("S8D9857-sub1", "B24", 3), ("S8D9857-sub2", "H1", 3), ("S8D9857-sub2", "N2", 2.33),
      ("S8D9857-sub2", "C4", 2.33), ("S8D9857-sub2", "I5", 2.33), ("S8D9857-sub2", "O6", 2.33),
      ("S8D9857-sub2", "F7", 2.33), ("S8D9857-sub2", "L8", 2.33)],
     [("S8D9857-pool1", "A7", 19.98)]),
    (102, 1, ("S8D9857-tips3", "G9"),
     [("S8D9857-sub1", "D24", 3), ("S8D9857-sub2", "J1", 3), ("S8D9857-sub2", "P2", 2.33),
      ("S8D9857-sub2", "E4", 2.33), ("S8D9857-sub2", "K5", 2.33), ("S8D9857-sub2", "B6", 2.33),
      ("S8D9857-sub2", "H7", 2.33), ("S8D9857-sub2", "N8", 2.33)],
     [("S8D9857-pool1", "C7", 19.98)]),
    (103, 1, ("S8D9857-tips3", "H9"),
     [("S8D9857-sub1", "F24", 3), ("S8D9857-sub2", "L1", 3), ("S8D9857-sub2", "A3", 2.33),
      ("S8D9857-sub2", "G4", 2.33), ("S8D9857-sub2", "M5", 2.33), ("S8D9857-sub2", "D6", 2.33),
      ("S8D9857-sub2", "J7", 2.33), ("S8D9857-sub2", "P8", 2.33)],
     [("S8D9857-pool1", "E7", 19.98)]),
]


def add_parameters(parameters):
    parameters.add_int(
        variable_name="start_step",
        display_name="Start at step",
        description="To resume: the first step that the run log does not show as done.",
        default=40,
        minimum=40,
        maximum=103,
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
    protocol.load_trash_bin("A3")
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
