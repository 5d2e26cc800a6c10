"""The static site: built from a real lesson, and read in Chromium with no network."""

import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from qpedu import QPError
from qpedu.cli import main
from qpedu.teaching.site import export, to_html, run_notebook
from tests.conftest import unavailable
from tests.support.jupyterlab import LESSONS, browser_page, chromium

# One worker takes all of these, so that the site is exported once.
pytestmark = pytest.mark.xdist_group("export")

LESSON = "05_working_sets"
SECOND = [
    new_markdown_cell(f"# Second\n\n[back]({LESSON}.ipynb#Exercises) [data](data.txt) [x](no)"),
    new_code_cell("print(open('data.txt').read()); open('data.txt', 'w').close()"),
    new_code_cell("1 / 0", metadata={"tags": ["raises-exception"]}),
    new_code_cell(
        "import qpedu\nfrom qpedu.problems.examples import pentagon\n"
        "scene = qpedu.views.BarrierScene(pentagon, mu=1)\n"
        "scene.knobs[scene.main].values = [0.1, 1, 10]\nqpedu.explore(scene)"
    ),
]  # fmt: skip


def lessons(folder, **notebooks):
    folder.mkdir(exist_ok=True)
    for name, cells in notebooks.items():
        nbformat.write(new_notebook(cells=cells), folder / f"{name}.ipynb")
    return folder


def playing(page):
    """Wait until every widget's still picture has given way to its recording."""
    page.wait_for_function("!document.querySelector('.qpedu-canvas > img')")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    source = lessons(tmp_path_factory.mktemp("lessons"), second=SECOND)
    shutil.copy(LESSONS / f"{LESSON}.ipynb", source)
    (source / "data.txt").write_text("<b>kept</b>")
    before, target = contents(source), tmp_path_factory.mktemp("a site")
    assert main(["export", str(target), "--lessons", str(source)]) == 0
    assert contents(source) == before
    return target


@pytest.fixture(scope="module")
def browser():
    if not chromium():
        unavailable("Chromium is not installed")
    with browser_page() as page:
        yield page


@pytest.fixture
def page(browser, site):
    """The lesson, reached from the index. Anything but a file of the site fails the test."""
    faults = []
    browser.context.set_offline(True)
    browser.on("request", lambda r: r.url.startswith(site.as_uri()) or faults.append(r.url))
    browser.on("pageerror", lambda error: faults.append(error))
    browser.set_viewport_size({"width": 1280, "height": 720})
    browser.goto((site / "index.html").as_uri())
    browser.get_by_role("link", name="Working sets").click()
    browser.wait_for_url(f"**/{LESSON}.html")
    yield browser
    assert faults == []


@pytest.fixture
def no_kernel(monkeypatch):
    monkeypatch.setattr(run_notebook, "run", lambda path: nbformat.read(path, 4))


@pytest.mark.browser
def test_mathematics_is_typeset(page):
    words = page.locator("main").inner_text()
    assert page.locator("math").count() > 50 and "$" not in words and r"\lambda" not in words
    above, below = (
        e.bounding_box() for e in page.locator(".display mfrac").first.locator("> *").all()
    )
    assert above["y"] + above["height"] <= below["y"]
    matrix = page.locator(".prose .display", has=page.locator("mtable")).first
    bracket, rows = (matrix.locator(tag).first.bounding_box() for tag in ("mo", "mtable"))
    assert bracket["height"] > 0.7 * rows["height"]


@pytest.mark.browser
def test_pictures_load_and_are_described(page):
    playing(page)
    found = page.evaluate("[...document.images].map(image => [image.naturalWidth, image.alt])")
    pictures = "all => all.map(picture => [picture.clientWidth, picture.ariaLabel])"
    found += page.locator(".qpedu-picture").evaluate_all(pictures)
    assert len(found) >= 4 and all(width > 300 and len(alt) > 20 for width, alt in found)


@pytest.mark.browser
def test_sliders_change_the_picture_and_the_numbers(page):
    def slide(act):
        widget = page.locator(".widget", has=page.locator("input")).first
        image, panel = widget.locator(".qpedu-picture"), widget.locator(".qpedu-panel")
        before = image.screenshot(), panel.inner_text()
        act(widget)
        assert image.screenshot() != before[0] and panel.inner_text() != before[1]
        return widget.locator("output").inner_text(), panel.inner_text()

    readout, words = slide(lambda widget: widget.locator("input").press("End"))
    assert readout == "6" and "(7/2, 5/2)" in words
    page.locator("[rel=next]").click()
    page.wait_for_url("**/second.html")
    readout, words = slide(lambda widget: widget.get_by_label("Previous").click())
    assert readout == "0.1" and "μ = 0.1" in words


