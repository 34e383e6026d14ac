import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields
import riskapp.core.json


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ForeignRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("currency", models.CharField(max_length=60, verbose_name="currency")),
                ("coupon", riskapp.core.db.fields.ExactField(verbose_name="coupon")),
                (
                    "change",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.parameterchange",
                    ),
                ),
            ],
            options={
                "verbose_name": "currency coupon",
                "verbose_name_plural": "currency coupons",
            },
        ),
        migrations.CreateModel(
            name="OtcRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("cdi_swap", "Fixed × CDI swap"),
                            ("currency_swap", "Currency swap"),
                            ("ndf", "NDF"),
                            ("option", "Flexible option"),
                            ("other", "Contract with no model"),
                        ],
                        max_length=20,
                        verbose_name="product",
                    ),
                ),
                ("fraction", riskapp.core.db.fields.ExactField(verbose_name="fraction")),
                ("guarantee", riskapp.core.db.fields.MoneyField(null=True, verbose_name="minimum guarantee")),
                ("is_floor", models.BooleanField(default=False, verbose_name="the guarantee is a floor")),
                (
                    "change",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.parameterchange",
                    ),
                ),
            ],
            options={
                "verbose_name": "over-the-counter fraction",
                "verbose_name_plural": "over-the-counter fractions",
            },
        ),
        migrations.CreateModel(
            name="OtcContract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(db_index=True, max_length=60)),
                ("is_registered_here", models.BooleanField(default=False)),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("cdi_swap", "Fixed × CDI swap"),
                            ("currency_swap", "Currency swap"),
                            ("ndf", "NDF"),
                            ("option", "Flexible option"),
                            ("other", "Contract with no model"),
                        ],
                        max_length=20,
                    ),
                ),
                ("subject", models.CharField(blank=True, max_length=60)),
                ("side", models.CharField(choices=[("buyer", "Buyer"), ("seller", "Seller")], max_length=10)),
                ("notional", riskapp.core.db.fields.ExactField()),
                ("maturity", models.DateField()),
                ("terms", models.JSONField(default=dict, encoder=riskapp.core.json.Encoder)),
                ("value", riskapp.core.db.fields.MoneyField(null=True)),
                ("required", riskapp.core.db.fields.MoneyField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="clients.account",
                    ),
                ),
            ],
            options={
                "verbose_name": "over-the-counter contract",
                "verbose_name_plural": "over-the-counter contracts",
                "constraints": [models.UniqueConstraint(fields=("account", "code"), name="one_otc_contract")],
            },
        ),
    ]
