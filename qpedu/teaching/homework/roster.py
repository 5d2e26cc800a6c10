"""The students in a CSV file, as a spreadsheet saves it.

A name that is misread gives its student another problem. So what cannot be read surely is refused,
and the reader says how it took the rest.
"""

import csv
import re
import unicodedata
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from qpedu.errors import QPError
from qpedu.model import text
from qpedu.model.formats import files
from qpedu.model.formats.fields import ParseError
from qpedu.teaching.homework.student import Student, folded, tidy

SEPARATORS = "\t;,|"
MOST_TITLE_ROWS = 20  # above the header
LONGEST_NAME = 150  # letters; more than this is several rows run together
NO_STUDENT = r"(grand )?total:?|points possible|#.*"  # the last is a comment
CELL_ERROR = r"#(N/A|REF!|NAME\?|VALUE!|DIV/0!)"
SAVE_AS = "Save the roster from the spreadsheet as CSV UTF-8"
HEADER_IN_DOUBT = (
    "This row may be a header or a student. If it is a header, give --name for each heading over "
    "a part of the names. If it is a student, give --no-header."
)
ADD_HEADER = (
    "Put a header above the columns, such as 'First name,Last name,ID', "
    "or say which of your headings is over the names with --name."
)


def _heading_key(heading: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return Student(heading).slug.replace("-", "") if re.search(r"\w", heading) else ""


def _keys(headings: str) -> list[str]:
    return [_heading_key(heading) for heading in headings.split(",")]


WHOLE = _keys(
    "name, names, full name, student name, name of student, display name, student, students, "
    "nom, nome, nombre, naam, navn, namn, jméno, meno, név, nama"
)
FIRST = _keys(
    "first name, first names, first, given name, given names, forename, forenames, "
    "vorname, prénom, voornaam, fornavn, förnamn, etunimi, imię, křestní jméno"
)
LAST = _keys(
    "last name, last, surname, family name, nachname, familienname, nom de famille, apellido, "
    "apellidos, cognome, sobrenome, achternaam, etternavn, efternavn, efternamn, sukunimi, "
    "nazwisko, příjmení, priezvisko"
)
ID = _keys(  # of several, the first in this list is used
    "student id, student number, student no, id number, matriculation number, matrikelnummer, "
    "registration number, roll number, roll no, candidate number, id"
)


def _is_header(cells: Sequence[str], asked: Sequence[str]) -> bool:
    """Whether a row has the headings that were asked for, or else a usual one for names."""
    found = set(map(_heading_key, cells))
    return (
        found.issuperset(map(_heading_key, asked))
        if asked
        else bool(found & {*WHOLE, *FIRST, *LAST})
    )


def _find_columns(cells: Sequence[str], keys: Sequence[str]) -> list[int]:
    """The columns whose heading is one of these, in the order of `keys`."""
    return [j for wanted in keys for j, cell in enumerate(cells) if _heading_key(cell) == wanted]


class Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Layout(NamedTuple):
    rows: list[Row]  # of students
    titles: list[str]  # what to call each column
    names: list[int]
    id: int | None
    passed_over: Sequence[Row] = ()
    has_header: bool = True


def read(
    path: Path,
    encoding: str | None = None,
    names: Sequence[str] = (),
    id: str | None = None,
    no_header: bool = False,
) -> tuple[list[Student], str]:
    """The students, and a sentence on how they were read. `names` and `id` are headings."""
    guesses: list[str] = []
    try:
        lines = _lines(path, encoding, guesses)
        layout = _layout(_tables(lines), names, id, no_header)
        if not (layout.has_header or no_header) and _may_be_a_header(layout, lines):
            raise ParseError(HEADER_IN_DOUBT, layout.rows[0].line)
        students = {row.line: _student(row, layout, bool(guesses)) for row in layout.rows}
        if not students:
            raise ParseError("There are no students in it.")
        _refuse_repeats(students)
    except ParseError as fault:
        raise QPError(f"{path}{f', line {fault.line}' if fault.line else ''}: {fault}") from None
    found = list(students.values())
    if guesses and (doubtful := [str(each) for each in found if not str(each).isascii()]):
        warnings.warn(
            f"{path} is not UTF-8, so it was read as Windows-1252. Check these names, and give "
            f"--encoding if any is misspelt: {'; '.join(doubtful)}.",
            stacklevel=2,
        )
    how = f"names from {' and '.join(layout.titles[j] for j in layout.names)}"
    how += ", and no ids" if layout.id is None else f", and ids from {layout.titles[layout.id]}"
    said = f"Read {text.count(len(found), 'student')}: {how}. The first is {found[0]}."
    passed_over = [f"line {row.line} ({_first_words(row)!r})" for row in layout.passed_over]
    return found, said + (f" Passed over {text.listing(passed_over)}." if passed_over else "")


def _first_words(row: Row) -> str:
    return next(filter(None, map(tidy, row.cells)))


def _lines(path: Path, encoding: str | None, guesses: list[str]) -> list[str]:
    try:
        return files.load(path, encoding, guesses)
    except ParseError as fault:
        if "binary data" in str(fault):  # its advice is for a problem file
            raise ParseError(
                f"This is a workbook or other binary data, not text. {SAVE_AS}."
            ) from None
        raise


def _tables(lines: list[str]) -> list[list[Row]]:
    """The rows that are not blank, by each separator with which the quotation marks make sense."""
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE)
    tables, faults = [], []
    for separator in declared[1] if declared else SEPARATORS:
        # A stray space after a closing quotation mark would offend the strict reader.
        padding = re.compile(rf'(?<=")[ \xa0]+(?={re.escape(separator)}|$)')
        ended = [padding.sub("", line) + "\n" for line in lines]
        reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
        rows, line = [], 1
        try:
            for cells in reader:
                if any(map(tidy, cells)) and not (declared and line == 1):
                    rows.append(Row(line, cells))
                line = reader.line_num + 1
            tables.append(rows)
        except csv.Error:
            faults.append((max((len(row.cells) for row in rows), default=0), line))
    widest = max((len(row.cells) for rows in tables for row in rows), default=0)
    if faults and (not tables or max(faults)[0] > widest):
        raise ParseError(
            f"A quotation mark is not closed, or is astray. {SAVE_AS}.", max(faults)[1]
        )
    return tables