@pytest.mark.browser
def test_solutions_unfold(page):
    solutions = page.locator("details", has=page.locator("summary", has_text="Solution"))
    solution = solutions.filter(has=page.locator("math")).first
    inside = solution.locator("math").first, solution.locator(".code .mi").first
    assert not any(part.is_visible() for part in inside)
    solution.locator("summary").click()
    assert all(part.is_visible() for part in inside)


@pytest.mark.browser
def test_a_phone_need_not_scroll_sideways(page):
    playing(page)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_every_link_leads_somewhere(site):
    pages = {
        p.name: BeautifulSoup(p.read_text("utf-8"), "html.parser") for p in site.glob("*.html")
    }
    for page in pages.values():
        assert all((site / a["href"].partition("#")[0]).exists() for a in page("a"))
    second, first = pages["second.html"], pages[f"{LESSON}.html"]
    assert second.find("a", string="back")["href"] == f"{LESSON}.html#Exercises"
    assert first.find(id="Exercises") and not first.find(rel="prev") and second.find(rel="prev")
    assert (site / second.find("a", string="data")["href"]).read_text() == "<b>kept</b>"
    assert "<b>kept</b>" in second.text and "ZeroDivisionError" in second.text


@pytest.mark.parametrize(
    "source, path",
    [
        (r"$$\begin{cases} 1 & \text{if } x < 0 \\ 2 & \text{else} \end{cases}$$", "mtd mtext"),
        ("$$\\begin{aligned} a &= b \\\\\n- c &= \\tfrac12 \\end{aligned}$$", "mtd mfrac"),
        (r"\begin{align*} a &= b \end{align*}", ".display mtable"),
        ("| a | b |\n|---|---|\n| $|x|$ | $a_*b_*$ |", "td + td msub"),
        ("<details><summary>$x$</summary>\n\nSo $x_1$.\n\n</details>", "details p msub"),
    ],
)
def test_formulas_are_found_everywhere(source, path):
    assert BeautifulSoup(to_html.markdown(source), "html.parser").select(path)


def test_dollars_that_are_not_mathematics():
    assert "<math" not in to_html.markdown("`$a$` costs \\$1 or \\$2\n\n```\n$b$\n```")
    assert "<math" not in to_html.html("<td><span>$</span>a<span>$</span></td><pre>$a$</pre>")
    assert "<math" in to_html.html("<td>$a &lt; b$</td>")


def test_a_bad_formula_is_named(tmp_path, no_kernel):
    source = lessons(tmp_path / "in", one=[new_markdown_cell("# A"), new_markdown_cell(r"$\nope$")])
    with pytest.raises(QPError, match=r"one.ipynb, cell 2: cannot convert the formula \$\\nope"):
        export(source, tmp_path / "out")


@pytest.mark.parametrize("fault", ["1 / 0", "type('T', (), {'_repr_html_': lambda _: 1 / 0})()"])
def test_a_failing_cell_is_named_and_nothing_is_written(tmp_path, fault):
    source = lessons(tmp_path / "in", one=[new_markdown_cell("# A"), new_code_cell(fault)])
    with pytest.raises(QPError, match=r"one.ipynb, cell 2 .* ZeroDivisionError"):
        export(source, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_only_our_own_untouched_files_are_replaced(tmp_path, no_kernel, capsys):
    cells, target = [new_markdown_cell("# A")], tmp_path / "out"
    source = lessons(tmp_path / "in", one=cells, two=cells, three=cells)
    export(source, target)
    assert "[3/3] two.ipynb" in capsys.readouterr().err
    for name in "notes.txt", "assets/mine.png", "three.html":
        (target / name).write_text("mine")
    before = contents(target)
    with pytest.raises(QPError, match="three.html is your own"):
        export(source, target)
    assert contents(target) == before
    (source / "two.ipynb").unlink()
    (source / "three.ipynb").unlink()
    export(lessons(source, one=[new_markdown_cell("# Changed")]), target)
    assert "Changed" in (target / "one.html").read_text("utf-8")
    assert not (target / "two.html").exists() and [*contents(target).values()].count(b"mine") == 3


def test_bad_folders_are_explained(tmp_path):
    with pytest.raises(QPError, match="no notebooks"):
        export(tmp_path / "missing", tmp_path / "out")
    (tmp_path / "one.ipynb").write_text("not JSON")
    with pytest.raises(QPError, match="is a file"):
        export(tmp_path, tmp_path / "one.ipynb")
    with pytest.raises(QPError, match="not a notebook"):
        export(tmp_path, tmp_path / "out")
