import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
COMMAND = Path(sys.executable).parent / "hullmark"
BANK = {"inputs": ["staff", "rent"], "outputs": ["loans", "deposits"]}
GREEN = {"inputs": ["labour", "capital"], "outputs": ["value_added"]}
# A job on `farms(5000, 1)` with these options takes hours.
ENDLESS = {"procedure": "standard", "solver": "highs-dual", "bootstrap": {"replications": 100_000}, "threads": 1}
# Only a deadline, which no test comes near unless it is about to fail.
PATIENCE_SECONDS = 120


def ladder(count=6):
    """One input and one output. Under constant returns the efficiencies are 1, 1/2, 1/3 and so on."""
    return pd.DataFrame({"staff": np.arange(1.0, count + 1) * 2, "loans": np.full(count, 5.0)})


def ladder_scores(count=6):
    return 1 / np.arange(1, count + 1)


LADDER = {"inputs": ["staff"], "outputs": ["loans"], "rts": "crs"}


def farms(count, seed):
    """Two inputs and two outputs, under a Cobb-Douglas frontier."""
    random = np.random.default_rng(seed)
    inputs, mix = random.uniform(1, 10, (count, 2)), random.uniform(0.2, 1.3, count)
    size = (inputs**0.4).prod(axis=1) * np.exp(-np.abs(random.normal(0, 0.3, count)))
    return pd.DataFrame(np.c_[inputs, size * np.cos(mix), size * np.sin(mix)], columns=["x1", "x2", "y1", "y2"])


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


class Service:
    def __init__(self, folder, *flags):
        self.folder, self.flags, self.address = folder, flags, "127.0.0.1:0"

    def command(self, *arguments):
        return subprocess.check_output([COMMAND, *arguments, "--data-dir", self.folder / "data"], text=True).strip()

    def start(self):
        log = self.folder / "log"
        with log.open("w") as file:
            arguments = ["serve", "--listen", self.address, "--data-dir", self.folder / "data", *self.flags]
            self.process = subprocess.Popen([COMMAND, *arguments], stderr=file)
        self.address = until(lambda: re.search(r"listening on http://(\S+) ", log.read_text()))[1]
        self.url = f"http://{self.address}"

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
