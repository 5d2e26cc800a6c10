"""The released commits, as git has them."""

import subprocess
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
LINES = (HERE / "commits.txt").read_text(encoding="utf-8").splitlines()
RELEASES = [line.split() for line in LINES if line.strip() and not line.startswith("#")]
COMMITS = [commit for commit, *_ in RELEASES]
PROMISES_EVERY_NAME = {commit for commit, *marks in RELEASES if "every-name" in marks}


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT, stderr=subprocess.PIPE)


def archive(commit):
    """The commit's package, lessons, assignments and manual."""
    try:
        git("cat-file", "-e", f"{commit}^{{commit}}")
    except (OSError, subprocess.CalledProcessError):
        message = (
            f"git cannot find the released commit {commit[:7]} here. These tests need git and "
            "a clone with its whole history. In a shallow one, run `git fetch --unshallow`."
        )
        raise pytest.fail.Exception(message, pytrace=False) from None
    present = git("ls-tree", "--name-only", commit).decode().split()
    wanted = {"qpedu", "notebooks", "classroom", "docs", "README.md"}.intersection(present)
    return ZipFile(BytesIO(git("archive", "--format=zip", commit, *wanted)))
