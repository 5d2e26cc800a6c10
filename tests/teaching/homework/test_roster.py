"""Rosters as spreadsheets save them."""

import unicodedata

import pytest

from qpedu import QPError
from qpedu.teaching.homework import roster
from qpedu.teaching.homework.student import Student

PLAIN = "First name,Last name,ID\nJosé,García,0042\nAnna,O'Brien,1007\nAnna,O'Brien,1008\n"
ROWS = PLAIN.partition("\n")[2]
SEEDS = ["josé garcía/42", "anna o'brien/1007", "anna o'brien/1008"]


@pytest.fixture
def seeds(tmp_path):
    def read(content, *options, **named):
        path = tmp_path / "roster.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [student.seed for student in roster.read(path, *options, **named)[0]]

    return read


SAME = {
    "plain": PLAIN,
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16 with tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": PLAIN.encode("utf-16-be"),
    "semicolons": PLAIN.replace(",", ";"),
    "declared separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "old Mac": PLAIN.replace("\n", "\r"),
    "capitals": PLAIN.upper(),
    "decomposed": unicodedata.normalize("NFD", PLAIN),
    "spaces": PLAIN.replace(",", " ,\xa0 ").replace("Anna", "An\u200bna"),
    "curly apostrophe": PLAIN.replace("'", "’"),
    "quoted": '"' + PLAIN.strip().replace(",", '" , "').replace("\n", '"\n"') + '"',
    "title and blank rows": "Students,,\n,,\n" + PLAIN + ",,\n\n",
    "header twice": PLAIN.replace("Anna", "First name,Last name,ID\nAnna", 1),
    "no header": ROWS,
    "no header, and addresses": ROWS.replace("\n", ",a@b.c\n"),
    "numbers": PLAIN.replace("0042", "42.0").replace("1007", '"1,007"'),
    "German": "Name;Vorname;Matrikelnummer\nGarcía;José;42\nO'Brien;Anna;1007\nO'Brien;Anna;1008",
    "one column": "Student,ID\nJosé García,42\nAnna O'Brien,1007\nAnna O'Brien,1008",
}


@pytest.mark.parametrize("form", SAME)
def test_the_way_of_saving_changes_no_seed(seeds, form):
    assert seeds(SAME[form]) == SEEDS


def test_a_code_page_is_never_guessed_silently(seeds):
    with pytest.warns(UserWarning, match="Windows-1252.*José García"):
        assert seeds(PLAIN.encode("cp1252")) == SEEDS
    assert seeds("Name\nDvořák".encode("cp1250"), "cp1250") == ["dvořák"]


@pytest.mark.parametrize("header", ["Name\n", ""])
def test_a_comma_in_the_only_column(seeds, header):
    for rows in "Lee, Tom\nNg, Al", '"Lee, Tom"\n"Ng, Al"':
        assert seeds(header + rows) == ["lee tom", "ng al"]


def test_a_whole_name_is_not_doubled(seeds):
    assert seeds("Name,Surname\nTom Lee,Lee") == seeds("Name,Surname\nTom,Lee") == ["tom lee"]


def test_headings_of_ones_own(seeds):
    content = "Login,Sukun,Etu\ntl7,Lee,Tom\nan2,Ng,Al"
    assert seeds(content, names=["etu", "Sukun"], id="login") == ["tom lee/tl7", "al ng/an2"]
    with pytest.raises(QPError, match="no ids under 'nr'"):
        seeds(content, names=["Etu"], id="nr")
    with pytest.raises(QPError, match="No row near the top has 'Who'"):
        seeds(content, names=["Who"])


def test_an_id_for_a_namesake_changes_nobody_else(seeds):
    assert seeds("Name,ID\nTom Lee,\nTom Lee,2") == [*seeds("Name\nTom Lee"), "tom lee/2"]


