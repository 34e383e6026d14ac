from datetime import datetime, time
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from riskapp.clients.models import Policy
from riskapp.core.db.fields import ExactField
from riskapp.core.models import Parameter
from riskapp.quant.calendars import Calendar


class Session(models.TextChoices):
    POSITION = "position", _("Position")
    DAYTRADE = "daytrade", _("Day trade")


class Sessions(NamedTuple):
    """Which fractions apply. The two markets switch at different times."""

    equities: str
    futures: str

    @classmethod
    def both(cls, session: str) -> "Sessions":
        return cls(str(session), str(session))


SESSION_RULES = [("auto", _("By the clock")), *Session.choices]


class MarginPolicy(Parameter):
    key_fields = ("policy",)
    shipped = ({"policy": Policy.XP.value},)

    policy = models.CharField(_("policy"), max_length=20, choices=Policy)
    alert_1 = ExactField(_("first alert"), default=Decimal(50))
    alert_2 = ExactField(_("second alert"), default=Decimal(95))
    add_on_multiple = ExactField(_("add-on multiple"), default=Decimal(10))
    extra_scenarios = models.PositiveIntegerField(_("extra scenarios"), default=0)
    default_volatility = ExactField(_("default volatility"), default=Decimal(40))
    rate = ExactField(_("risk-free rate"), null=True)
    fallback_rate = ExactField(_("fallback rate"), default=Decimal("14.9"))
    session = models.CharField(_("session"), max_length=10, choices=SESSION_RULES, default="auto")
    equities_from = models.TimeField(_("equities day trade from"), default=time(10))
    equities_until = models.TimeField(_("equities day trade until"), default=time(17, 25))
    futures_from = models.TimeField(_("futures day trade from"), default=time(9))
    futures_until = models.TimeField(_("futures day trade until"), default=time(18, 10))
    recheck_orders = models.BooleanField(_("check open orders again when day trade ends"), default=False)
    run_every_minutes = models.PositiveIntegerField(_("minutes between scheduled runs"), default=5)
    intraday_days = models.PositiveIntegerField(_("business days that intraday results are kept"), default=1)

    class Meta:
        verbose_name = _("margin policy")
        verbose_name_plural = _("margin policies")

    def sessions_at(self, moment: datetime, b3: Calendar) -> Sessions:
        if self.session != "auto":
            return Sessions.both(self.session)
        local = timezone.localtime(moment)

        def session(start: time, end: time) -> str:
            is_daytrade = b3.is_open(local.date()) and start <= local.time() < end
            return (Session.DAYTRADE if is_daytrade else Session.POSITION).value

        return Sessions(
            session(self.equities_from, self.equities_until), session(self.futures_from, self.futures_until)
        )


class HedgeGroup(Parameter):
    key_fields = ("group",)

    group = models.CharField(_("group"), max_length=60)
    members = models.CharField(_("members"), max_length=1000)
    offset = ExactField(_("offset"))

    class Meta:
        verbose_name = _("hedge group")
        verbose_name_plural = _("hedge groups")
