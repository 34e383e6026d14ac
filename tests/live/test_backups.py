import base64
import subprocess
from contextlib import ExitStack

import pytest

from tests.live.conftest import new_database
from tests.live.server import LASTRO, running
from tests.support import ROOT

READ_BACK = (
    "from riskapp.core.models import Attachment; from riskapp.clients.models import Account\n"
    "print(bytes(Attachment.objects.latest('pk').content), Account.objects.get(code='DEMO-001').cash)"
)


@pytest.mark.services
@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_backup_taken_while_running_restores_data_and_attachments(tmp_path, kind):
    def lastro(environment, *arguments):
        return subprocess.run(
            [*LASTRO, *map(str, arguments)],
            env=environment,
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=300,
        )

    with ExitStack() as stack:
        first, second = (
            stack.enter_context(new_database()) if kind == "postgresql" else "" for _each in range(2)
        )
        with running(tmp_path, "--demo", DATABASE_URL=first) as server:
            server.api("analyst")("commands/cash.post/", {"account": "DEMO-001", "amount": "0.01"})
            file = {"name": "proof.bin", "content": base64.b64encode(b"\0proof").decode()}
            assert "code" in server.api("participant")("commands/attachment.upload/", {"file": file})
            assert lastro(server.environment, "backup", tmp_path / "copy").returncode == 0
            assert "not empty" in lastro(server.environment, "restore", tmp_path / "copy").stderr
        fresh = server.environment | {"LASTRO_HOME": str(tmp_path / "fresh"), "DATABASE_URL": second}
        (tmp_path / "cut").write_bytes((tmp_path / "copy").read_bytes()[:-50_000])
        assert [lastro(fresh, "restore", tmp_path / name).returncode for name in ("cut", "copy")] == [1, 0]
        assert lastro(fresh, "verify").returncode == 0
        assert lastro(fresh, "shell", "-v0", "-c", READ_BACK).stdout == "b'\\x00proof' -74499.99\n"
