"""JupyterHub for a class on one Linux machine. docs/hosting.md says how to set it up.

Students log in with their accounts on the machine, and each one's server runs as that account.
"""

import sys

from qpedu.teaching import server_connection
from qpedu.teaching.copy_and_launch import FIRST

c = get_config()  # noqa: F821 (JupyterHub provides it)

GROUP = "qpedu"  # only members of this Unix group may log in
FOLDER = "qpedu-lessons"  # in each student's home
MINUTE = 60
HOUR = 60 * MINUTE

c.JupyterHub.authenticator_class = "pam"
c.PAMAuthenticator.allowed_groups = {GROUP}
c.PAMAuthenticator.pam_normalize_username = True  # or an account named Anna could not log in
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
    f"--config={server_connection.__file__}",  # quicker widgets, as under `qpedu lab`
    # A kernel listens on ports that every account on the machine can reach.
    "--MappingKernelManager.transport_encryption=required",
    "--LabApp.extension_manager=readonly",
    # Every lesson that has been opened holds a kernel, and so memory, until it is stopped.
    f"--MappingKernelManager.cull_idle_timeout={HOUR}",
    "--MappingKernelManager.cull_connected=True",
]
# If nbgrader is installed here too, a student's server has no use for its extensions.
for part in "formgrader", "validate_assignment", "assignment_list", "course_list":
    c.Spawner.args.append(
        f"--ServerApp.jpserver_extensions=nbgrader.server_extensions.{part}=False"
    )
# The matrices are small, and a class has more students than the machine has cores.
c.Spawner.environment = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

# Stop a server after two idle hours. An open terminal, a tab that polls or an endless loop can
# count as activity, so stop it after twelve hours in any case.
IDLE, OLDEST = 2 * HOUR, 12 * HOUR
CULLER = [sys.executable, "-m", "jupyterhub_idle_culler", f"--cull-every={10 * MINUTE}"]
c.JupyterHub.services = [
    {"name": "culler", "command": [*CULLER, f"--timeout={IDLE}", f"--max-age={OLDEST}"]}
]
c.JupyterHub.load_roles = [
    {
        "name": "culler",
        "services": ["culler"],
        "scopes": ["list:users", "read:users:activity", "read:servers", "delete:servers"],
    }
]

# A whole class logs in at the start of the hour. A student past this limit is told to try again.
c.Spawner.http_timeout = 5 * MINUTE
c.JupyterHub.concurrent_spawn_limit = 200
