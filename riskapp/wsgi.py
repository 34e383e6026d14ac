"""The web application: `gunicorn riskapp.wsgi`."""

import os

from django.core.wsgi import get_wsgi_application

from riskapp import home

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskapp.settings")
home.prepare(home.location())

application = get_wsgi_application()
