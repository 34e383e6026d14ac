"""The parameters of the module policy, with the figures of Clear's manual."""

from datetime import time
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from riskapp.core.db.fields import ExactField, MoneyField
from riskapp.core.models import Parameter

_HAIRCUTS = {
    14: "ABEV3",
    15: "BBAS3 BBDC4 BOVA11 BOVV11 CPFE3 ENBR3 ITUB4 NATU3 PETR4 VALE3 VIVT4",
    16: "PCAR4 PSSA3",
    17: "CMIG4",
    18: "BBDC3 CPLE6 EGIE3 UGPA3",
    19: "BRFS3 ITSA4 SBSP3",
    20: "BBSE3 BRAP4 BRKM5 CIEL3 EMBR3 EQTL3 FLRY3 LAME4 LREN3 MDIA3 ODPV3 RADL3 RAPT4 SANB11 "
    "SULA11 TIET11 TOTS3 TRPL4 VALE5 VLID3",
    21: "POMO4",
    22: "FIBR3 LIGT3",
    24: "ELPL4",
    25: "B3SA3 BEEF3 BRML3 BRSR6 BVMF3 CCRO3 CMIG3 CSAN3 DTEX3 ECOR3 KLBN11 KROT3 MRFG3 PETR3 "
    "QUAL3 RENT3 SAPR11 SMLS3 SMTO3 SUZB3 TAEE11 WEGE3",
    26: "ELET3",
    28: "TIMP3",
    29: "CYRE3",
    30: "BIDI4 BRDT3 CESP6 CSMG3 ELET6 GGBR4 GOAU4 HGTX3 IGTA3 MPLU3 MRVE3 MULT3 SLCE3 TCSA3 WIZS3",
    35: "CSNA3 GFSA3 MYPK3 QGEP3 RAIL3 TEND3",
    40: "ESTC3 GOLL4 HYPE3 MGLU3 SEER3",
    45: "ALUP11 AZUL4 BTOW3",
    50: "ALPA4 ALSC3 ANIM3 ARZZ3 BRPR3 CAML3 CVCB3 DIRR3 ENGI11 EZTC3 GRND3 ITUB3 JBSS3 JHSF3 "
    "LAME3 LEVE3 LPSB3 MAGG3 MEAL3 MILS3 MOVI3 PARD3 RLOG3 STBP3 TGMA3 TPIS3 VVAR3",
    55: "LINX3",
    59: "USIM5",
    60: "PDGR3",
    70: "BBPO11 BRCR11 KNCR11",
    80: "HGBS11 HGRE11 JSRE11 KNRI11 OIBR3 OIBR4 TRIS3 TUPY3",
    90: "ENEV3 SAAG11 SAPR4",
    95: "ABCP11 BCFF11 FIGS11 GGRC11 HGLG11 KNIP11",
}


class ModulePolicy(Parameter):
    key_fields = ()
    shipped = ({},)

    max_collateral = MoneyField(_("most collateral in a module"), default=Decimal(100_000))
    ineligible = models.CharField(
        _("securities not accepted"), max_length=800, default="DEBENTURE, CRI, CRA, LCI, LCA, PREVIDENCIA"
    )
    collar = ExactField(_("collar on shares"), default=Decimal("1.2"))
    illiquid_up_to = ExactField(_("illiquid up to"), default=Decimal("0.05"))
    thin_up_to = ExactField(_("thinly traded up to"), default=Decimal("0.1"))
    thin_haircut = ExactField(_("least haircut when thinly traded"), default=Decimal(50))
    equities_close_out = models.TimeField(_("equities closed out at"), default=time(17, 54))
    futures_close_out = models.TimeField(_("futures closed out at"), default=time(18, 24))

    class Meta:
        verbose_name = _("module policy")
        verbose_name_plural = _("module policy")

    def __str__(self) -> str:
        return str(self._meta.verbose_name).capitalize()


class Haircut(Parameter):
    key_fields = ("ticker",)
    shipped = tuple(
        {"ticker": ticker, "haircut": Decimal(haircut)}
        for haircut, tickers in _HAIRCUTS.items()
        for ticker in tickers.split()
    )

    ticker = models.CharField(_("ticker"), max_length=60, db_index=True)
    haircut = ExactField(_("haircut"))
    exchange_haircut = ExactField(_("B3's haircut"), null=True)

    class Meta:
        verbose_name = _("haircut")
        verbose_name_plural = _("haircuts")


class ContractMargin(Parameter):
    key_fields = ("root",)
    shipped = tuple(
        {
            "root": root,
            "daytrade_margin": Decimal(daytrade),
            "swing_margin": Decimal(swing),
            "collar": Decimal(collar),
        }
        for root, daytrade, swing, collar in (
            ("DOL", 125, 17_500, "0.4"),
            ("IND", 125, 10_000, "0.5"),
            ("WDO", 25, 3_500, "0.4"),
            ("WIN", 25, 2_000, "0.5"),
        )
    )

    root = models.CharField(_("futures root"), max_length=10)
    daytrade_margin = MoneyField(_("day-trade margin"))
    swing_margin = MoneyField(_("swing-trade margin"))
    collar = ExactField(_("collar"), null=True)

    class Meta:
        verbose_name = _("margin per contract")
        verbose_name_plural = _("margins per contract")


class VolumeBand(Parameter):
    """A real-estate fund's haircut when its mean daily volume is above this."""

    key_fields = ("volume_above",)
    shipped = tuple(
        {"volume_above": Decimal(volume), "haircut": Decimal(haircut)}
        for volume, haircut in ((2_000_000, 70), (1_000_000, 80), (750_000, 90), (500_000, 95))
    )

    volume_above = MoneyField(_("daily volume above"))
    haircut = ExactField(_("haircut"))

    class Meta:
        verbose_name = _("fund volume band")
        verbose_name_plural = _("fund volume bands")
