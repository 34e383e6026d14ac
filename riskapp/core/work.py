from riskapp.core import closing, jobs  # noqa: F401 - `closing` registers its job and command
from riskapp.core.imports import uploads
from riskapp.core.models import Job


@jobs.handles("import")
def work_on_import(batch: list[Job]) -> None:
    uploads.work_on(batch[0])
