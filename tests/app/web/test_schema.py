"""Generated requests against a real server: no 500, and no answer outside the description."""

import subprocess
import sys

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "ignored_auth",
)


def test_generated_requests_get_described_answers(trained_database, serve, tmp_path):
    api = serve()
    run = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{api.server.url}/openapi.json"),
            *("--header", f"Authorization: Bearer {api.key}"),
            *("--checks", ",".join(CHECKS)),
            *("--phases", "examples,coverage,fuzzing"),
            *("--max-examples", "10", "--seed", "1", "--generation-database", "none"),
            *("--suppress-health-check", "all", "--request-timeout", "120"),
            # It would revoke its own key, and then test nothing.
            *("--exclude-operation-id", "revoke_key"),
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr[-2000:]
    assert '"status": 201' in api.server.log.read_text()
