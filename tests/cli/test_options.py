"""Options that several commands share."""

import subprocess
import sys


def test_a_second_list_of_delays_does_not_replace_the_first():
    delays = ["--delays", '[{"tau": 1, "A": -5}]', "--delays", '[{"tau": 2, "A": 0.1}]']
    command = ["certify", "-A", "-1", "--alpha", "1", "--scheme", "continuous", *delays]
    run = subprocess.run([sys.executable, "-m", "exactstab", *command], capture_output=True)
    assert run.returncode == 2
    assert b"--delays is given twice" in run.stderr
