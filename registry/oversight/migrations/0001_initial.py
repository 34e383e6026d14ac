import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("book", "0001_initial"),
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Case",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=10, unique=True)),
                (
                    "rule",
                    models.CharField(
                        choices=[
                            ("operation_count", "Many more operations than usual"),
                            ("financial_volume", "Much more volume than usual"),
                            ("frequency", "Operations after an unusual pause"),
                            ("new_product", "A product that it does not usually operate"),
                            ("amendment", "Terms amended"),
                            ("late_exclusion", "Excluded after the day of registration"),
                            ("asset_changes", "Many changes to assets"),
                            ("holder_changes", "Many changes to holders"),
                            ("transfers", "Many transfers of ownership"),
                            ("own_prices", "Far from its own prices"),
                            ("peer_prices", "Far from the prices of participants of its size"),
                            ("market_prices", "Far from the market's prices"),
                            ("termination_terms", "Terminated far from the contract's value"),
                            ("late_registration", "Registered after its start"),
                            ("missing_name", "Holder with no name at the close"),
                            ("no_economic_reason", "The same holder on both sides"),
                            ("duplicate", "The same operation more than once"),
                            ("backdated", "Dated in the past"),
                            ("disguised_correction", "Ended early instead of excluded or amended"),
                            ("round_trip", "In and out of an asset at once"),
                            ("late_confirmation", "Trade confirmed after 30 minutes"),
                            ("unconfirmed_trade", "Trade never confirmed"),
                            ("suspicious", "Raised by a supervisor"),
                            ("missing_quote", "Matured with no informed quote"),
                            ("missing_premium_report", "Updated premium not reported in time"),
                            ("late_command", "Sent after its deadline"),
                            ("unreconciled", "Difference not resolved in time"),
                            ("recurring_differences", "Recurring differences with a fund's administrator"),
                            ("unconfirmed_month", "The month's positions were not confirmed"),
                        ],
                        max_length=30,
                    ),
                ),
                (
                    "pillar",
                    models.CharField(
                        choices=[
                            ("behaviour", "Change of behaviour"),
                            ("platform", "Use of the platform"),
                            ("prices", "Price tunnel"),
                            ("regulatory", "Regulatory"),
                            ("surveillance", "Surveillance"),
                            ("duties", "Participant's duties"),
                        ],
                        max_length=20,
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                ("finding_count", models.PositiveIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("awaiting", "Awaiting the participant"),
                            ("overdue", "Overdue"),
                            ("answered", "Answered"),
                            ("justified", "Justified"),
                            ("referred", "Referred for a penalty"),
                        ],
                        db_index=True,
                        max_length=20,
                    ),
                ),
                ("deadline", models.DateField()),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
            ],
            options={
                "verbose_name": "case",
                "verbose_name_plural": "cases",
            },
        ),
        migrations.CreateModel(
            name="CaseStep",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "what",
                    models.CharField(
                        choices=[
                            ("opened", "Opened"),
                            ("answered", "Answered"),
                            ("extended", "Deadline extended"),
                            ("asked", "More was asked"),
                            ("missed", "Deadline missed"),
                            ("decided", "Decided"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("awaiting", "Awaiting the participant"),
                            ("overdue", "Overdue"),
                            ("answered", "Answered"),
                            ("justified", "Justified"),
                            ("referred", "Referred for a penalty"),
                        ],
                        max_length=20,
                    ),
                ),
                ("deadline", models.DateField()),
                ("message", models.TextField(blank=True)),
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
                    "attachment",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.attachment",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="oversight.case"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Comparison",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=10, unique=True)),
                ("date", models.DateField()),
                ("matched", models.PositiveIntegerField()),
                ("differing", models.PositiveIntegerField()),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
            ],
            options={
                "verbose_name": "comparison",
                "verbose_name_plural": "comparisons",
            },
        ),
        migrations.CreateModel(
            name="Discrepancy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=16, unique=True)),
                ("date", models.DateField()),
                ("asset", models.CharField(max_length=60)),
                ("holder", models.CharField(blank=True, max_length=14)),
                ("pco", models.CharField(blank=True, max_length=60)),
                ("registered", riskapp.core.db.fields.ExactField()),
                ("own", riskapp.core.db.fields.ExactField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "To be reported"),
                            ("expired", "Compared again"),
                            ("reported", "Reported"),
                            ("resolved", "Resolved"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "comparison",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="oversight.comparison",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
                (
                    "report",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.action",
                    ),
                ),
                (
                    "resolution",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.action",
                    ),
                ),
            ],
            options={
                "verbose_name": "position difference",
                "verbose_name_plural": "position differences",
            },
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("detail", models.CharField(blank=True, max_length=300)),
                ("observed", riskapp.core.db.fields.ExactField(null=True)),
                ("expected", riskapp.core.db.fields.ExactField(null=True)),
                (
                    "asset",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.asset",
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="findings",
                        to="oversight.case",
                    ),
                ),
                (
                    "holder",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.holder",
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.operation",
                    ),
                ),
            ],
            options={
                "verbose_name": "finding",
                "verbose_name_plural": "findings",
            },
        ),
        migrations.CreateModel(
            name="MonitoringRule",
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
                    "rule",
                    models.CharField(
                        choices=[
                            ("operation_count", "Many more operations than usual"),
                            ("financial_volume", "Much more volume than usual"),
                            ("frequency", "Operations after an unusual pause"),
                            ("new_product", "A product that it does not usually operate"),
                            ("amendment", "Terms amended"),
                            ("late_exclusion", "Excluded after the day of registration"),
                            ("asset_changes", "Many changes to assets"),
                            ("holder_changes", "Many changes to holders"),
                            ("transfers", "Many transfers of ownership"),
                            ("own_prices", "Far from its own prices"),
                            ("peer_prices", "Far from the prices of participants of its size"),
                            ("market_prices", "Far from the market's prices"),
                            ("termination_terms", "Terminated far from the contract's value"),
                            ("late_registration", "Registered after its start"),
                            ("missing_name", "Holder with no name at the close"),
                            ("no_economic_reason", "The same holder on both sides"),
                            ("duplicate", "The same operation more than once"),
                            ("backdated", "Dated in the past"),
                            ("disguised_correction", "Ended early instead of excluded or amended"),
                            ("round_trip", "In and out of an asset at once"),
                            ("late_confirmation", "Trade confirmed after 30 minutes"),
                            ("unconfirmed_trade", "Trade never confirmed"),
                            ("suspicious", "Raised by a supervisor"),
                            ("missing_quote", "Matured with no informed quote"),
                            ("missing_premium_report", "Updated premium not reported in time"),
                            ("late_command", "Sent after its deadline"),
                            ("unreconciled", "Difference not resolved in time"),
                            ("recurring_differences", "Recurring differences with a fund's administrator"),
                            ("unconfirmed_month", "The month's positions were not confirmed"),
                        ],
                        max_length=30,
                        verbose_name="rule",
                    ),
                ),
                ("enabled", models.BooleanField(default=True, verbose_name="enabled")),
                ("threshold", riskapp.core.db.fields.ExactField(default=0, verbose_name="threshold")),
                (
                    "window_days",
                    models.PositiveIntegerField(default=0, verbose_name="window, in business days"),
                ),
                ("minimum", models.PositiveIntegerField(default=0, verbose_name="smallest sample")),
                (
                    "response_days",
                    models.PositiveIntegerField(default=5, verbose_name="business days to answer"),
                ),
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
                "verbose_name": "monitoring rule",
                "verbose_name_plural": "monitoring rules",
            },
        ),
        migrations.CreateModel(
            name="Sample",
            fields=[
                (
                    "operation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="book.operation",
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                ("product", models.CharField(max_length=20)),
                ("kind", models.CharField(max_length=40)),
                ("volume", riskapp.core.db.fields.ExactField(default=0)),
                ("series", models.CharField(blank=True, max_length=300)),
                ("price", riskapp.core.db.fields.ExactField(null=True)),
                ("fingerprint", models.CharField(blank=True, max_length=32)),
                ("position", models.CharField(blank=True, max_length=100)),
                ("direction", models.SmallIntegerField(default=0)),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.participant",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Confirmation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("positions", models.PositiveIntegerField()),
                ("open_differences", models.PositiveIntegerField()),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
            ],
            options={
                "verbose_name": "confirmation of positions",
                "verbose_name_plural": "confirmations of positions",
                "constraints": [
                    models.UniqueConstraint(fields=("participant", "date"), name="one_confirmation")
                ],
            },
        ),
    ]
