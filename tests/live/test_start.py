"""The whole product in its own processes, on each database and broker."""

import os
import socket
import subprocess
import uuid
from contextlib import ExitStack

import psycopg
import pytest

from tests.live.server import LASTRO, eventually, free_port, running


def breach_is_cured_by_the_worker(server):
    api = server.api("analyst")
    assert api("accounts/DEMO-001/")["status"] == "breach"
    api("commands/price.set/", {"ticker": "DEMO3", "price": "80"})
    return eventually(lambda: api("accounts/DEMO-001/")["equity"] == "85500.00")  # 2,000 × 80 − 74,500


def test_one_command_runs_everything_with_no_services_and_ctrl_c_stops_it(tmp_path):
    with running(tmp_path, "--demo") as server:
        assert breach_is_cured_by_the_worker(server)
        second = subprocess.run(
            [*LASTRO, "start", f"--port={server.port}"],
            env=server.environment,
            capture_output=True,
            text=True,
        )
        assert (second.returncode, "--port" in second.stderr) == (1, True)
    assert server.process.returncode == 0
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", server.port))


@pytest.fixture
def postgresql():
    server, name = os.environ["LASTRO_TEST_DATABASE_URL"], f"lastro_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield f"{server.rpartition('/')[0]}/{name}"
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["redis", "rabbitmq"])
def broker(request, tmp_path):
    if request.param == "rabbitmq":
        yield os.environ.get("LASTRO_TEST_AMQP_URL") or pytest.skip("LASTRO_TEST_AMQP_URL names no RabbitMQ")
        return
    port = free_port()
    with ExitStack() as stack:
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        redis = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL))
        stack.callback(redis.terminate)
        yield f"redis://127.0.0.1:{port}/0"


@pytest.mark.services
def test_a_real_worker_on_postgresql_and_a_real_broker(tmp_path, postgresql, broker):
    with running(tmp_path, "--demo", DATABASE_URL=postgresql, CELERY_BROKER_URL=broker) as server:
        assert breach_is_cured_by_the_worker(server)
        assert not (tmp_path / "home" / "lastro.sqlite3").exists()