@pytest.mark.parametrize("name", ["Işık İnan", "Weiß", "Νίκος", "Ｔｏｍ", "Jean-Luc"])
def test_capitals_in_any_language(name):
    assert Student(name).seed == Student(name.upper()).seed == Student(name.lower()).seed


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "no students"),
        ("Name,ID\n", "no students"),
        ("Name\nTom Lee\nAl Ng\n tom  LEE", "line 4: tom LEE is on line 2 too.*ID"),
        ("Name,ID\nTom,07\nAl,7", "line 3: The id 7 is on line 2"),
        ("Name,ID\nTom,1\n,2", "line 3: This row has no name"),
        ("Name,ID\nLee, Tom,1", "line 2: This row has 3 cells"),
        ('Name,ID\n"Tom,1\nAl,2', "line 2: A quotation mark"),
        ("Name,ID\nTom,1.23E+11", "rounded an id"),
        ("Name,ID\nTom,#N/A", "the error #N/A"),
        ("Name,ID\nTom,1\nTotal,2", "'Total' is not a student"),
        ("Name,Name\nTom,Lee", "could be meant"),
        ("Name\nDvo?ák", "spoilt"),
        ("Name\nJosÃ©", "spoilt"),
        ("Name\nИван".encode("cp1251"), "--encoding"),
        ("Name\nMałgorzata".encode("cp1250"), "--encoding"),
        ("Name\nJosé".encode("mac-roman"), "--encoding"),
        (b"PK\x03\x04\x14\x00xl/workbook.xml", "workbook.*CSV UTF-8"),
        ("Oppilas,Nro\nTom,1\nAl,2", "line 1: This looks like a header"),
        ("Tom,Lee,Physics\nAl,Ng,Law", "which columns"),
        ("Tom Lee,Physics\nAl Ng,Law", "which columns"),
        ("Tom,Lee,1\nJames,Last,2\nAl,Ng,3", "line 2: This may be a header or a student"),
        ("Spring term\n\nTom Lee\nAl Ng", "line 1: This looks like a title"),
    ],
)
def test_what_cannot_be_read_surely_is_refused(seeds, content, cause):
    with pytest.raises(QPError, match=cause):
        seeds(content)


CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (17)
,,,,,Manual Posting
    Points Possible,,,,,10.00
"Lee, Ann",11,s1,ann@example.org,A,7
"Ray, Bob",12,s2,bob@example.org,A,8
"""


def test_a_gradebook_is_read_as_it_was_exported(tmp_path):
    (path := tmp_path / "roster.csv").write_text(CANVAS)
    students, said = roster.read(path)
    assert [each.id for each in students] == ["11", "12"]
    assert said.endswith("Passed over line 2 ('Manual Posting') and line 3 ('Points Possible').")


def test_an_average_gets_no_sheet_but_a_student_with_no_address_does(seeds):
    listed = "Name,Email,,,Mark\nAnn Lee,a@example.org,,,7\nBob Ray,b@example.org,,,9\n"
    with pytest.raises(QPError, match="line 4: This last row"):
        seeds(listed + '"Overall average",,,,8\n')
    assert len(seeds(listed + "Cy Dow,,,,\n")) == 3


@pytest.mark.parametrize("header", ["Ism,Familiya", "Ad,Soyad", "Nome,Apelido"])
def test_a_header_in_doubt_is_asked_about(seeds, header):
    content = f"{header}\nAli,Valiyev\nAna,Silva\n"
    with pytest.raises(QPError, match="line 1: .*--name"):
        seeds(content)
    assert seeds(content, names=header.split(",")) == seeds("Ali Valiyev\nAna Silva\n")


def test_two_columns_with_no_header_need_saying_so(seeds):
    assert seeds("Ali,Valiyev\nAna,Silva\n", no_header=True) == seeds("Ali Valiyev\nAna Silva\n")
    with pytest.raises(QPError, match="--no-header"):
        seeds("Talaba\nAli Valiyev\nAna Silva\n")