def _layout(
    tables: list[list[Row]], names: Sequence[str], id: str | None, no_header: bool
) -> Layout:
    headed = [
        (rows[:k], row, rows[k + 1 :])
        for rows in tables
        for k, row in enumerate(rows[:MOST_TITLE_ROWS])
        if _is_header(row.cells, names) and not no_header
    ]
    if headed:  # the right separator finds the most headings, and a title has fewer than the header
        above, header, rows = max(headed, key=lambda each: (_known(each[1]), len(each[1].cells)))
        if not names and _known(header) == 1 and above and _filled(above[-1]) == _filled(header):
            if above[-1].line + 1 == header.line:  # as when a student's surname is Last
                cause = "This may be a header or a student. Delete any title above the header."
                raise ParseError(f"{cause} {ADD_HEADER}", header.line)
        return _with_header(header, rows, names, id)
    if names or id:
        wanted = " and ".join(map(repr, names)) or "a usual heading for names"
        raise ParseError(f"No row near the top has {wanted}. {ADD_HEADER}")
    return _without_header(max(tables, key=lambda rows: sum(len(r.cells) > 1 for r in rows)))


def _may_be_a_header(layout: Layout, lines: list[str]) -> bool:
    """Only an id or an address shows that the first row is a student's, or else a whole name."""
    # No spreadsheet puts a space after a separator, so "Lee, Ann" is one name, as it was typed.
    if not layout.rows or re.search(r"[\d@]|, ", lines[layout.rows[0].line - 1]):
        return False
    whole = [" " in tidy(row.at(layout.names[0])) for row in layout.rows]
    return len(layout.names) > 1 or (not whole[0] and 2 * sum(whole) >= len(whole))


def _known(row: Row) -> int:
    usual = [*WHOLE, *FIRST, *LAST, *ID]
    return len(_find_columns(row.cells, usual))


def _filled(row: Row) -> int:
    return sum(bool(tidy(cell)) for cell in row.cells)


