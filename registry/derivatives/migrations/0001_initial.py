import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields
import riskapp.core.json


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("book", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ContractVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("date", models.DateField()),
                ("state", models.JSONField()),
                (
                    "asset",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="book.asset",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.operation"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("asset", "number"), name="one_contract_version")
                ],
            },
        ),
        migrations.CreateModel(
            name="Derivative",
            fields=[
                (
                    "asset",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="derivative",
                        serialize=False,
                        to="book.asset",
                    ),
                ),
                ("state", models.JSONField()),
                ("subject", models.CharField(max_length=130)),
                ("buyer", models.CharField(db_index=True, max_length=14)),
                ("seller", models.CharField(db_index=True, max_length=14)),
                ("start", models.DateField()),
                ("maturity", models.DateField()),
                ("remaining", riskapp.core.db.fields.MoneyField()),
                (
                    "closed_by",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("maturity", "Maturity"),
                            ("termination", "Early termination"),
                            ("exercise", "Exercise"),
                            ("knock_out", "Knock-out"),
                            ("regret", "Regret"),
                            ("credit_event", "Credit event"),
                            ("amortization", "Amortization"),
                        ],
                        max_length=20,
                    ),
                ),
                ("is_blocked", models.BooleanField()),
                ("awaits_quote", models.BooleanField()),
                ("has_events", models.BooleanField(db_index=True)),
                ("waiting_for", models.CharField(blank=True, max_length=100)),
                (
                    "buyer_participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
                (
                    "seller_participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
            ],
            options={
                "verbose_name": "contract",
                "verbose_name_plural": "contracts",
                "indexes": [
                    models.Index(
                        condition=models.Q(("waiting_for", ""), _negated=True),
                        fields=["waiting_for"],
                        name="waiting_contracts",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Pricing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("value", riskapp.core.db.fields.MoneyField(null=True, verbose_name="value")),
                ("working", models.JSONField(encoder=riskapp.core.json.Encoder)),
                ("missing", models.CharField(blank=True, max_length=100)),
                (
                    "asset",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.asset",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract price",
                "verbose_name_plural": "contract prices",
                "constraints": [
                    models.UniqueConstraint(fields=("asset", "date"), name="one_pricing_per_day")
                ],
            },
        ),
    ]
