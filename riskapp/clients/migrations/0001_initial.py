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
                        choices=[("XP", "XP (portfolio)")], default="XP", max_length=20, verbose_name="policy"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, verbose_name="version")),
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
            ],
            options={
                "verbose_name": "account",
                "verbose_name_plural": "accounts",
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
                        choices=[("spot", "Spot"), ("forward", "Forward")],
                        default="spot",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("price", riskapp.core.db.fields.ExactField(null=True, verbose_name="price")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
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
                        choices=[("spot", "Spot"), ("forward", "Forward")],
                        default="spot",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("price", riskapp.core.db.fields.ExactField(null=True, verbose_name="price")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
                ("quantity", riskapp.core.db.fields.ExactField(verbose_name="quantity")),
                ("version", models.PositiveIntegerField(verbose_name="version")),
            ],
            options={
                "verbose_name": "position entry",
                "verbose_name_plural": "position entries",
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
                        ],
                        max_length=30,
                        verbose_name="component",
                    ),
                ),
                ("amount", riskapp.core.db.fields.MoneyField(verbose_name="amount")),
                ("balance", riskapp.core.db.fields.MoneyField(verbose_name="balance after")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cash_entries",
                        to="clients.account",
                        verbose_name="account",
                    ),
                ),
            ],
            options={
                "verbose_name": "cash entry",
                "verbose_name_plural": "cash entries",
            },
        ),
    ]
