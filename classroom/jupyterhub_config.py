"""JupyterHub for a class on one Linux machine. docs/hosting.md says how to set it up.

Students log in with their accounts on the machine, and each one's server runs as that account.
"""

import sys

from qpedu.teaching.copy_and_launch import FIRST, NO_DELAY

c = get_config()  # noqa: F821 (JupyterHub provides it)

GROUP = "qpedu"  # only members of this Unix group may log in
FOLDER = "qpedu-lessons"  # in each student's home
MINUTE = 60

c.JupyterHub.authenticator_class = "pam"
c.PAMAuthenticator.allowed_groups = {GROUP}
c.JupyterHub.spawner_class = "localprocess"

# Passwords must not cross a network in the clear, so only this machine can reach the hub.
# Put a web server with HTTPS in front of it.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"

# Each start copies in the lessons that are missing or untouched, and keeps the rest. The student's
# own account does it, not the hub's, which a link in the folder could lead to write anywhere.
# If the copy fails, as on a full disk, the server still starts. -P stops a file in the student's
# home from being imported in place of a package.
START = f"""
mkdir -p -m 700 "$HOME/{FOLDER}"
"$0" -P -m qpedu lab "$HOME/{FOLDER}" --no-launch
exec "$0" -P -m jupyterhub.singleuser "$@"
"""
c.Spawner.cmd = ["/bin/sh", "-c", START, sys.executable]
c.Spawner.default_url = f"/lab/tree/{FOLDER}/{FIRST}"
c.Spawner.disable_user_config = True
c.Spawner.args = [
    NO_DELAY,  # as `qpedu lab` does
    "--LabApp.extension_manager=readonly",
    # Every lesson that has been opened holds a kernel, and so memory, until it is stopped.
    f"--MappingKernelManager.cull_idle_timeout={60 * MINUTE}",
    "--MappingKernelManager.cull_connected=True",
    f"--ServerApp.shutdown_no_activity_timeout={60 * MINUTE}",
]
# The matrices are small, and a class has more students than the machine has cores.
c.Spawner.environment = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

# A whole class logs in at the start of the hour.
c.Spawner.http_timeout = 5 * MINUTE
c.JupyterHub.concurrent_spawn_limit = 40
