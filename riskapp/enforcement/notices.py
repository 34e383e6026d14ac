"""E-mails to clients: at each alert's crossing, and after a liquidation (XP 6.3)."""

from collections.abc import Iterable
from decimal import Decimal
from smtplib import SMTPRecipientsRefused
from typing import Any

import numpy as np
from django.core import mail
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from riskapp.core import jobs
from riskapp.core.dated.current import Current
from riskapp.core.db import bulk
from riskapp.core.models import Job
from riskapp.enforcement.models import EnforcementPolicy, Notice
from riskapp.margin.outcomes import INCOMPLETE, Outcomes
from riskapp.orders.models import Fill
from riskapp.quant.arrays import Ints
from riskapp.quant.rounding import from_cents

KIND = "notices"


def add(rows: Iterable[tuple[int, str, Decimal, Decimal, int | None]]) -> None:
    """Each is an account, a kind, equity, required margin and a plan."""
    now = timezone.now()
    if made := [(*row, now, Notice.Status.PENDING.value) for row in rows]:
        bulk.insert(Notice, ["account", "kind", "equity", "required", "plan", "at", "status"], made)
        jobs.enqueue(KIND, {})


def _level(found: Outcomes) -> Ints:
    return np.clip(found.status, 0, 2) * (found.status != INCOMPLETE) * (found.required > 0)


def warn_of_crossings(accounts: Ints, before: Outcomes, after: Outcomes) -> None:
    level = _level(after)
    add(
        (
            int(accounts[index]),
            f"alert_{level[index]}",
            from_cents(after.equity[index]),
            from_cents(after.required[index]),
            None,
        )
        for index in np.flatnonzero(level > _level(before))
    )


@jobs.handles(KIND, batch_size=1000)
def send_pending(batch: list[Job]) -> None:
    pending, current = Notice.objects.filter(status=Notice.Status.PENDING), Current()
    pending.filter(account__client__email="").update(status=Notice.Status.NO_ADDRESS)
    while notices := list(pending.select_related("account__client", "plan").order_by("pk")[:200]):
        with mail.get_connection() as connection:
            for notice in notices:
                with translation.override(current.one(EnforcementPolicy, notice.account.policy).language):
                    notice.status = _send(notice, connection)
                notice.save(update_fields=["status"])


def _send(notice: Notice, connection: Any) -> str:
    subjects = {
        "alert_1": _("Account %(account)s: first margin alert"),
        "alert_2": _("Account %(account)s: at risk of compulsory liquidation"),
        "liquidation": _("Account %(account)s: positions were closed"),
    }
    fills = (
        Fill.objects.filter(order__plan_line__plan=notice.plan).select_related("order").order_by("pk")
        if notice.plan
        else ()
    )
    text = render_to_string("enforcement/notice.txt", {"notice": notice, "fills": fills})
    try:
        mail.send_mail(
            subjects[notice.kind] % {"account": notice.account.code},
            text,
            None,
            [notice.account.client.email],
            connection=connection,
        )
    except SMTPRecipientsRefused:
        return Notice.Status.REFUSED
    return Notice.Status.SENT
