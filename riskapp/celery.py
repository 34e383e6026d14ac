"""The Celery application: `celery -A riskapp.celery worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskapp.settings")

app = Celery("lastro", include=["riskapp.core.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
