import json

import openpyxl
import pandas as pd
import pytest
from helpers import EXAMPLES, manifest, needs_opentrons, write

from compgeno.errors import CompgenoError, CompgenoWarning
from compgeno.labware.catalogue import catalogue, find_labware
from compgeno.labware.manifest import read_manifest
from compgeno.labware.wells import Well, position_on_plate, wells_in_order, wells_under

HEADER = "specimen_id,plate,well\n"
NUMBERS = ",".join(map(str, range(1, 13)))


def read(*sources, **options):
    return [(s.specimen_id, str(s.site)) for s in read_manifest(sources, **options).specimens]


@pytest.mark.parametrize(("wells", "rows"), [(96, 8), (384, 16)])
def test_every_eight_positions_lie_under_eight_tips(wells, rows):
    order = wells_in_order(wells)
    assert [position_on_plate(well, wells) for well in order] == list(range(wells))
    assert [Well.parse(str(well).lower()) for well in order] == list(order)
    for start in range(0, wells, 8):
        assert list(order[start : start + 8]) == wells_under(order[start], 8, rows)


def test_numbering_follows_position_and_not_row_order():
    table = manifest(1100, gaps=0.1)
    in_order = read_manifest([table])
    assert read_manifest([table.sample(frac=1, random_state=1)]) == in_order
    assert in_order.positions.tolist() == [int(name[1:]) - 1 for name in table["specimen_id"]]


def test_the_plate_format_is_inferred_or_stated():
    assert read_manifest([manifest(100, 384)]).plate_format == 384
    assert read_manifest([manifest(100)]).plate_format == 96
    assert read_manifest([manifest(100)], plate_format=384).span == 384 + 10
    slip = manifest(100).replace({"well": {"H12": "H21"}})
    with pytest.raises(CompgenoError, match=r"row 97: well H21 .* --plate-format 384"):
        read_manifest([slip])


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "a,P1,a01\nb,P1,B 2\n",
        "Sample,Plate,Row,Col\na,P1,A,1\nb,P1,2,02\n",
        "specimen_id,well\na,A1\nb,B2\n",
        f"P1,{NUMBERS}\nA,a\nB,,b\n",
        f"Plate: P1\n,{NUMBERS}\nA,a\nB,EMPTY,b\n",
        "A01,a,P1\nA02,EMPTY,P1\nB02,b,P1\n",
        "Scanned on Monday\nA01,a\nB02,b\n",
        "P1;A01;a\nP1;B02;b\n",
        "Rack ID: P1\nA01\ta\nB02\tb\n",
        "Date,RackID,LocationCell,TubeCode\nx,P1,A01,a\nx,P1,A02,NO TUBE\nx,P1,B02,b\n",
    ],
)
def test_lists_grids_and_rack_scans_agree(tmp_path, content):
    assert read(write(tmp_path / "P1.csv", content)) == [("a", "P1 A1"), ("b", "P1 B2")]


def test_stacked_grids_one_grid_per_sheet_and_several_files(tmp_path):
    with pytest.warns(CompgenoWarning, match="1 blank left out of the pools: Plate1 H12"):
        stacked = read(EXAMPLES / "grid.csv")
    assert (len(stacked), stacked[-1]) == (127, ("D128", "Plate2 H4"))

    book = openpyxl.Workbook()
    book.remove(book.active)
    for plate in ("P10", "P9"):
        sheet = book.create_sheet(plate)
        sheet.append([None, *range(1, 25)])
        sheet.append(["P", *[None] * 23, f"in {plate}"])
    book.save(tmp_path / "plates.xlsx")
    other = write(tmp_path / "more.csv", HEADER + "c,P1,A1\n")
    expected = [("c", "P1 A1"), ("in P9", "P9 P24"), ("in P10", "P10 P24")]
    assert read(tmp_path / "plates.xlsx", other) == expected


def test_numbered_wells_need_a_direction(tmp_path):
    path = write(tmp_path / "m.csv", HEADER + "a,P,1\nb,P,2\n")
    with pytest.raises(CompgenoError, match="--well-order"):
        read(path)
    assert read(path, well_order="columns")[1] == ("b", "P B1")
    assert read(path, well_order="rows")[1] == ("b", "P A2")


def test_an_unread_tube_is_reported(tmp_path):
    path = write(tmp_path / "R1.csv", "A01,101\nB01,NO READ\nC01,NOSCAN\nD01,104\n")
    with pytest.warns(CompgenoWarning, match="2 tubes not read.*R1 B1, R1 C1"):
        assert len(read_manifest([path]).left_out) == 2


