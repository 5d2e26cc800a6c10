"""One student's question sheet and key, as files of Markdown and LaTeX."""

import warnings
from hashlib import sha256

from qpedu.model.text import markup
from qpedu.model.text.markup import Block, Heading
from qpedu.teaching.homework import name_image
from qpedu.teaching.homework.questions import Contents
from qpedu.teaching.homework.student import Student

LINE = 40  # ems: a drawn name that is wider than this is shrunk


def stem(student: Student, n: int, character: str) -> str:
    """The name of a student's files, which ends in a code that stands for the problem.

    So names that differ in nothing that a disk can tell still get their own files, none is a
    reserved name such as CON, and a key always belongs to the sheet of the same name.
    """
    code = sha256(f"{student.seed}/{n}/{character}".encode()).hexdigest()[:8]
    return f"{student.slug}-{code}"


def files(student: Student, name: str, title: str, contents: Contents) -> dict[str, bytes]:
    """The files by their paths. `name` is their stem."""
    code = name.rpartition("-")[2]
    picture = f"pictures/{code}.png"
    written = {f"keys/{picture}": contents.picture}
    pictures: dict[str, bytes] = {}
    tex_title, tex_name = _lettered(title, pictures), _lettered(str(student), pictures)
    number = f"Sheet {code}"
    for folder, kind in ("questions", ""), ("keys", "Key: "):
        markdown = [markup.markdown([Heading(kind + title, 1), f"Name: {student}", number])]
        latex = [markup.PREAMBLE, r"\setlength{\parskip}{1ex}", markup.FIT]
        latex += [rf"\section*{{{kind}{tex_title}}}", f"Name: {tex_name}", number]
        markdown.append(markup.markdown(contents.questions))
        latex.append(_latex(*contents.questions))
        if folder == "keys":
            shown = Heading("The picture"), contents.caption
            markdown += [markup.markdown(shown), f"![{contents.caption}]({picture})\n"]
            latex += [_latex(*shown), rf"\qpfit{{\includegraphics[width=9cm]{{{picture}}}}}"]
            markdown.append(markup.markdown(contents.working))
            latex.append(_latex(*contents.working))
        written[f"{folder}/{name}.md"] = "\n".join(markdown).encode()
        written[f"{folder}/{name}.tex"] = "\n\n".join([*latex, "\\end{document}\n"]).encode()
        written |= {f"{folder}/{path}": png for path, png in pictures.items()}
    return written


def _latex(*blocks: Block) -> str:
    return markup.latex(blocks, body_only=True).removeprefix(markup.FIT).strip()


def _lettered(words: str, pictures: dict[str, bytes]) -> str:
    """LaTeX that shows the words rightly, or admits that it cannot. It may add to `pictures`."""
    if name_image.can_typeset(words):
        return _latex(words)
    if (drawn := name_image.drawn(words)) is None:
        warnings.warn(
            f"pdflatex cannot print {words}, and this computer cannot draw it. The LaTeX has its "
            "letters' Unicode numbers and a line to write it on. The Markdown has it as it is.",
            stacklevel=2,
        )
        spelt = _latex(f"(in Unicode: {name_image.spelt_out(words)})")
        return r"\rule{6cm}{0.4pt} " + spelt.replace(")(", r")\allowbreak(")
    png, width, depth = drawn
    path = f"pictures/words-{sha256(words.encode()).hexdigest()[:12]}.png"
    pictures[path] = png
    scale = min(0.9, LINE / width)  # the usual fonts for the screen look larger than LaTeX's
    image = rf"\includegraphics[width={scale * width:.2f}em]{{{path}}}"
    return rf"\raisebox{{{-scale * depth:.2f}em}}{{{image}}}"
