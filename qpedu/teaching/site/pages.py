"""Executed notebooks as linked pages."""

import re
from base64 import b64decode
from dataclasses import dataclass
from hashlib import sha256
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup
from pygments.formatters import HtmlFormatter

from qpedu.errors import QPError
from qpedu.teaching.site import notices, to_html
from qpedu.teaching.site.record_widgets import FRAMES
from qpedu.teaching.site.run_notebook import tags, uncolored

HERE = Path(__file__).parent
WIDGETS = HERE.parent.parent / "views" / "widgets"
COURSE = "Quadratic programming"
WIDE = 640  # pixels: a wider picture has its panel underneath
SHEETS = "picture.css", "canvas.css"  # shared with the widgets, like the scripts
SCRIPTS = "picture.js", "gestures.js"
PICTURES = {"image/png": ".png", "image/jpeg": ".jpg", "image/gif": ".gif"}


@dataclass(frozen=True)
class Lesson:
    """All but `address` are HTML."""

    address: str
    title: str
    opening: str  # the first paragraph, for the index
    sections: str
    body: str


class Site:
    """Collects the site's files in memory, by name."""

    def __init__(self, source: Path, names: list[str]) -> None:
        self.source, self.names = source, names
        self.lessons, self.files = list[Lesson](), dict[str, bytes]()

    def add(self, name: str, notebook: Any) -> None:
        """Convert one executed notebook."""
        cells = []
        for number, cell in enumerate(notebook.cells, 1):
            try:
                cells.append(self._cell(cell))
            except QPError as error:
                raise QPError(f"{name}.ipynb, cell {number}: {error}") from None
        cells = notices.added(cells, [_recording(cell) for cell in notebook.cells])
        page: Any = BeautifulSoup("\n".join(cells), "html.parser")
        for last in page.select(".prose:last-child > p:last-child"):
            if any(re.search("^←|→$", link.text) for link in last("a")):
                last.decompose()  # the page has its own previous and next
        self._relink(page)
        for heading in page(re.compile("^h[1-6]$")):
            heading["id"] = heading.text.replace(" ", "-")  # the anchor that Jupyter gives it
        for table in page.select(".prose table"):
            table.wrap(page.new_tag("div", attrs={"class": "scrolls"}))
        sections = [f'<a href="#{quote(h["id"])}">{h.decode_contents()}</a>' for h in page("h2")]
        title = page.h1.decode_contents() if page.h1 else escape(name)
        opening = str(page.select_one(".prose > p") or "")
        address = quote(f"{name}.html")
        self.lessons.append(Lesson(address, title, opening, "".join(sections), str(page)))

    def finish(self) -> dict[str, bytes]:
        """Every file: the lessons with their links to one another, the index, and the assets."""
        written = {"index.html": _page(COURSE, "", _index(self.lessons))}
        for k, lesson in enumerate(self.lessons):
            turns = [
                f'<a rel="{rel}" href="{other.address}"><small>{word}</small>{other.title}</a>'
                for rel, word, j in [("prev", "← Previous", k - 1), ("next", "Next →", k + 1)]
                for other in self.lessons[max(j, 0) : j + 1]
            ]
            body = f'{notices.PAGE}{lesson.body}<nav class="turn">{"".join(turns)}</nav>'
            written[unquote(lesson.address)] = _page(lesson.title, lesson.sections, body)
        colors = HtmlFormatter(style="default").get_token_style_defs(".code")
        written["assets/site.css"] = "\n".join([*colors, _joined(SHEETS, "site.css")])
        written["assets/site.js"] = _joined(SCRIPTS, "site.js")
        return self.files | {name: words.encode() for name, words in written.items()}

    def _cell(self, cell: Any) -> str:
        if cell.cell_type == "markdown":
            source = cell.source
            for name, data in cell.get("attachments", {}).items():
                for kind in PICTURES.keys() & data.keys():
                    kept = self._keep(b64decode(data[kind]), PICTURES[kind])
                    source = source.replace(f"attachment:{name}", kept)
            return f'<div class="prose">{to_html.markdown(source)}</div>'
        if cell.cell_type != "code" or not cell.source.strip():
            return ""
        if "exercise" in tags(cell):  # its output only says "run the cell again"
            return to_html.code(cell.source) + notices.EXERCISE
        shown = "".join(f'<div class="output">{self._output(each)}</div>' for each in cell.outputs)
        return to_html.code(cell.source) + shown

    def _output(self, output: Any) -> str:
        data = output.get("data", {})
        if FRAMES in data:
            return self._widget(data[FRAMES])
        for kind in [kind for kind in [*PICTURES, "image/svg+xml"] if kind in data][:1]:
            hints = output.metadata.get(kind, {})
            content = b64decode(data[kind]) if kind in PICTURES else data[kind].encode()
            address = self._keep(content, PICTURES.get(kind, ".svg"))
            alt = escape(hints.get("alt") or data.get("text/plain", "A picture"))
            width = f' width="{escape(str(hints["width"]))}"' if "width" in hints else ""
            return f'<img src="{address}" alt="{alt}"{width}>'
        if "text/html" in data:
            return to_html.html(data["text/html"])
        if words := data.get("text/markdown") or data.get("text/latex"):
            return to_html.markdown(words)
        words = output.get("text") or data.get("text/plain", "")
        words = f"{output.ename}: {output.evalue}" if output.output_type == "error" else words
        return f"<pre>{escape(uncolored(words).rstrip())}</pre>"

    def _widget(self, recording: dict[str, Any]) -> str:
        """A still picture and its panel, which site.js replaces by the recording."""
        address, (width, height) = self._keep(b64decode(recording["png"]), ".png"), recording["size"]
        label, controls = escape(recording["slider"]), ""
        if label:
            controls = f"""<div class="controls" hidden><b>{label}</b>
<button data-by="-1" aria-label="Previous">‹</button>
<input type="range" aria-label="{label}" autocomplete="off">
<button data-by="1" aria-label="Next">›</button><output></output></div>"""
        flags = "".join(f" data-{name}" for name in ("turns", "restarts") if recording[name])
        return f"""<figure class="widget"{flags}>
<figcaption>{escape(notices.caption(recording))}</figcaption>{controls}
<div class="qpedu-canvas{" qpedu-wide" if width > WIDE else ""}" style="--qpedu-width:{width}px">
<img src="{address}" alt="{escape(recording["caption"])}" width="{width}" height="{height}">
<div class="qpedu-panel">{recording["panel"]}</div></div>
<script type="text/plain">{recording["packed"]}</script></figure>"""

    def _relink(self, page: Any) -> None:
        """A link to a lesson goes to its page, and a file beside the lessons is taken along."""
        for tag in page.select("a[href], img[src]"):
            key = "href" if tag.name == "a" else "src"
            link = urlsplit(tag[key])
            if link.scheme or link.netloc or not link.path or link.path in self.files:
                continue
            file = (self.source / unquote(link.path)).resolve()
            if file.suffix == ".ipynb" and file.stem in self.names:
                tag[key] = link._replace(path=quote(f"{file.stem}.html")).geturl()
            elif file.is_file() and file.is_relative_to(self.source.resolve()):
                tag[key] = quote(self._keep(file.read_bytes(), f"-{file.name}"))
            elif tag.name == "a":
                tag.unwrap()  # it would lead nowhere

    def _keep(self, content: bytes, ending: str) -> str:
        name = f"assets/{sha256(content).hexdigest()[:16]}{ending}"
        self.files[name] = content
        return name


