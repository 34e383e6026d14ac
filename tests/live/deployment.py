"""The set-up in `deploy/`, on a PostgreSQL and a Redis of its own. Only paths and ports are changed."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psycopg
import requests

from tests.live.server import eventually, free_port
from tests.support import ROOT

DEPLOY = ROOT / "deploy"
UNITS = ("web", "worker", "beat")
PASSWORD = "a-password-for-the-test"
PATIENCE = 240  # seconds; only a failing test waits this long
_AS_POSTGRES = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}  # it refuses root


def _postgresql_program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), key=lambda path: float(path.parts[-3]))
    return debian[-1] if debian else name


def _example_environment():
    lines = shlex.split((DEPLOY / "lastro.env").read_text(), comments=True)
    return dict(line.split("=", 1) for line in lines)


class Deployment:
    def __init__(self, folder, cluster, variables):
        self.folder, self.cluster, self.home, self.processes = folder, cluster, folder / "home", {}
        self.ports = {}
        for name in ("database", "broker", "web", "http", "proxy"):
            self.ports[name] = eventually(lambda: (port := free_port()) not in self.ports.values() and port)
        self.database_url = f"postgresql://lastro@127.0.0.1:{self.ports['database']}/lastro"
        self.environment = {
            "PATH": os.environ["PATH"],
            "PYTHONPATH": str(ROOT),
            "PYTHONWARNINGS": "ignore:You're running the worker",  # as root
            **_example_environment(),
            "LASTRO_HOME": str(self.home),
            "DATABASE_URL": self.database_url,
            "CELERY_BROKER_URL": f"redis://127.0.0.1:{self.ports['broker']}/0",
            **variables,
        }
        self.home.mkdir()

    def _command(self, name):
        port = self.ports.get(name)
        if name == "database":
            # The check makes the server notice a killed client even in the middle of a statement.
            options = ["--fsync=off", "--client_connection_check_interval=100", "--unix_socket_directories="]
            return [_postgresql_program("postgres"), "-D.", "-h127.0.0.1", f"-p{port}", *options]
        if name == "broker":
            return ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        if name == "proxy":
            return ["nginx", "-e", "stderr", "-c", self.folder / "nginx.conf"]
        line = (DEPLOY / f"lastro-{name}.service").read_text().split("ExecStart=/opt/lastro/bin/")[1]
        return [sys.executable, "-m", *shlex.split(line.splitlines()[0].replace(":8000", f":{port}"))]

    def start(self, *names):
        for name in names:
            place = {"cwd": self.cluster, **_AS_POSTGRES} if name == "database" else {"cwd": self.home}
            with (self.folder / f"{name}.log").open("a") as log:
                self.processes[name] = subprocess.Popen(
                    self._command(name),
                    env=self.environment,
                    stdout=log,
                    stderr=log,
                    process_group=0,
                    **place,
                )
        for name in names:
            eventually(lambda: self._is_ready(name), PATIENCE)  # noqa: B023

    def _is_ready(self, name):
        assert self.processes[name].poll() is None, self.log(name)
        try:
            if name == "database":
                self._as_superuser("SELECT 1")
            elif name in self.ports:
                socket.create_connection(("127.0.0.1", self.ports[name])).close()
        except (OSError, psycopg.OperationalError):
            return False
        return True

    def kill(self, *names):
        """With no warning, children included. SIGQUIT is PostgreSQL's immediate mode, which is a crash."""
        for name in names:
            process = self.processes.pop(name)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGQUIT if name == "database" else signal.SIGKILL)
            process.wait(PATIENCE)
            if name in self.ports:
                eventually(lambda: _is_free(self.ports[name]), PATIENCE)  # noqa: B023

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def log_lines(self, name):
        return [json.loads(line) for line in self.log(name).split("\n")[:-1]]

    def _as_superuser(self, statement):
        address = f"postgresql://postgres@127.0.0.1:{self.ports['database']}/postgres"
        with psycopg.connect(address, autocommit=True) as connection:
            connection.execute(statement)

    def create_database(self, name):
        self._as_superuser(f"CREATE DATABASE {name} OWNER lastro")

    def sql(self, statement, *values):
        with psycopg.connect(self.database_url, autocommit=True) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None

    def lastro(self, *arguments, **variables):
        done = subprocess.run(
            [sys.executable, "-m", "riskapp", *map(str, arguments)],
            env=self.environment | variables,
            cwd=self.home,
            capture_output=True,
            text=True,
            timeout=2 * PATIENCE,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def add_administrator(self, name):
        """Returns the headers that carry its token."""
        flags = ("--no-input", f"--username={name}", f"--email={name}@example.com")
        self.lastro("createsuperuser", *flags, DJANGO_SUPERUSER_PASSWORD=PASSWORD)
        return {"Authorization": f"Bearer {self.lastro('token', name).strip()}"}


def _is_free(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


def direct_session():
    session = requests.Session()
    session.trust_env = False  # no proxy from the environment
    return session


@contextlib.contextmanager
def deployed(folder, **variables):
    """With the database and the broker running, and the database still empty."""
    with tempfile.TemporaryDirectory(
        prefix="lastro-cluster-"
    ) as cluster:  # pytest's is closed to other users
        if _AS_POSTGRES:
            shutil.chown(cluster, **_AS_POSTGRES)
        flags = ("--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        initdb = [_postgresql_program("initdb"), *flags, cluster]
        subprocess.run(initdb, cwd=cluster, check=True, stdout=subprocess.DEVNULL, **_AS_POSTGRES)
        deployment = Deployment(folder, cluster, variables)
        try:
            deployment.start("database", "broker")
            deployment._as_superuser("CREATE ROLE lastro LOGIN")
            deployment.create_database("lastro")
            yield deployment
        finally:
            deployment.kill(*reversed(list(deployment.processes)))
