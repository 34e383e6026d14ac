from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=60, unique=True, verbose_name="account")),
                (
                    "policy",
                    models.CharField(
                        choices=[("XP", "XP (portfolio)"), ("Clear", "Clear (modules)")],
                        default="XP",
                        max_length=20,
                        verbose_name="policy",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, verbose_name="version")),
                ("blocked", models.BooleanField(default=False, verbose_name="blocked")),
                (
                    "cash",
                    riskapp.core.db.fields.MoneyField(default=Decimal("0.00"), verbose_name="Cash balance"),
                ),
                (
                    "settlements",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Today's settlements"
                    ),
                ),
                (
                    "projected",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Projected entries"
                    ),
                ),
                (
                    "futures_adjustments",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Futures adjustments"
                    ),
                ),
                (
                    "purchases",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Executed purchases"
                    ),
                ),
                (
                    "sales",
                    riskapp.core.db.fields.MoneyField(default=Decimal("0.00"), verbose_name="Executed sales"),
                ),
                (
                    "collateral_bmf",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Cash collateral, BM&F"
                    ),
                ),
                (
                    "collateral_bovespa",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Cash collateral, Bovespa"
                    ),
                ),
                (
                    "dividends",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Dividends receivable"
                    ),
                ),
                (
                    "fund_redemptions",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Pending fund redemptions"
                    ),
                ),
                (
                    "daytrade_cash",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Cash allocated to day trade"
                    ),
                ),
                (
                    "swing_cash",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Cash allocated to swing trade"
                    ),
                ),
                (
                    "daytrade_trades",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Net of day-trade module trades"
                    ),
                ),
                (
                    "swing_trades",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0.00"), verbose_name="Net of swing module trades"
                    ),
                ),
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
            },
        ),
        migrations.CreateModel(
            name="CashEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                (
                    "component",
                    models.CharField(
                        choices=[
                            ("cash", "Cash balance"),
                            ("settlements", "Today's settlements"),
                            ("projected", "Projected entries"),
                            ("futures_adjustments", "Futures adjustments"),
                            ("purchases", "Executed purchases"),
                            ("sales", "Executed sales"),
                            ("collateral_bmf", "Cash collateral, BM&F"),
                            ("collateral_bovespa", "Cash collateral, Bovespa"),
                            ("dividends", "Dividends receivable"),
                            ("fund_redemptions", "Pending fund redemptions"),
                            ("daytrade_cash", "Cash allocated to day trade"),
                            ("swing_cash", "Cash allocated to swing trade"),
                            ("daytrade_trades", "Net of day-trade module trades"),
                            ("swing_trades", "Net of swing module trades"),
                        ],
                        max_length=30,
                        verbose_name="component",
                    ),
                ),
                (
                    "memo",
                    models.CharField(
                        choices=[
                            ("adjustment", "Posting or import"),
                            ("trade", "Trade"),
                            ("settlement", "Settlement"),
                            ("futures", "Daily adjustment"),
                            ("module", "Module allocation"),
                            ("exercise", "Exercise"),
                            ("expiry", "Expiry"),
                            ("fine", "Debit fine"),
                            ("margin_call", "B3's margin call"),
                            ("cover", "Margin cover"),
                            ("cover_fee", "Margin cover fee"),
                            ("brokerage", "Brokerage on a liquidation"),
                            ("offer", "Allotment in an offer"),
                            ("compensation", "Compensation"),
                            ("contract", "Over-the-counter payment"),
                            ("corporate", "Corporate event"),
                        ],
                        max_length=20,
                    ),
                ),
                ("amount", riskapp.core.db.fields.MoneyField(verbose_name="amount")),
                ("balance", riskapp.core.db.fields.MoneyField(verbose_name="balance after")),
            ],
            options={
                "verbose_name": "cash entry",
                "verbose_name_plural": "cash entries",
            },
        ),
        migrations.CreateModel(
            name="Client",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("document", models.CharField(max_length=14, unique=True, verbose_name="CPF/CNPJ")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("search_name", models.TextField()),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                (
                    "related",
                    models.CharField(
                        choices=[
                            ("no", "Not related"),
                            ("staff", "Administrator, employee, intern or operator"),
                            ("agent", "Autonomous agent"),
                            ("contractor", "Contracted professional"),
                            ("controller", "Controlling person"),
                            ("company", "Controlled company"),
                            ("spouse", "Spouse or partner"),
                            ("minor_child", "Minor child"),
                            ("fund", "Club or fund held mostly by related persons"),
                            ("parent", "Parent"),
                            ("sibling", "Sibling"),
                            ("yes", "Related, category not given"),
                        ],
                        default="no",
                        max_length=20,
                        verbose_name="related person",
                    ),
                ),
            ],
            options={
                "verbose_name": "client",
                "verbose_name_plural": "clients",
            },
        ),
        migrations.CreateModel(
            name="Due",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                (
                    "component",
                    models.CharField(
                        choices=[
                            ("cash", "Cash balance"),
                            ("settlements", "Today's settlements"),
                            ("projected", "Projected entries"),
                            ("futures_adjustments", "Futures adjustments"),
                            ("purchases", "Executed purchases"),
                            ("sales", "Executed sales"),
                            ("collateral_bmf", "Cash collateral, BM&F"),
                            ("collateral_bovespa", "Cash collateral, Bovespa"),
                            ("dividends", "Dividends receivable"),
                            ("fund_redemptions", "Pending fund redemptions"),
                        ],
                        max_length=30,
                    ),
                ),
                ("amount", riskapp.core.db.fields.MoneyField()),
            ],
            options={
                "verbose_name": "amount to settle",
                "verbose_name_plural": "amounts to settle",
            },
        ),
        migrations.CreateModel(
            name="Loan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=60)),
                ("ticker", models.CharField(db_index=True, max_length=60)),
                (
                    "side",
                    models.CharField(choices=[("borrower", "Borrower"), ("lender", "Lender")], max_length=10),
                ),
                ("quantity", models.BigIntegerField()),
                ("fraction", riskapp.core.db.fields.ExactField(default=0)),
                ("volume", riskapp.core.db.fields.MoneyField()),
                ("maturity", models.DateField(null=True)),
            ],
            options={
                "verbose_name": "stock loan",
                "verbose_name_plural": "stock loans",
            },
        ),
        migrations.CreateModel(
            name="LockUp",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ticker", models.CharField(max_length=60)),
                ("locked_until", models.DateField()),
                ("quantity", riskapp.core.db.fields.ExactField()),
            ],
            options={
                "verbose_name": "lock-up",
                "verbose_name_plural": "lock-ups",
            },
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("spot", "Spot"), ("forward", "Forward"), ("collateral", "Collateral")],
                        default="spot",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("price", riskapp.core.db.fields.ExactField(null=True, verbose_name="price")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
                (
                    "module",
                    models.CharField(
                        blank=True,
                        choices=[("daytrade", "Day trade"), ("swing", "Swing trade")],
                        max_length=10,
                        verbose_name="module",
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField(verbose_name="quantity")),
            ],
            options={
                "verbose_name": "position",
                "verbose_name_plural": "positions",
            },
        ),
        migrations.CreateModel(
            name="PositionEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("spot", "Spot"), ("forward", "Forward"), ("collateral", "Collateral")],
                        default="spot",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("price", riskapp.core.db.fields.ExactField(null=True, verbose_name="price")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
                (
                    "module",
                    models.CharField(
                        blank=True,
                        choices=[("daytrade", "Day trade"), ("swing", "Swing trade")],
                        max_length=10,
                        verbose_name="module",
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField(verbose_name="quantity")),
                (
                    "memo",
                    models.CharField(
                        choices=[
                            ("adjustment", "Posting or import"),
                            ("trade", "Trade"),
                            ("settlement", "Settlement"),
                            ("futures", "Daily adjustment"),
                            ("module", "Module allocation"),
                            ("exercise", "Exercise"),
                            ("expiry", "Expiry"),
                            ("fine", "Debit fine"),
                            ("margin_call", "B3's margin call"),
                            ("cover", "Margin cover"),
                            ("cover_fee", "Margin cover fee"),
                            ("brokerage", "Brokerage on a liquidation"),
                            ("offer", "Allotment in an offer"),
                            ("compensation", "Compensation"),
                            ("contract", "Over-the-counter payment"),
                            ("corporate", "Corporate event"),
                        ],
                        max_length=20,
                    ),
                ),
                ("version", models.PositiveIntegerField(verbose_name="version")),
            ],
            options={
                "verbose_name": "position entry",
                "verbose_name_plural": "position entries",
            },
        ),
        migrations.CreateModel(
            name="Block",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("staff", "Staff's decision"),
                            ("debit", "Debit balance"),
                            ("liquidation", "Liquidation under way"),
                            ("group", "Group-wide block"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="blocks",
                        to="clients.account",
                    ),
                ),
            ],
            options={
                "verbose_name": "block",
                "verbose_name_plural": "blocks",
            },
        ),
    ]
