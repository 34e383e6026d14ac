from django.utils.translation import gettext_lazy as _

from registry.book.inputs import participant_field
from registry.book.models import Participant
from registry.exposure.models import OwnParticipant
from riskapp.core import inputs
from riskapp.core.dated.kinds import Kind
from riskapp.core.dated.registration import register_parameter
from riskapp.core.inputs import Input, Values


class OwnParticipantRow(Input):
    participant = participant_field(_("Participant"))

    def validate(self, attrs: Values) -> Values:
        if not Participant.objects.filter(code=attrs["participant"]).exists():
            inputs.reject(
                "participant", _("There is no participant %(code)s.") % {"code": attrs["participant"]}
            )
        return attrs


OWN = register_parameter(
    Kind(
        "own_participant",
        "own-participants",
        OwnParticipant,
        OwnParticipantRow,
        affects_margin=False,
        importable=False,
        help=_("Its holders' contracts enter the margin of the clients with the same CPF/CNPJ."),
    )
)
