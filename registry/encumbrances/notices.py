"""The e-mail that tells each party of a lien's constitution, amendment or release."""

from collections.abc import Iterable

from django.core.mail import send_mail
from django.template.loader import render_to_string
from django.utils import translation

from registry.book.kinds import kinds
from registry.book.models import Holder, Operation
from registry.encumbrances.models import Lien
from riskapp.core import jobs
from riskapp.core.models import Job

KIND = "lien_notice"


def announce(operation: Operation, holders: Iterable[Holder]) -> None:
    """A job for each address: one that bounces does not repeat the others, and none learns another."""
    recipients = {
        address: holder.participant.language
        for holder in holders
        for address in (holder.participant.email, holder.email)
        if address
    }
    for address, language in recipients.items():
        jobs.enqueue(KIND, {"operation": operation.pk, "to": address, "language": language})


@jobs.handles(KIND)
def send(batch: list[Job]) -> None:
    notice = batch[0].payload
    operation = Operation.objects.get(pk=notice["operation"])
    lien = Lien.objects.filter(operation__asset=operation.asset, operation__lte=operation.pk).latest("pk")
    with translation.override(notice["language"]):
        label = kinds[operation.kind].label
        context = {
            "label": label,
            "operation": operation,
            "guarantor": operation.asset.reserve.account.holder,
            "lien": lien,
            "items": operation.terms.get("after", operation.terms)["items"],
        }
        send_mail(
            f"Lastro: {label} · {operation.asset.code}",
            render_to_string("encumbrances/notice.txt", context),
            None,
            [notice["to"]],
        )
