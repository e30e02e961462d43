"""Other people's programs that some tests run. A test is skipped where one is missing, which in CI is a failure."""

import shutil

import pytest


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")
