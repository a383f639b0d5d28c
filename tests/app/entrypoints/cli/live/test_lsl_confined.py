import os
import subprocess
import sys
from pathlib import Path

import pytest

LOOPBACK_ONLY = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def test_the_lsl_tests_pass_in_a_network_of_their_own(tmp_path):
    try:
        subprocess.run([*LOOPBACK_ONLY, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("LSL not tested: it needs `unshare` and `ip` to stay off the network")
    tests = Path(__file__).with_name("test_lsl.py")
    done = subprocess.run(
        [*LOOPBACK_ONLY, sys.executable, "-m", "pytest", "-q", f"--basetemp={tmp_path}/run", tests],
        env=os.environ | {"EEGAUTH_TEST_LOOPBACK_ONLY": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert " passed" in done.stdout
    assert "skipped" not in done.stdout
