"""A whole-book run on two Celery workers, PostgreSQL and Redis."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import psycopg
import pytest

from tests.live.server import LASTRO, eventually
from tests.support import ROOT

pytestmark = pytest.mark.services
ACCOUNTS = 6000
WORKER = [
    "-m",
    "celery",
    "--quiet",
    "--app=riskapp.celery",
    "worker",
    "--pool=solo",
    "--prefetch-multiplier=1",
    "--without-gossip",
    "--without-mingle",
]
GAP = "from benchmarks import stored; stored.gap_the_market('0.5')"
SWEEP = "from riskapp.core import jobs; jobs.wake('margin')"


@pytest.mark.parametrize("broker", ["redis"], indirect=True)
def test_two_workers_share_a_run_and_it_survives_the_death_of_either(tmp_path, postgresql, broker):
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "riskapp.settings",
        "LASTRO_HOME": str(tmp_path / "home"),
        "DATABASE_URL": postgresql,
        "CELERY_BROKER_URL": broker,
        "BENCHMARK_ACCOUNTS": str(ACCOUNTS),
        "LASTRO_ACCOUNTS_PER_PART": "20",
    }

    def shell(code):
        subprocess.run(
            [*LASTRO, "shell", "-v0", "-c", code], env=environment, cwd=ROOT, check=True, timeout=300
        )

    shell(
        "from benchmarks import stored; from riskapp.core import jobs\nwith jobs.no_waking(): stored.create()"
    )
    with ExitStack() as stack:
        database, workers = stack.enter_context(psycopg.connect(postgresql, autocommit=True)), {}

        def column(query):
            return [row[0] for row in database.execute(query)]

        def both_at_work():
            found = column(
                "SELECT worker FROM margin_runpart WHERE worker != '' GROUP BY worker ORDER BY min(id)"
            )
            return len(found) == 2 and [int(one.rpartition(":")[2]) for one in found]

        def start_worker():
            worker = stack.enter_context(
                subprocess.Popen([sys.executable, *WORKER], env=environment, cwd=ROOT)
            )
            stack.callback(worker.kill)
            workers[worker.pid] = worker

        for victim in ("helper", "leader"):
            while len(workers) < 2:
                start_worker()
            (last,) = column("SELECT max(id) FROM margin_marginrun")
            standing = "SELECT DISTINCT run_id FROM margin_accountmargin WHERE required > 0"
            shell(GAP)
            leader, helper = eventually(both_at_work, 120)
            workers.pop(leader if victim == "leader" else helper).send_signal(signal.SIGKILL)
            assert column(standing) == [last]
            assert column("SELECT count(*) > 0 FROM margin_runpart WHERE summary IS NULL") == [True]
            shell(SWEEP)  # as beat does every few seconds

            (run,) = eventually(lambda: (found := column(standing)) != [last] and found, 180)  # noqa: B023
            assert column(f"SELECT accounts FROM margin_marginrun WHERE id = {run}") == [ACCOUNTS]
            assert column(
                f"SELECT count(*) = count(DISTINCT account_id) FROM margin_marginresult WHERE run_id > {last}"
            ) == [True]
            assert column("SELECT sum(equity) FROM margin_tally") == column(
                "SELECT sum(equity) FROM margin_accountmargin"
            )