def _with_header(header: Row, rows: list[Row], names: Sequence[str], id: str | None) -> Layout:
    titles = list(map(tidy, header.cells))
    rows = [row for row in rows if list(map(tidy, row.cells)) != titles]  # as on each printed page
    for row in rows:
        if any(map(tidy, row.cells[len(titles) :])):
            raise ParseError(
                f"This row has {len(row.cells)} cells, and the header has {len(titles)}. "
                "Put quotation marks round a name that has a comma in it.",
                row.line,
            )

    def columns(keys: Sequence[str]) -> list[int]:
        return [j for j in _find_columns(titles, keys) if any(tidy(row.at(j)) for row in rows)]

    def only(keys: Sequence[str]) -> list[int]:
        if len(found := columns(keys)) > 1:
            both = " and ".join(repr(titles[j]) for j in found)
            raise ParseError(
                f"Both {both} could be meant. Rename one, or give --name.", header.line
            )
        return found

    if names:
        parts = [j for name in names for j in only([_heading_key(name)])]
    else:
        first, last = only(FIRST), only(LAST)
        whole = [] if first and last else only(WHOLE)
        # Beside a surname, "Name" may be the first name or all of it; and so beside a first name.
        parts = first + whole + last
        if whole and all(
            folded(row.at(j)) in folded(row.at(whole[0])) for row in rows for j in first + last
        ):
            parts = whole
    if rows and not parts:
        raise ParseError("The column of names is empty.", header.line)
    if not names and len(parts) == 1 and (j := _more_names(rows, titles, parts[0])) is not None:
        one, other = titles[parts[0]], titles[j]
        raise ParseError(
            f"The column {other!r} may hold the rest of the names under {one!r}. "
            f"If so, give --name {one!r} --name {other!r}. If not, give --name {one!r}.",
            header.line,
        )
    ids = columns([_heading_key(id)] if id else ID)
    if id and not ids:
        raise ParseError(f"There are no ids under {id!r}. The headings are {titles}.", header.line)
    addresses = [j for j in range(len(titles)) if any("@" in row.at(j) for row in rows)]
    others = _rows_of_no_student(rows, parts, [*ids, *addresses])
    rows = [row for row in rows if row not in others]
    return Layout(rows, list(map(repr, titles)), parts, ids[0] if ids else None, others)


def _more_names(rows: list[Row], titles: list[str], names: int) -> int | None:
    """Beside names of one word each, a column of words that mostly differ from row to row."""
    if any(" " in tidy(row.at(names)) for row in rows):
        return None
    for j in (names + 1, names - 1):
        cells = [tidy(row.at(j)) for row in rows] if 0 <= j < len(titles) else []
        words = all(re.fullmatch(r"[^\d@]{2,}", cell) for cell in cells)
        known = bool(cells) and _heading_key(titles[j]) in ID
        if cells and words and not known and 2 * len(set(cells)) > len(cells):
            return j
    return None


def _rows_of_no_student(rows: list[Row], names: list[int], identifying: list[int]) -> list[Row]:
    """A gradebook's own rows, such as 'Points Possible'. They have no id and no address."""
    bare = [row for row in rows if identifying and not any(tidy(row.at(j)) for j in identifying)]
    found = []
    for row in bare:
        name = folded(" ".join(row.at(j) for j in names))
        has_a_mark = any(re.fullmatch(r"[\d.,%]+", tidy(cell)) for cell in row.cells)
        if name == "points possible" or (not name and row in rows[: len(bare)]):
            found.append(row)
        elif has_a_mark and row is rows[-1] and len(rows) - len(bare) > len(bare) - len(found):
            raise ParseError(
                "This last row has a number, but not the id or the address that the others have. "
                "If it is a student, fill that in. If not, delete the row.",
                row.line,
            )
    return found