def test_a_control_may_stand_on_every_plate():
    table = manifest(97).assign(role="sample")
    table.loc[[0, 96], ["specimen_id", "role"]] = "NA12878", "Control"
    assert [name for name, _ in read(table) if "@" in name] == ["NA12878@P1:A1", "NA12878@P2:A1"]


def test_all_problems_are_reported_at_once(tmp_path):
    rows = "007,P1,A1 b,P1,A1 7,P1,C1 d,P1,Z9 e,P1,?? 007,P1,D1 f,p1,E1 1.23E+11,P1,F1 g,,G1"
    with pytest.raises(CompgenoError) as error:
        read(write(tmp_path / "m.csv", HEADER + rows.replace(" ", "\n")))
    for expected in (
        "8 problems",
        "row 3: P1 A1 holds both 'b' and '007'",
        "row 4: IDs '7' and '007'",
        "row 5: well Z9 is off a 96-well plate",
        "row 6: '??' is not a well",
        "row 7: ID '007' is repeated",
        "row 8: plates 'p1' and 'P1' differ only",
        "row 9: ID '1.23E+11' is a long number",
        "row 10: plate is empty",
    ):
        assert expected in str(error.value)


def test_uneven_concentrations_are_warned_of():
    table = manifest(5).assign(**{"Conc. (ng/\u00b5L)": [20, 4, 22, 90, 18]})
    with pytest.warns(CompgenoWarning) as caught:
        read_manifest([table])
    assert "too dilute" in str(caught[0].message)
    assert [str(w.message).split(": ")[1][:2] for w in caught] == ["s2", "s4"]


def test_too_many_plates_are_refused():
    table = pd.DataFrame({"specimen_id": range(3000), "plate": range(3000), "well": "A1"})
    with pytest.raises(CompgenoError, match="limit of 250,000"):
        read_manifest([table])


@needs_opentrons
def test_the_catalogue_agrees_with_opentrons(tmp_path):
    from opentrons_shared_data.labware import load_definition

    for labware in filter(lambda labware: labware.opentrons, catalogue().values()):
        definition = load_definition(labware.name, 1)
        assert len(definition["wells"]) == labware.wells
        assert definition["wells"]["A1"]["totalLiquidVolume"] == labware.capacity_ul
        if labware.wells >= 96:
            path = write(tmp_path / "custom.json", json.dumps(definition))
            custom = find_labware(str(path), wells=labware.wells, use="source")
            assert (custom.name, custom.capacity_ul) == (labware.name, labware.capacity_ul)


def test_wrong_labware_is_explained(tmp_path):
    with pytest.raises(CompgenoError, match="Did you mean 'biorad_384_wellplate_50ul'"):
        find_labware("biorad_384_wellplate", wells=384, use="pool")
    with pytest.raises(CompgenoError, match="has 96 wells, and the pool plates have 384"):
        find_labware("biorad_96_wellplate_200ul_pcr", wells=384, use="pool")
    with pytest.raises(CompgenoError, match="lacks 'parameters'"):
        find_labware(str(write(tmp_path / "x.json", "{}")), wells=384, use="pool")


def test_grids_side_by_side_partial_annotated_and_numbered(tmp_path):
    rows = [
        "P1,1,2,3,,P2,1,2,Notes",
        "A,1,2,3,,A,d,,thawed twice",
        "B,4,,,,B,,e",
        "",
        "Plate: P3",
        ",1,2",
        "A,,f",
    ]
    found = read(write(tmp_path / "m.csv", "\n".join(rows)))
    assert dict(found) == {
        "1": "P1 A1",
        "2": "P1 A2",
        "3": "P1 A3",
        "4": "P1 B1",
        "d": "P2 A1",
        "e": "P2 B2",
        "f": "P3 A2",
    }


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["ng/ul", 1, 2], ["A", 44.1, 39.5]], "holds measurements"),
        (
            [["Patient", "Box", "Spot"], *(["x", "P2", f"A{n}"] for n in range(1, 9))],
            "no column for specimen_id",
        ),
        ([["P2", 1, 2], ["A", "=B1", "c"]], "cell B2: holds a formula with no saved value"),
        ([["P2", 1, 2, "P3", 1, 2], ["A", "c", "d", "", "e", "f"]], "has no row letter"),
        ([["P2", 1, 2], ["A", "#REF!", "c"]], "#REF! is a spreadsheet's error"),
    ],
)
def test_a_doubtful_sheet_is_never_pooled_or_dropped_in_silence(tmp_path, rows, message):
    book = openpyxl.Workbook()
    for sheet, content in (
        (book.active, [["P1", 1, 2], ["A", "a", "b"]]),
        (book.create_sheet(), rows),
    ):
        for row in content:
            sheet.append(row)
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(CompgenoError, match=message):
        read(tmp_path / "m.xlsx")
