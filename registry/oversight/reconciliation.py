"""Conciliação (5.5): a participant's own positions against those of a close."""

import secrets
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from registry.book import codes
from registry.book.models import Asset
from registry.oversight import positions
from registry.oversight.models import Comparison, Confirmation, Discrepancy
from riskapp.core import days, feed
from riskapp.core.db import bulk
from riskapp.core.db.locks import take_turn
from riskapp.core.errors import FieldRefusal, Refusal
from riskapp.core.inputs import Values
from riskapp.core.models import Action, BusinessDay

Key = tuple[str, str, str]  # asset, CPF/CNPJ and PCO code
Status = Discrepancy.Status


def closed_day(asked: date | None) -> date:
    """By default the last one."""
    closed = BusinessDay.objects.filter(status=BusinessDay.Status.CLOSED).order_by("date")
    if day := (closed.filter(date=asked) if asked else closed).last():
        return day.date
    message = _("No close of %(date)s has run.") % {"date": asked or days.business_date()}
    raise FieldRefusal("not_closed", "date", message)


def _keyed(
    participant: str, day: date, rows: Iterable[Values]
) -> tuple[dict[Key, Decimal], dict[Key, Decimal]]:
    """The registry's quantities and the participant's. Either of a holder's two names finds it."""
    registered: dict[Key, Decimal] = defaultdict(Decimal)
    own: dict[Key, Decimal] = defaultdict(Decimal)
    names = {}
    for row in positions.of_participant(participant, day).iterator():
        holder, pco = row["holder"], row["pco"]
        registered[row["code"], holder, pco] += row["total"]
        names[holder, ""] = names["", pco] = holder, pco
    for row in rows:
        given = row.get("holder") or "", row.get("pco") or ""
        own[(row["asset"], *names.get(given, given))] += row["quantity"]
    return registered, own


def _discrepancy(participant: str, day: date, key: Key, **others: Any) -> Discrepancy:
    named = dict(zip(("asset", "holder", "pco"), key, strict=True))
    return Discrepancy(
        code=f"D{secrets.token_hex(7).upper()}", participant_id=participant, date=day, **named, **others
    )


def compare(action: Action, participant: str, day: date, rows: Iterable[Values]) -> Comparison:
    """The rows are all that the participant holds: what they leave out counts as zero."""
    take_turn(f"positions:{participant}")
    without_balance = set(
        Asset.objects.filter(kind="cds", stakes__participant=participant).values_list("code", flat=True)
    )
    registered, own = _keyed(participant, day, (row for row in rows if row["asset"] not in without_balance))
    keys = sorted({*registered, *own})
    differing = [key for key in keys if registered[key] != own[key]]
    Discrepancy.objects.filter(participant=participant, date=day, status=Status.FOUND).update(
        status=Status.SUPERSEDED
    )
    comparison = Comparison.objects.create(
        code=codes.number(Comparison, "code"),
        participant_id=participant,
        action=action,
        date=day,
        matched=len(keys) - len(differing),
        differing=len(differing),
    )
    reported = Discrepancy.objects.filter(participant=participant, date=day, status=Status.REPORTED)
    known = set(reported.values_list("asset", "holder", "pco", "own"))
    bulk.insert_instances(
        [
            _discrepancy(
                participant,
                day,
                key,
                comparison=comparison,
                registered=registered[key],
                own=own[key],
                status=Status.FOUND,
            )
            for key in differing
            if (*key, own[key]) not in known
        ]
    )
    return comparison


def noticed(participant: str, day: date, row: Values) -> Discrepancy:
    """One that the participant found by its own means."""
    registered, own = _keyed(participant, day, [row])
    ((key, quantity),) = own.items()
    if registered[key] == quantity:
        raise FieldRefusal("no_difference", "quantity", _("The registry has the same quantity."))
    found = _discrepancy(participant, day, key, registered=registered[key], own=quantity, status=Status.FOUND)
    found.save()
    return found


def locked(participant: str, code: str, status: str) -> Discrepancy:
    take_turn(f"positions:{participant}")
    if (found := Discrepancy.objects.filter(participant=participant, code=code).first()) is None:
        raise FieldRefusal("not_found", "difference", _("There is no such difference."))
    if found.status != status:
        raise Refusal(
            "wrong_status",
            _("The difference is not open to this: %(status)s.") % {"status": found.get_status_display()},
        )
    return found


def advance(difference: Discrepancy, status: str, **actions: Action) -> Values:
    Discrepancy.objects.filter(pk=difference.pk).update(status=status, **actions)
    stated = {name: getattr(difference, name) for name in ("code", "date", "asset", "registered", "own")}
    stated |= {"participant": difference.participant_id, "status": status}
    feed.publish(f"difference.{status}", ["registry", feed.party(difference.participant_id)], stated)
    return stated


def confirm(action: Action, participant: str, day: date) -> Confirmation:
    take_turn(f"positions:{participant}")
    differences = Discrepancy.objects.filter(participant=participant)
    if differences.filter(date=day, status=Status.FOUND).exists():
        raise Refusal(
            "unreported_differences",
            _("The last comparison found differences. Report them, or compare again."),
        )
    figures = {
        "positions": positions.of_participant(participant, day).count(),
        "open_differences": differences.filter(date__lte=day, status=Status.REPORTED).count(),
    }
    return Confirmation.objects.get_or_create(
        participant_id=participant, date=day, defaults={"action": action, **figures}
    )[0]
