import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields
import riskapp.core.json


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0002_initial"),
        ("core", "0001_initial"),
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="BasketRequest",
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
                        choices=[("assemble", "Assembly"), ("dismantle", "Dismantling")], max_length=10
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("due_on", models.DateField()),
                ("is_automatic", models.BooleanField(default=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("pending", "Pending"), ("done", "Done"), ("failed", "Failed")],
                        max_length=10,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clients.account"
                    ),
                ),
                (
                    "action",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.action",
                    ),
                ),
                (
                    "basket",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="market.instrument"
                    ),
                ),
            ],
            options={
                "verbose_name": "basket request",
                "verbose_name_plural": "basket requests",
            },
        ),
        migrations.CreateModel(
            name="CorporateEvent",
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
                        choices=[
                            ("spinoff", "Spin-off"),
                            ("split", "Share split"),
                            ("reverse_split", "Reverse split"),
                            ("bonus", "Bonus shares"),
                            ("dividend", "Cash dividend"),
                            ("ticker_change", "Ticker change"),
                        ],
                        max_length=20,
                    ),
                ),
                ("tickers", models.CharField(max_length=600)),
                ("last_date_with_rights", models.DateField()),
                ("terms", models.JSONField(encoder=riskapp.core.json.Encoder)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("scheduled", "Scheduled"),
                            ("applied", "Applied"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="draft",
                        max_length=20,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("prices", models.JSONField(default=dict, encoder=riskapp.core.json.Encoder)),
                ("warnings", models.JSONField(default=list)),
                ("loans_due", models.DateField(null=True)),
                ("indices_due", models.DateField(null=True)),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "applied_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.action",
                    ),
                ),
            ],
            options={
                "verbose_name": "corporate event",
                "verbose_name_plural": "corporate events",
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "holding",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("collateral", "Collateral"),
                            ("option", "Listed option"),
                            ("forward", "Forward"),
                            ("delivery", "Fraction of a forward"),
                            ("loan", "Stock loan"),
                            ("auction", "Fraction sold"),
                        ],
                        max_length=20,
                    ),
                ),
                ("ticker", models.CharField(max_length=60)),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("volume", riskapp.core.db.fields.MoneyField(null=True)),
                ("strike", riskapp.core.db.fields.ExactField(null=True)),
                ("new_ticker", models.CharField(max_length=60)),
                ("new_quantity", riskapp.core.db.fields.ExactField()),
                ("new_volume", riskapp.core.db.fields.MoneyField(null=True)),
                ("new_strike", riskapp.core.db.fields.ExactField(null=True)),
                ("cash", riskapp.core.db.fields.MoneyField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.account",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="corporate.corporateevent",
                    ),
                ),
            ],
            options={
                "verbose_name": "adjustment",
                "verbose_name_plural": "adjustments",
            },
        ),
        migrations.CreateModel(
            name="EmptyForward",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ticker", models.CharField(max_length=60)),
                ("volume", riskapp.core.db.fields.MoneyField()),
                ("maturity", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clients.account"
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="corporate.corporateevent",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IndexPortfolio",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.CharField(db_index=True, max_length=20)),
                ("date", models.DateField()),
                ("quantities", models.JSONField()),
                ("divisor", riskapp.core.db.fields.ExactField()),
                (
                    "action",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.action",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="portfolios",
                        to="corporate.corporateevent",
                    ),
                ),
            ],
            options={
                "verbose_name": "index portfolio",
                "verbose_name_plural": "index portfolios",
            },
        ),
    ]
