"""The hub of classroom/jupyterhub_config.py on loopback, for its tests and its benchmark.

Two things are swapped, since both need accounts on the machine. A dummy takes the place of PAM, and
every student's server runs as whoever runs the test, in a home of its own.
"""

import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

import requests

from tests.support.jupyterlab import free_ports, write_settings

ROOT = Path(__file__).resolve().parents[2]
CONFIG = ROOT / "classroom" / "jupyterhub_config.py"
FOLDER = "qpedu-lessons"
PATIENCE = 300  # seconds
SWAPS = """
exec(open({config!r}, encoding="utf-8").read())
c.JupyterHub.authenticator_class = "dummy"
c.DummyAuthenticator.password = {password!r}
c.Authenticator.allow_all = False
c.Authenticator.allowed_users = {students!r}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {homes!r}
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.api_tokens = {tokens!r}
import os
for flag in os.environ["CULLING"].split():
    command = c.JupyterHub.services[0]["command"]
    command[[each.split("=")[0] for each in command].index(flag.split("=")[0])] = flag
c.Spawner.args += ["--allow-root", "--LabApp.expose_app_in_browser=True"]
c.Spawner.environment["JUPYTERLAB_SETTINGS_DIR"] = {settings!r}
"""


def lacking():
    """What must be installed before a hub can run, or nothing."""
    if not find_spec("jupyterhub") or not shutil.which("configurable-http-proxy"):
        return "a hub needs jupyterhub and configurable-http-proxy: `make test-class` installs them"


class Hub:
    def __init__(self, folder, students, release=ROOT):
        """`release` is a folder with the package and the lessons in it."""
        self.folder, self.release, ports = folder, release, free_ports(3)
        self.host = f"127.0.0.1:{ports[0]}"
        self.address, self.password = f"http://{self.host}", secrets.token_hex(16)
        self.tokens = {name: secrets.token_hex(16) for name in students}
        write_settings(folder / "settings")
        swaps = SWAPS.format(
            config=str(CONFIG),
            password=self.password,
            students=set(students),
            homes=str(self.home("{username}")),
            ports=ports,
            tokens={token: name for name, token in self.tokens.items()},
            settings=str(folder / "settings"),
        )
        (folder / "swapped.py").write_text(swaps, encoding="utf-8")

    def home(self, student):
        return self.folder / "homes" / student

    def ask(self, student, method, path, **options):
        """A request that bears this student's token."""
        with requests.Session() as session:
            session.trust_env = False  # no web proxy stands between us and loopback
            session.headers["Authorization"] = f"token {self.tokens[student]}"
            return session.request(method, self.address + path, timeout=PATIENCE, **options)

    @contextmanager
    def running(self, *culling):
        """When the hub stops, it stops its proxy and the students' servers.

        `culling` has flags that take the place of the culler's own.
        """
        command = [sys.executable, "-m", "jupyterhub", "-f", "swapped.py"]
        env = os.environ | {"PYTHONPATH": str(self.release), "CULLING": " ".join(culling)}
        with open(self.folder / "hub.log", "a") as log:
            self.process = subprocess.Popen(
                command, cwd=self.folder, env=env, stdout=log, stderr=log
            )
        try:
            self.wait_until(lambda: self.ask(next(iter(self.tokens)), "GET", "/hub/api/user").ok)
            yield self
        finally:
            self.process.terminate()
            self.process.wait(PATIENCE)

    def start_server(self, student):
        """As logging in would, with no browser."""
        self.ask(student, "POST", f"/hub/api/users/{student}/server").raise_for_status()
        status = f"/user/{student}/api/status"
        self.wait_until(
            lambda: self.ask(student, "GET", status, allow_redirects=False).status_code == 200
        )

    def wait_until(self, ready):
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(requests.ConnectionError):
                if ready():
                    return
            time.sleep(0.3)
        raise AssertionError((self.folder / "hub.log").read_text()[-5000:])