def _without_header(rows: list[Row]) -> Layout:
    """One or two columns of names, perhaps with one of ids. E-mail addresses are passed over."""
    width = len(rows[0].cells) if rows else 0
    for row in rows:
        if len(row.cells) != width:
            raise ParseError(f"The rows differ in their number of cells. {ADD_HEADER}", row.line)
    if len(rows) > 2 and rows[1].line - rows[0].line > rows[2].line - rows[1].line:
        if not any("\n" in cell for cell in rows[0].cells):  # so a blank row follows it
            raise ParseError(f"This looks like a title. {ADD_HEADER}", rows[0].line)
    names, ids = [], []
    for j in range(width):
        filled = [row for row in rows if tidy(row.at(j))]
        coded = [row for row in filled if re.search(r"[\d@]", row.at(j))]
        if coded and coded == filled[1:] and filled[0] is rows[0] and width > 1:
            raise ParseError(
                f"This looks like a header in unknown words. {ADD_HEADER}", rows[0].line
            )
        if coded and coded == filled and width > 1:
            ids += [] if "@" in filled[0].at(j) else [j]
        elif filled:
            names.append(j)
    # Whole names beside other words are more likely to be beside a course than to be first names.
    beside = len(names) == 2 and any(all(" " in tidy(row.at(j)) for row in rows) for j in names)
    if rows and (len(names) not in (1, 2) or len(ids) > 1 or beside):
        raise ParseError(f"Nothing says which columns hold the names and the ids. {ADD_HEADER}")
    titles = [f"column {j + 1}" for j in range(width)]
    if names:
        titles[names[-1]] += " (no header was found)"
    return Layout(rows, titles, names, ids[0] if ids else None, has_header=False)


def _student(row: Row, layout: Layout, guessed: bool) -> Student:
    cells = [row.at(j) for j in layout.names]
    name, id = tidy(" ".join(cells)), tidy(row.at(layout.id))
    if not any(map(str.isalnum, name)):
        raise ParseError("This row has no name. Fill it in, or delete the row.", row.line)
    if re.fullmatch(NO_STUDENT, folded(name)) or _heading_key(name) in WHOLE:
        raise ParseError(f"{name!r} is not a student. Mend the row, or delete it.", row.line)
    if error := re.search(CELL_ERROR, f"{name} {id}"):
        raise ParseError(f"The spreadsheet has left the error {error[0]} here. Mend it.", row.line)
    if len(name) + len(id) > LONGEST_NAME or any(cell.strip().count("\n") > 1 for cell in cells):
        raise ParseError("This is too long for a name. Is a quotation mark astray?", row.line)
    if re.search(r"[?\ufffd]", name) or any(map(_decoded_twice, cells)):
        raise ParseError(f"Letters of {name!r} were spoilt in saving. {SAVE_AS}.", row.line)
    if guessed and not _western(" ".join(cells)):
        raise ParseError(
            f"The file is not UTF-8, and as Windows-1252 this name would be {name!r}. "
            f"{SAVE_AS}, or give its code page, as in --encoding cp1250.",
            row.line,
        )
    if re.fullmatch(r"\d([.,]\d+)?e\+\d+", id, re.IGNORECASE):
        raise ParseError(
            f"The spreadsheet has rounded an id to {id}. Format ids as text.", row.line
        )
    return Student(name, id)


def _decoded_twice(words: str) -> bool:
    """Whether this is UTF-8 that was once read as Windows-1252, as JosÃ© is."""
    for code_page in "cp1252", "latin-1":
        with suppress(UnicodeError):
            return words.strip(" ").encode(code_page).decode() != words.strip(" ")
    return False


def _western(name: str) -> bool:
    """Other code pages, read as Windows-1252, give signs, stray capitals and runs of accents."""
    odd = [c for c in name if not c.isascii() and c not in "’‘“”–´·\xa0"]
    if any(unicodedata.category(c) not in ("Ll", "Lu") or c in "ƒµ" for c in odd):
        return False
    return not re.search(r"[a-z][À-ÞŠŒŽŸ]|[À-ÿ]{4}|\b[À-ÿ]{2,}\b", name)


def _refuse_repeats(students: dict[int, Student]) -> None:
    lines: dict[str, int] = {}
    owners: dict[str, int] = {}
    for line, student in students.items():
        if (other := lines.setdefault(student.seed, line)) != line:
            raise ParseError(
                f"{student} is on line {other} too, and both would get the same problem. "
                "Delete one row, or tell them apart in a column headed ID (or named with --id).",
                line,
            )
        if student.id and (other := owners.setdefault(student.number, line)) != line:
            raise ParseError(f"The id {student.id} is on line {other} too. Mend one of them.", line)
