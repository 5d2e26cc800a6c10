"""A student's name as a seed, in a file's name, and in a spreadsheet's cell."""

import re
import unicodedata
from dataclasses import dataclass

LONGEST_SLUG = 40  # letters of up to four bytes each, and a file's name may have 255 bytes
JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and in Indian scripts
# Marks that a word processor swaps for one another, and Turkish ı, whose capital is a plain I.
ALIKE = str.maketrans("’‘ʼ`‐‑–—ı,", "''''----i ", JOINERS)


@dataclass(frozen=True)
class Student:
    name: str
    id: str = ""

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.id else self.name

    @property
    def number(self) -> str:
        """The id in one form. A spreadsheet may turn 0042 into 42 or 42.0, and 1042 into 1,042."""
        id = folded(self.id)
        if re.fullmatch(r"\d{1,3}([ .']\d{3})+", id):
            id = re.sub(r"\D", "", id)
        return re.sub(r"^0*(\d+?)([ .]0+)?$", r"\1", id)  # folding makes a comma a space

    @property
    def seed(self) -> str:
        """What `homework` is given. A change to this would change homework already set."""
        return f"{folded(self.name)}/{self.number}" if self.id else folded(self.name)

    @property
    def slug(self) -> str:
        """The seed's letters and digits, with hyphens between the words, for a file's name."""
        bare = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", unicodedata.normalize("NFD", self.seed))
        kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in bare)
        slug = unicodedata.normalize("NFC", "-".join(kept.split()))
        return slug[:LONGEST_SLUG].strip("-") or "student"


def tidy(words: str) -> str:
    """The words on one line, with single spaces and nothing invisible."""
    spaced = re.sub(r"\s", " ", words)
    seen = (c for c in spaced if c in JOINERS or unicodedata.category(c) not in ("Cc", "Cf", "Cs"))
    return unicodedata.normalize("NFC", " ".join("".join(seen).split()).strip(JOINERS + " "))


def folded(words: str) -> str:
    """One form for all the ways of spacing, capitalizing and encoding the same words."""
    plain = unicodedata.normalize("NFKD", tidy(words).replace("´", "'"))
    small = unicodedata.normalize("NFKD", plain.casefold()).translate(ALIKE)
    small = small.replace("i\u0307", "i")  # Turkish İ
    return tidy(re.sub(r" *([-']) *", r"\1", small))


def as_cell(words: str) -> str:
    """Text that no spreadsheet takes for a formula, even one that ends a cell at a semicolon."""
    return re.sub(r"""(^|;)(?=[\s"]*[-=+@－＝＋＠])""", r"\1'", words)
