"""Worklists, read back by third parties' readers and compared with members.csv."""

import csv
from collections import defaultdict

import dioscuri
import pytest
from helpers import manifest, read_rows

import compgeno
from compgeno.errors import CompgenoError


def assert_builds_members(run, transfers):
    """`transfers` are ((plate, well), (plate, well)), in order."""
    members = read_rows(run / "members.csv")
    held = defaultdict(set, {(row["plate"], row["well"]): {row["specimen_id"]} for row in members})
    for source, destination in transfers:
        held[destination] |= held[source]
    for pool in read_rows(run / "pools.csv"):
        expected = {row["specimen_id"] for row in members if row["pool_id"] == pool["pool_id"]}
        assert held[pool["plate"], pool["well"]] == expected


def files(run):
    return sorted((run / "robot").iterdir())


@pytest.mark.parametrize(("robot", "troughs"), [("tecan-evo", 8), ("tecan-fluent", 1)])
def test_tecan(tmp_path, robot, troughs):
    compgeno.plan(manifest(150), tmp_path, robot=robot)
    records = [record for path in files(tmp_path) for record in dioscuri.read_gwl(path).records]
    strokes = [record for record in records if record.type_character in "AD"]

    def site(record):
        column, row = divmod(int(record.position) - 1, 8 if record.rack_label[0] == "P" else 16)
        return record.rack_label, f"{chr(65 + row)}{column + 1}"

    assert_builds_members(
        tmp_path, zip(map(site, strokes[::2]), map(site, strokes[1::2]), strict=True)
    )
    kinds = "".join(record.type_character for record in records).replace("C", "")
    assert {batch.replace("ADW", "") for batch in kinds.split("B")} == {""}
    assert max(batch.count("A") for batch in kinds.split("B")) == 8
    assert [int(r.position) for r in strokes[::2] if r.rack_label == "P1"][:9] == [*range(1, 9), 1]
    assert len({r.position for r in strokes if "buffer" in r.rack_label}) == troughs
    assert all(
        path.read_bytes().count(b"\n") == path.read_bytes().count(b"\r\n")
        for path in files(tmp_path)
    )


def test_echo(tmp_path):
    from kithairon import Labware, PickList

    compgeno.plan(manifest(500, 384), tmp_path, robot="echo")
    plate = (
        '<plateinfo platetype="{}" plateformat="384PP" usage="{}" fluid="AQ" manufacturer="" '
        'lotnumber="" partnumber="" rows="16" cols="24" a1offsety="899" centerspacingx="450" '
        'centerspacingy="450" plateheight="1440" skirtheight="240" wellwidth="370" '
        'welllength="370" wellcapacity="65" bottominset="2" centerwellposx="0" centerwellposy="0" '
        'minwellvol="20" maxwellvol="65" maxvoltotal="45" minvolume="25" dropvolume="25"/>'
    )
    labware = Labware.from_xml_str(
        f"<EchoLabware><sourceplates>{plate.format('384PP_AQ_BP', 'SRC')}</sourceplates>"
        f"<destinationplates>{plate.format('384PP_Dest', 'DEST')}</destinationplates></EchoLabware>"
    )
    transfers = []
    for path in files(tmp_path):
        picks = PickList.read_csv(str(path))
        assert picks.validate(labware=labware)[0] == []
        rows = picks.to_polars().rows()
        assert len({row[0] for row in rows}) == 1
        assert {row[6] for row in rows} == {500}
        transfers += [((row[0], row[2]), (row[3], row[5])) for row in rows]
    assert_builds_members(tmp_path, transfers)


def test_an_echo_refuses_96_well_sources(tmp_path):
    with pytest.raises(CompgenoError, match="384-well source plates"):
        compgeno.plan(manifest(96), tmp_path, robot="echo")


@pytest.mark.parametrize("robot", ["hamilton", "biomek"])
def test_mapped_columns(tmp_path, robot):
    compgeno.plan(manifest(150), tmp_path, robot=robot)
    rows = [list(row.values()) for path in files(tmp_path) for row in read_rows(path)]
    assert_builds_members(tmp_path, [(tuple(row[:2]), tuple(row[2:4])) for row in rows])
    assert [row[5] for row in rows] == [row["step"] for row in read_rows(tmp_path / "worklist.csv")]


def test_epmotion(tmp_path):
    compgeno.plan(manifest(500, gaps=0.3), tmp_path, robot="epmotion")
    racks = {(row["file"], row["slot"]): row["plate"] for row in read_rows(tmp_path / "deck.csv")}
    transfers = []
    for path in files(tmp_path):
        header, *rows = csv.reader(path.read_text().splitlines())
        assert header == ["Rack", "Source", "Rack", "Destination", "Volume", "Tool"]
        assert len(rows) <= 500
        for rack, well, to_rack, to_well, _, tool in rows:
            assert tool == "1"
            source, destination = (
                racks[path.name, f"source {rack}"],
                racks[path.name, f"destination {to_rack}"],
            )
            transfers.append(((source, well), (destination, to_well)))
    assert_builds_members(tmp_path, transfers)


@pytest.mark.parametrize(
    ("robot", "name"),
    [
        ("tecan-evo", "a;b"),
        ("tecan-fluent", "x" * 33),
        ("tecan-evo", "\u677f"),
        ("hamilton", "=1+1"),
    ],
)
def test_a_name_that_the_format_cannot_hold_is_refused(tmp_path, robot, name):
    with pytest.raises(CompgenoError) as error:
        compgeno.plan(manifest(20).assign(plate=name), tmp_path / "run", robot=robot)
    assert f"plate {name!r}" in str(error.value)
    assert not (tmp_path / "run").exists()
