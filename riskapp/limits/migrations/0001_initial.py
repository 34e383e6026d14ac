import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="LimitRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("root", models.CharField(max_length=10, verbose_name="futures root")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("percent", "Percentage of the settlement"),
                            ("dollar", "Percentage for the first maturity, then an estimate"),
                            ("absolute", "Amount around the settlement"),
                            ("fixed", "Fixed range around zero"),
                            ("term", "Basis points by term"),
                            ("forward_term", "Basis points by term from the first maturity"),
                            ("position", "Basis points by order of maturity"),
                            ("coupon", "Synthetic dollar coupon"),
                            ("interpolated", "Interpolated dollar coupon"),
                            ("spread", "Roll or slope"),
                            ("compound_forward", "FRA over business days"),
                            ("linear_forward", "FRA over calendar days"),
                        ],
                        default="percent",
                        max_length=20,
                        verbose_name="method",
                    ),
                ),
                ("down", riskapp.core.db.fields.ExactField(null=True, verbose_name="largest fall")),
                ("up", riskapp.core.db.fields.ExactField(null=True, verbose_name="largest rise")),
                ("base", models.CharField(blank=True, max_length=10, verbose_name="built on")),
                (
                    "suspension",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("last_session", "On the last trading day"),
                            ("last_three", "On the last three trading days"),
                            ("delivery_notice", "From three sessions before the delivery month"),
                        ],
                        max_length=20,
                        verbose_name="suspension",
                    ),
                ),
                ("places", models.PositiveSmallIntegerField(default=2, verbose_name="decimals of the quote")),
                ("tick", riskapp.core.db.fields.ExactField(null=True, verbose_name="tick")),
                (
                    "expiry_rule",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("wednesday_near_15", "Wednesday nearest the 15th"),
                            ("first_session", "First session of the month"),
                            ("last_session", "Last session of the month"),
                            ("day_15", "The 15th, or the next session"),
                            ("sixth_before_last", "Sixth session before the month's last"),
                            ("second_before_month", "Second session before the month starts"),
                            ("third_friday", "Third Friday"),
                            ("last_friday", "Last Friday"),
                        ],
                        max_length=30,
                        verbose_name="expiry",
                    ),
                ),
                (
                    "trades_on_expiry",
                    models.BooleanField(default=True, verbose_name="trades on its expiry date"),
                ),
                ("has_roll", models.BooleanField(default=False, verbose_name="has a roll")),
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
                "verbose_name": "price limit rule",
                "verbose_name_plural": "price limit rules",
            },
        ),
        migrations.CreateModel(
            name="TermBand",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("root", models.CharField(max_length=10, verbose_name="futures root")),
                ("beyond", models.PositiveSmallIntegerField(default=0, verbose_name="for terms beyond")),
                ("down", riskapp.core.db.fields.ExactField(verbose_name="largest fall")),
                ("up", riskapp.core.db.fields.ExactField(verbose_name="largest rise")),
                ("tick", riskapp.core.db.fields.ExactField(null=True, verbose_name="tick")),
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
                "verbose_name": "price limit by term",
                "verbose_name_plural": "price limits by term",
            },
        ),
        migrations.CreateModel(
            name="PublishedLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ticker", models.CharField(max_length=60, verbose_name="ticker")),
                ("date", models.DateField(verbose_name="date")),
                ("lower", riskapp.core.db.fields.ExactField(verbose_name="lower limit")),
                ("upper", riskapp.core.db.fields.ExactField(verbose_name="upper limit")),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
            ],
            options={
                "verbose_name": "published limit",
                "verbose_name_plural": "published limits",
                "indexes": [models.Index(fields=["date", "ticker"], name="limits_publ_date_f90f03_idx")],
            },
        ),
    ]
