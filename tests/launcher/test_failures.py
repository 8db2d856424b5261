from pathlib import Path

import pytest

from launcher import failures, pythons

RETRY = "WARNING: Retrying (Retry(total=0)) after connection broken by '{}': /simple/numba/\n"
NOT_FOUND = (
    "ERROR: Could not find a version that satisfies the requirement numba==0.68.1 "
    "(from versions: {})\nERROR: No matching distribution found for numba==0.68.1\n"
)
NONE_FOUND = NOT_FOUND.format("none")
OS_ERROR = "ERROR: Could not install packages due to an OSError: "


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (RETRY.format("NewConnectionError()") + NONE_FOUND, "index cannot be reached"),
        (RETRY.format("ProxyError(NewConnectionError())") + NONE_FOUND, "The proxy"),
        (RETRY.format("SSLError([SSL: CERTIFICATE_VERIFY_FAILED])") + NONE_FOUND, "PIP_CERT"),
        (NONE_FOUND, "no wheel of numba==0.68.1"),
        (RETRY.format("ConnectTimeoutError()") + NOT_FOUND.format("0.60.0"), "no wheel of numba"),
        (RETRY.format("ConnectTimeoutError()") + OS_ERROR + "[Errno 28] No space", "disk is full"),
        (OS_ERROR + "[WinError 112] Auf dem Datenträger ist nicht genug Platz", "disk is full"),
        (OS_ERROR + "[Errno 2]\nHINT: ... not have Windows Long Path support enabled.", "too long"),
        (OS_ERROR + "[WinError 5] Zugriff verweigert", "cannot be written"),
    ],
)
def test_a_failed_installation_names_its_real_cause(output, cause):
    assert cause in failures.of_pip(output)


def test_debians_python_without_venv_names_the_package():
    python = pythons.describe_this()._replace(version=(3, 12, 3))
    output = (
        "The virtual environment was not created successfully because ensurepip is not\navailable."
    )
    assert "install python3.12-venv" in failures.of_making(output, Path(".venv"), python)
