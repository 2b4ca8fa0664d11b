import subprocess
import sys

import psutil
import pytest

from app.files import limits
from app.files.formats.converter import _CONVERTER
from tests.app.files.exports import refusal, traffic, workbook
from tests.support.processes import is_alive, until

MEMORY = 2**32
# The converter shares this reader's standard input, and waits there for its workbook.
READER = f"""
import json, os, subprocess, sys
subprocess.run([sys.executable, "-P", sys.argv[1], json.dumps([os.getpid(), None, 1, 1, {MEMORY}])])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux ends a process with its parent.")
def test_the_converter_dies_with_a_read_that_is_killed():
    command = [sys.executable, "-c", READER, _CONVERTER]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as reader:
        (converter,) = until(psutil.Process(reader.pid).children)
        until(lambda: converter.rlimit(psutil.RLIMIT_AS)[0] == MEMORY)
        reader.kill()
        until(lambda: not is_alive(converter))


def test_a_workbook_that_runs_out_of_time_is_not_called_too_large(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", 0)
    assert "more than 0 seconds to open" in str(refusal(traffic, workbook(Data=[[1]])))
