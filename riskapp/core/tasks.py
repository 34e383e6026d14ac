from celery import shared_task

from riskapp.core import jobs


@shared_task(name="riskapp.run_due")
def run_due(kind: str) -> None:
    jobs.run_due(kind)


@shared_task(name="riskapp.sweep")
def sweep() -> None:
    for kind in jobs.sweep():
        jobs.wake(kind)
