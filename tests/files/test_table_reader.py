import zipfile

import openpyxl
import pytest

from edgeplanner.domain.errors import InputError
from edgeplanner.files import limits
from edgeplanner.files.cells import parse_number
from edgeplanner.files.table_reader import open_table

NAMES = {"id": ["id"], "name": ["name"], "load": ["load"]}
CLEAN = "id,name,load\nNA,São Paulo,1.5\n007,Zürich,1200\n"
ROWS = [("NA", "São Paulo", 1.5), ("007", "Zürich", 1200)]


def read(path, **options):
    with open_table(path, NAMES, **options) as table:
        table.rows = list(table.rows)
    return table


def values(table):
    return [(cells[0], cells[1], parse_number(cells[2], table.decimals[2])) for _, cells in table.rows]


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    table = read(saved(CLEAN, encoding))
    assert values(table) == ROWS
    assert any("cp1252" in note for note in table.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Besançon"]),
        ("cp1252", ["Málaga", "Århus", "Düsseldorf", "L’Haÿ – Nord", "Reykjavík"]),
        ("cp1250", ["Łódź", "Wrocław", "Gdańsk", "Białystok", "Częstochowa"]),
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск"]),
        ("cp1251", ["Казань"]),
        ("cp932", ["東京データセンター", "大阪", "名古屋"]),
        ("gb18030", ["北京数据中心", "上海", "深圳"]),
        ("cp949", ["서울 데이터센터", "부산", "인천"]),
        ("mac_roman", ["São Paulo", "Zürich", "Montréal", "Bogotá"]),
        ("cp850", ["São Paulo", "Zürich", "Montréal", "Bogotá"]),
    ],
)
def test_code_pages_are_guessed_and_the_guess_is_stated(saved, encoding, names):
    table = read(saved("id,name,load\n" + "".join(f"{at},{name},1\n" for at, name in enumerate(names)), encoding))
    assert [cells[1] for _, cells in table.rows] == names
    assert names[0] in table.notes[0]


def test_a_given_encoding_outranks_the_guess(saved):
    table = read(saved("id,name,load\n1,Győr,1\n", "cp1250"), encoding="cp1250")
    assert (table.rows[0][1][1], table.notes) == ("Győr", [])


@pytest.mark.parametrize(
    "text",
    [
        "id;name;load\r\nNA;São Paulo;1,5\r\n007;Zürich;1.200\r\n",
        "id\tname\tload\rNA\tSão Paulo\t1.5\r007\tZürich\t1,200",
        "sep=|\nid|name|load\nNA|São Paulo|1.5\n007|Zürich|1200\n",
        "id;\tname;\tload\nNA;\tSão Paulo;\t1.5\n007;\tZürich;\t1200\n",
        'Sites, as of May; draft\n\n ID , "Name" ,Load (units),,\n,,,,\n'
        'NA , "São Paulo" ,"1,5",,\n\n="007",Zürich,1 200\n',
    ],
)
def test_layouts(saved, text):
    assert values(read(saved(text))) == ROWS


def test_rows_have_the_numbers_that_a_spreadsheet_shows(saved):
    table = read(saved('Title\n\nid,name,load\n1,"two\nlines",1\n\n2,b,1\n'))
    assert (table.header_row, [number for number, _ in table.rows]) == (3, [4, 6])
    assert "title" in table.notes[0]


def test_a_file_that_never_shows_its_decimal_mark_is_not_guessed_at(saved):
    path = saved("id;name;load\n1;a;1.200\n")
    with pytest.raises(InputError, match="could mean"):
        values(read(path))
    assert values(read(path, decimal=",")) == [("1", "a", 1200)]


@pytest.mark.parametrize("rest", ["3,c,1\n", '3,"c,1\n4,d,1\n', ""])
def test_a_stray_quote_does_not_swallow_rows(saved, rest):
    with pytest.raises(InputError, match="never closed") as refusal:
        read(saved(f'id,name,load\n1,a,1\n2,"b,1\n{rest}'))
    assert refusal.value.row == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("id,name\n1,Zürich\n2,São\n".encode() + b"3,Bogot\xe1\n", "mixes UTF-8"),
        ("id,name\n".encode("utf-16") + b"\x00\xd8x", "not valid utf-16"),
        (b"id,name\n" + b"x," * limits.MAX_LINE_CHARACTERS, "over the limit"),
        (b"id,name," + b"x," * limits.MAX_COLUMNS + b"\n", "columns, and the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_names_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(saved(content))
    assert refusal.value.file.endswith("table.csv")


def test_a_file_over_the_limit_is_refused_unread(saved, monkeypatch):
    monkeypatch.setattr("edgeplanner.files.unpacking.limits.MAX_STREAMED_BYTES", 10)
    with pytest.raises(InputError, match="the limit is"):
        read(saved(b"\x00" * 11))


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active.append(["Network inventory", "2024"])
    sheet = book.create_sheet("Sites")
    for cells in (["Our sites"], [], ["ID", "Name", "Load"], ["NA", "São Paulo", 1.5], [7, "Zürich", 1200]):
        sheet.append(cells)
    sheet["A5"].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_the_sheet_with_the_table_is_found(workbook):
    table = read(workbook)
    assert (values(table), table.header_row) == (ROWS, 3)
    assert "Only 'Sites' was read" in table.notes[-1]


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, change(content) if name.endswith("sheet2.xml") else content)
    return path


def test_wrong_stated_dimensions_cut_no_rows_off(workbook):
    assert values(read(rewritten(workbook, lambda xml: xml.replace(b"A1:C5", b"A1:A1")))) == ROWS


def test_a_workbook_may_not_declare_entities(workbook):
    with pytest.raises(InputError, match="entities"):
        read(rewritten(workbook, lambda xml: b'<!DOCTYPE w [<!ENTITY a "b">]>' + xml))


def test_a_workbook_may_not_nest_deeply(workbook):
    with pytest.raises(InputError, match="nested more than"):
        read(rewritten(workbook, lambda xml: xml.replace(b"<sheetData>", b"<a>" * 99 + b"</a>" * 99 + b"<sheetData>")))


def test_a_workbook_may_not_unpack_past_the_limit(workbook, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 500_000)
    with pytest.raises(InputError, match="unpacks to"):
        read(rewritten(workbook, lambda xml: xml + b" " * 1_000_000))


@pytest.mark.parametrize("note", ["1 × m5.8xlarge + 2 × c5.large", "£40 ± 5", "2×10 Gb"])
def test_signs_do_not_make_a_western_file_look_like_another_script(tmp_path, note):
    (path := tmp_path / "sites.csv").write_text(f"name,note\nMontréal,{note}\nOslo,4 {note}\n", encoding="cp1252")
    with open_table(path, {"name": ["name"]}) as table:
        assert [cells for _, cells in table.rows] == [["Montréal", note], ["Oslo", f"4 {note}"]]
