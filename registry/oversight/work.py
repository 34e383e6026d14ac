from collections import defaultdict
from datetime import date

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from registry.oversight import cases
from registry.oversight.models import Case
from registry.oversight.models.rules import MonitoringRule
from registry.oversight.monitoring import Watch, detectors, samples
from riskapp.core import close
from riskapp.core.dated.current import Current
from riskapp.core.models import Action


@close.step(90, "monitoring", _("Run the monitoring rules"))
def monitor(action: Action, day: date) -> int:
    samples.take(day)
    opened = 0
    for rule in sorted(Current().all(MonitoringRule), key=lambda one: one.rule):
        if (
            rule.enabled
            and rule.rule in detectors
            and not Case.objects.filter(rule=rule.rule, date=day).exists()
        ):
            by_participant = defaultdict(list)
            for hit in detectors[rule.rule](Watch(day, rule)):
                by_participant[hit.participant].append(hit)
            with transaction.atomic():
                for hits in by_participant.values():
                    cases.open_case(action, rule.rule, day, hits)
            opened += len(by_participant)
    return opened


close.step(91, "case_deadlines", _("Mark cases past their deadline"))(cases.mark_overdue)
