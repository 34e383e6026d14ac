from celery import shared_task

from riskapp.core import health, jobs


@shared_task(name="riskapp.run_due")
def run_due(kind: str) -> None:
    jobs.run_due(kind)


@shared_task(name="riskapp.sweep")
def sweep() -> None:
    health.beat()
    for kind in jobs.sweep():
        jobs.wake(kind)
