import getpass
from typing import Any

from django.contrib.auth.management.commands import changepassword

from riskapp.core.commands import Actor
from riskapp.core.models import Channel


class Command(changepassword.Command):
    help = "Set a user's password."

    def handle(self, *args: Any, **options: Any) -> str | None:
        message = super().handle(*args, **options)
        username = options["username"] or getpass.getuser()
        Actor(None, Channel.TERMINAL).record("user.set_password", {"user": username})
        return message
