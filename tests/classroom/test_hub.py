"""Two students on the hub, each in a browser of their own."""

import json
import runpy
import shutil
import stat
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
from traitlets.config import Config

from qpedu.teaching.copy_and_launch import FIRST
from tests.classroom.hub import CONFIG, FOLDER, ROOT, Hub, lacking
from tests.conftest import unavailable
from tests.support.jupyterlab import IDLE, PATIENCE, Lab, browser_page, chromium, expect

SECOND = "01_geometry.ipynb"
NOTE = "Ann was here"


@pytest.mark.classroom
def test_the_shipped_settings_let_in_only_the_group(monkeypatch):
    if reason := lacking():
        unavailable(reason)
    from jupyterhub.app import JupyterHub

    hub = JupyterHub(config=runpy.run_path(str(CONFIG), {"get_config": Config})["c"])
    authenticator = hub.authenticator_class(config=hub.config)
    groups = {"Anna": [7], "eve": [8]}
    accounts = [SimpleNamespace(pw_name=name, pw_uid=k, pw_gid=0) for k, name in enumerate(groups)]
    by_name = {each.pw_name: each for each in accounts}
    monkeypatch.setattr("pwd.getpwnam", by_name.__getitem__)
    monkeypatch.setattr("pwd.getpwuid", accounts.__getitem__)
    monkeypatch.setattr("grp.getgrnam", {"qpedu": SimpleNamespace(gr_gid=7)}.__getitem__)
    monkeypatch.setattr("os.getgrouplist", lambda name, _: groups[name])
    let_in = [
        authenticator.check_allowed(authenticator.normalize_username(each)) for each in groups
    ]
    assert let_in == [True, False] and urlsplit(hub.bind_url).hostname == "127.0.0.1"


@pytest.mark.classroom
def test_jupyterhub_knows_every_setting():
    if reason := lacking():
        unavailable(reason)
    from jupyterhub.app import JupyterHub
    from jupyterhub.auth import PAMAuthenticator
    from jupyterhub.spawner import LocalProcessSpawner, Spawner

    c = runpy.run_path(str(CONFIG), {"get_config": Config})["c"]
    hub = JupyterHub(config=c)
    assert (hub.authenticator_class, hub.spawner_class) == (PAMAuthenticator, LocalProcessSpawner)
    classes = {each.__name__: each for each in (JupyterHub, PAMAuthenticator, Spawner)}
    for section, settings in c.items():
        assert not settings or set(settings) <= set(classes[section].class_trait_names(config=True))


@pytest.fixture
def hub(tmp_path):
    """A hub with a copy of the package and the lessons, so that they can be upgraded."""
    if reason := lacking() or (not chromium() and "Chromium is not installed"):
        unavailable(reason)
    for part in "qpedu", "notebooks":
        shutil.copytree(ROOT / part, tmp_path / "release" / part)
    return Hub(tmp_path, ["ann", "bob"], tmp_path / "release")


@contextmanager
def logged_in(browser, hub, student):
    """JupyterLab as the student finds it on logging in."""
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(PATIENCE)
        page = context.new_page()
        page.goto(hub.address)
        page.fill("#username_input", student)
        page.fill("#password_input", hub.password)
        page.click("#login_submit")
        page.wait_for_url(f"**/user/{student}/lab/**")
        page.wait_for_function(IDLE)
        assert page.evaluate("jupyterapp.shell.currentWidget.context.path") == f"{FOLDER}/{FIRST}"
        yield Lab(page, f"{hub.address}/user/{student}", "", hub.home(student))


def assert_shut_out(hub, lab, student, other):
    """With the student's cookies, and with the student's token."""
    for path in "lab", f"api/contents/{FOLDER}/{FIRST}", f"files/{FOLDER}/{FIRST}", "api/kernels":
        assert hub.ask(other, "GET", f"/user/{other}/{path}").status_code == 200
        assert hub.ask(student, "GET", f"/user/{other}/{path}").status_code in (403, 404)
        with lab.page.context.new_page() as tab:
            assert tab.goto(f"{hub.address}/user/{other}/{path}").status in (403, 404)


def assert_server_is_lean_and_private(hub, student):
    """It has loaded neither NumPy nor nbgrader, and its kernel's traffic is encrypted."""
    processes = psutil.Process(hub.process.pid).children(recursive=True)
    [server] = [each for each in processes if "jupyterhub.singleuser" in each.cmdline()]
    assert not [each.path for each in server.memory_maps() if "numpy" in each.path]
    assert not hub.ask(student, "GET", f"/user/{student}/formgrader/api/status").ok
    kernel = next(each for each in server.children() if "ipykernel_launcher" in each.cmdline())
    assert "curve_secretkey" in json.loads(Path(kernel.cmdline()[-1]).read_text())


@pytest.mark.classroom
def test_a_server_is_stopped_at_its_greatest_age_however_busy(hub):
    with hub.running("--max-age=1", "--cull-every=1"):
        hub.ask("ann", "POST", "/hub/api/users/ann/server").raise_for_status()
        hub.wait_until(lambda: "Culling server ann" in (hub.folder / "hub.log").read_text())
        hub.wait_until(lambda: not hub.ask("ann", "GET", "/hub/api/users/ann").json()["servers"])


@pytest.mark.classroom
def test_two_students_through_a_restart_and_an_upgrade(hub):
    shipped = hub.release / "notebooks"
    anns, bobs = (hub.home(student) / FOLDER for student in ("ann", "bob"))
    with browser_page() as page:
        browser = page.context.browser
        with hub.running(), logged_in(browser, hub, "ann") as ann:
            for lesson in shipped.glob("*.ipynb"):
                assert (anns / lesson.name).is_file()
            assert stat.S_IMODE(anns.stat().st_mode) == 0o700 and not bobs.exists()
            assert_server_is_lean_and_private(hub, "ann")

            widget = ann.run(f"{FOLDER}/{FIRST}")[0]
            before = widget.look()
            widget.drag(next(iter(widget.handles().values())), (0.4, 0.4))
            assert widget.look() != before and ann.errors() == []
            ann.page.evaluate(
                "words => jupyterapp.shell.currentWidget.model.cells.get(0)"
                ".sharedModel.setSource(words)",
                NOTE,
            )
            ann.command("docmanager:save")
            hub.wait_until(lambda: NOTE in (anns / FIRST).read_text(encoding="utf-8"))

            with logged_in(browser, hub, "bob") as bob:
                assert NOTE not in (bobs / FIRST).read_text(encoding="utf-8")
                assert_shut_out(hub, bob, "bob", "ann")
                assert_shut_out(hub, ann, "ann", "bob")
            servers = psutil.Process(hub.process.pid).children()
        assert psutil.wait_procs(servers, 60)[1] == []

        edited = (anns / FIRST).read_bytes()
        for name in FIRST, SECOND:
            (shipped / name).write_bytes((shipped / name).read_bytes() + b"\n")
        shutil.copy(shipped / SECOND, shipped / "99_new.ipynb")
        (hub.home("ann") / "numpy.py").write_text("raise SystemExit")  # and it does no harm
        with hub.running(), logged_in(browser, hub, "ann") as ann:
            assert (anns / FIRST).read_bytes() == edited
            expect(ann.page.locator(".jp-Notebook")).to_contain_text(NOTE)
            hub.start_server("bob")
            for name in SECOND, "99_new.ipynb":
                assert (anns / name).read_bytes() == (shipped / name).read_bytes()
                assert (bobs / name).read_bytes() == (shipped / name).read_bytes()
