"""Work that would take hours shows a bar, lets other threads run, and stops on Ctrl-C."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import requests
from support import ENDLESS, PATIENCE_SECONDS, farms

import hullmark

# The other thread needs the GIL to speak, and waits until the engine is surely at work.
SCRIPT = f"""
import sys, threading, time
import hullmark
from support import farms
run = hullmark.Client(sys.argv[1]).run if sys.argv[1] else hullmark.run
threading.Timer(1.5, print, ["another thread ran"], dict(flush=True)).start()
try:
    run(farms(5000, 1), progress=True, name="endless", **{ENDLESS})
except KeyboardInterrupt:
    # The engine's threads must stop too, and not only the wait for them.
    while True:
        used = time.process_time()
        time.sleep(0.2)
        if time.process_time() - used < 0.01:
            break
    print("stopped, and then scored", len(run(farms(50, 1)).units))
"""


def interrupt_at_the_bar(url):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SCRIPT, url], env=environment, **pipes) as process:
        try:
            shown = b""
            while b"%|" not in shown:
                shown += (more := process.stderr.read1())
                assert more, shown.decode()
            assert process.stdout.readline() == b"another thread ran\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=PATIENCE_SECONDS)[0] == b"stopped, and then scored 50\n"
        finally:
            process.kill()


def test_ctrl_c_stops_the_engine():
    interrupt_at_the_bar("")


def test_ctrl_c_cancels_the_job_on_the_service(service):
    interrupt_at_the_bar(service.url)
    jobs = requests.get(f"{service.url}/v1/jobs").json()["items"]
    assert [job["status"] for job in jobs if job["spec"].get("name") == "endless"] == ["cancelled"]


def test_a_time_limit_ends_the_job_and_a_script_sees_no_bar(run, capfd):
    with pytest.raises(hullmark.Error) as caught:
        run(farms(5000, 1), time_limit=1.3, **ENDLESS)
    assert caught.value.code == "time_limit"
    assert capfd.readouterr().err == ""
