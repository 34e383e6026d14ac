from django.utils.translation import gettext_lazy as _

from registry.book.commands.operations import operation_command
from registry.trades.inputs import LegInput
from registry.trades.operations import Trade

operation_command("trade.submit", _("Send a trade"), LegInput)(Trade().submit)
