from datetime import date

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
    opened, done = 0, set(Case.objects.filter(date=day).values_list("rule", flat=True))
    for rule in sorted(Current().all(MonitoringRule), key=lambda one: one.rule):
        if rule.enabled and rule.rule in detectors and rule.rule not in done:
            opened += len(cases.open_cases(action, rule.rule, day, detectors[rule.rule](Watch(day, rule))))
    return opened


close.step(91, "case_deadlines", _("Mark cases past their deadline"))(cases.mark_overdue)