def _recording(cell: Any) -> dict[str, Any] | None:
    """The recording of the widget that a cell shows, if it shows one."""
    shown = (output.get("data", {}).get(FRAMES) for output in cell.get("outputs", ()))
    return next(filter(None, shown), None)


def _joined(shared: tuple[str, ...], own: str) -> str:
    paths = [*(WIDGETS / name for name in shared), HERE / own]
    return "\n".join(path.read_text("utf-8") for path in paths)


def _index(lessons: list[Lesson]) -> str:
    cards = "\n".join(
        f'<li><a href="{each.address}">{each.title}</a>{each.opening}</li>' for each in lessons
    )
    return f"""<h1>{COURSE}</h1>
<p>How solvers work, one visible step at a time. Read the lessons here, move their sliders and
drag their starts. To run the code, use every control and have your answers checked, install qpedu
and run <code>qpedu&nbsp;lab</code>.</p><ol class="lessons">{cards}</ol>"""


def _page(title: str, sections: str, body: str) -> str:
    words = escape(BeautifulSoup(f"<p>{title}</p>", "html.parser").text)
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{words}</title><link rel="icon" href="data:,">
<link rel="stylesheet" href="assets/site.css"><script defer src="assets/site.js"></script></head>
<body><header><a href="index.html"><b>qpedu</b> All lessons</a></header>
<div class="page"><nav class="sections" aria-label="On this page">{sections}</nav>
<main>{body}</main></div></body></html>
"""
