import datetime
from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0002_initial"),
        ("core", "0001_initial"),
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Exposure",
            fields=[
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="exposure",
                        serialize=False,
                        to="market.instrument",
                    ),
                ),
                ("asset", models.CharField(max_length=60, verbose_name="asset")),
                ("positions", models.PositiveIntegerField(verbose_name="positions")),
                ("long", riskapp.core.db.fields.MoneyField(verbose_name="long")),
                ("short", riskapp.core.db.fields.MoneyField(verbose_name="short")),
                ("missing", models.CharField(blank=True, max_length=30)),
            ],
            options={
                "verbose_name": "exposure",
                "verbose_name_plural": "exposures",
            },
        ),
        migrations.CreateModel(
            name="ContractMargin",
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
                ("daytrade_margin", riskapp.core.db.fields.MoneyField(verbose_name="day-trade margin")),
                ("swing_margin", riskapp.core.db.fields.MoneyField(verbose_name="swing-trade margin")),
                ("collar", riskapp.core.db.fields.ExactField(null=True, verbose_name="collar")),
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
                "verbose_name": "margin per contract",
                "verbose_name_plural": "margins per contract",
            },
        ),
        migrations.CreateModel(
            name="CreditFraction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("security", models.CharField(max_length=20, verbose_name="kind of security")),
                ("rating", models.CharField(blank=True, max_length=20, verbose_name="rating")),
                ("credit_fraction", riskapp.core.db.fields.ExactField(verbose_name="credit fraction")),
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
                "verbose_name": "credit fraction",
                "verbose_name_plural": "credit fractions",
            },
        ),
        migrations.CreateModel(
            name="DurationFraction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("indexer", models.CharField(max_length=20, verbose_name="indexer")),
                ("up_to_days", models.PositiveIntegerField(verbose_name="term up to (calendar days)")),
                ("duration_fraction", riskapp.core.db.fields.ExactField(verbose_name="duration fraction")),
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
                "verbose_name": "duration fraction",
                "verbose_name_plural": "duration fractions",
            },
        ),
        migrations.CreateModel(
            name="Fraction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("ticker", models.CharField(db_index=True, max_length=60, verbose_name="ticker")),
                ("position", riskapp.core.db.fields.ExactField(null=True, verbose_name="position")),
                ("daytrade", riskapp.core.db.fields.ExactField(null=True, verbose_name="day trade")),
                ("volatility", riskapp.core.db.fields.ExactField(null=True, verbose_name="volatility")),
                (
                    "per_contract",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="minimum per contract"),
                ),
                ("eligible", models.BooleanField(default=True, verbose_name="eligible as collateral")),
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
                "verbose_name": "risk fraction",
                "verbose_name_plural": "risk fractions",
            },
        ),
        migrations.CreateModel(
            name="FundFraction",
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
                    "fund_type",
                    models.CharField(
                        choices=[
                            ("fixed_income", "Fixed income"),
                            ("multimarket", "Multimarket"),
                            ("equity", "Equities"),
                            ("currency", "Foreign exchange"),
                            ("club", "Investment club"),
                            ("referenced", "Referenced"),
                        ],
                        max_length=20,
                        verbose_name="fund type",
                    ),
                ),
                ("base", riskapp.core.db.fields.ExactField(verbose_name="fraction by type")),
                ("per_day", riskapp.core.db.fields.ExactField(verbose_name="fraction per day")),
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
                "verbose_name": "fund fraction",
                "verbose_name_plural": "fund fractions",
            },
        ),
        migrations.CreateModel(
            name="Haircut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("ticker", models.CharField(db_index=True, max_length=60, verbose_name="ticker")),
                ("haircut", riskapp.core.db.fields.ExactField(verbose_name="haircut")),
                (
                    "exchange_haircut",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="B3's haircut"),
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
                "verbose_name": "haircut",
                "verbose_name_plural": "haircuts",
            },
        ),
        migrations.CreateModel(
            name="HedgeGroup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("group", models.CharField(max_length=60, verbose_name="group")),
                ("members", models.CharField(max_length=1000, verbose_name="members")),
                ("offset", riskapp.core.db.fields.ExactField(verbose_name="offset")),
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
                "verbose_name": "hedge group",
                "verbose_name_plural": "hedge groups",
            },
        ),
        migrations.CreateModel(
            name="MarginPolicy",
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
                    "policy",
                    models.CharField(
                        choices=[("XP", "XP (portfolio)"), ("Clear", "Clear (modules)")],
                        max_length=20,
                        verbose_name="policy",
                    ),
                ),
                (
                    "alert_1",
                    riskapp.core.db.fields.ExactField(default=Decimal("50"), verbose_name="first alert"),
                ),
                (
                    "alert_2",
                    riskapp.core.db.fields.ExactField(default=Decimal("95"), verbose_name="second alert"),
                ),
                (
                    "add_on_multiple",
                    riskapp.core.db.fields.ExactField(default=Decimal("10"), verbose_name="add-on multiple"),
                ),
                ("extra_scenarios", models.PositiveIntegerField(default=0, verbose_name="extra scenarios")),
                (
                    "default_volatility",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("40"), verbose_name="default volatility"
                    ),
                ),
                ("rate", riskapp.core.db.fields.ExactField(null=True, verbose_name="risk-free rate")),
                (
                    "fallback_rate",
                    riskapp.core.db.fields.ExactField(default=Decimal("14.9"), verbose_name="fallback rate"),
                ),
                (
                    "session",
                    models.CharField(
                        choices=[
                            ("auto", "By the clock"),
                            ("position", "Position"),
                            ("daytrade", "Day trade"),
                        ],
                        default="auto",
                        max_length=10,
                        verbose_name="session",
                    ),
                ),
                (
                    "equities_from",
                    models.TimeField(default=datetime.time(10, 0), verbose_name="equities day trade from"),
                ),
                (
                    "equities_until",
                    models.TimeField(default=datetime.time(17, 25), verbose_name="equities day trade until"),
                ),
                (
                    "futures_from",
                    models.TimeField(default=datetime.time(9, 0), verbose_name="futures day trade from"),
                ),
                (
                    "futures_until",
                    models.TimeField(default=datetime.time(18, 10), verbose_name="futures day trade until"),
                ),
                (
                    "recheck_orders",
                    models.BooleanField(
                        default=False, verbose_name="check open orders again when day trade ends"
                    ),
                ),
                (
                    "run_every_minutes",
                    models.PositiveIntegerField(default=5, verbose_name="minutes between scheduled runs"),
                ),
                (
                    "intraday_days",
                    models.PositiveIntegerField(
                        default=1, verbose_name="business days that intraday results are kept"
                    ),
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
                "verbose_name": "margin policy",
                "verbose_name_plural": "margin policies",
            },
        ),
        migrations.CreateModel(
            name="MarginRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_published", models.BooleanField(default=False)),
                ("results_after", models.BigIntegerField(default=0)),
                ("workers", models.PositiveIntegerField(default=1, verbose_name="workers")),
                ("at", models.DateTimeField(db_index=True, verbose_name="when")),
                ("causes", models.JSONField(verbose_name="causes")),
                ("whole_book", models.BooleanField(verbose_name="whole book")),
                ("date", models.DateField(verbose_name="valuation date")),
                (
                    "equities_session",
                    models.CharField(
                        choices=[("position", "Position"), ("daytrade", "Day trade")],
                        max_length=10,
                        verbose_name="equities session",
                    ),
                ),
                (
                    "futures_session",
                    models.CharField(
                        choices=[("position", "Position"), ("daytrade", "Day trade")],
                        max_length=10,
                        verbose_name="futures session",
                    ),
                ),
                ("accounts", models.PositiveIntegerField(default=0, verbose_name="accounts")),
                ("changed", models.PositiveIntegerField(default=0, verbose_name="changed")),
                (
                    "milliseconds",
                    models.PositiveIntegerField(default=0, verbose_name="milliseconds to compute"),
                ),
                ("snapshot", models.BinaryField()),
            ],
            options={
                "verbose_name": "margin run",
                "verbose_name_plural": "margin runs",
                "indexes": [
                    models.Index(
                        condition=models.Q(("is_published", False)), fields=["id"], name="unpublished_runs"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Closing",
            fields=[
                ("date", models.DateField(primary_key=True, serialize=False)),
                ("is_thinned", models.BooleanField(default=False)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="margin.marginrun"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ModulePolicy",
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
                    "max_collateral",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("100000"), verbose_name="most collateral in a module"
                    ),
                ),
                (
                    "ineligible",
                    models.CharField(
                        default="DEBENTURE, CRI, CRA, LCI, LCA, PREVIDENCIA",
                        max_length=800,
                        verbose_name="securities not accepted",
                    ),
                ),
                (
                    "collar",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("1.2"), verbose_name="collar on shares"
                    ),
                ),
                (
                    "illiquid_up_to",
                    riskapp.core.db.fields.ExactField(default=Decimal("0.05"), verbose_name="illiquid up to"),
                ),
                (
                    "thin_up_to",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("0.1"), verbose_name="thinly traded up to"
                    ),
                ),
                (
                    "thin_haircut",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("50"), verbose_name="least haircut when thinly traded"
                    ),
                ),
                (
                    "equities_close_out",
                    models.TimeField(default=datetime.time(17, 54), verbose_name="equities closed out at"),
                ),
                (
                    "futures_close_out",
                    models.TimeField(default=datetime.time(18, 24), verbose_name="futures closed out at"),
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
                "verbose_name": "module policy",
                "verbose_name_plural": "module policy",
            },
        ),
        migrations.CreateModel(
            name="RunPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.BigIntegerField()),
                ("stop", models.BigIntegerField()),
                ("summary", models.BinaryField(null=True)),
                ("held", models.BinaryField(default=b"")),
                ("worker", models.CharField(blank=True, max_length=300)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="margin.marginrun",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("ok", "OK"),
                            ("alert_1", "Alert 1"),
                            ("alert_2", "Alert 2"),
                            ("incomplete", "Incomplete"),
                            ("breach", "Breach"),
                            ("insolvent", "Insolvent"),
                        ],
                        max_length=20,
                    ),
                ),
                ("band", models.PositiveSmallIntegerField()),
                ("accounts", models.IntegerField(default=0)),
                ("equity", riskapp.core.db.fields.MoneyField(default=0)),
                ("required", riskapp.core.db.fields.MoneyField(default=0)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("status", "band"), name="one_tally_per_band")
                ],
            },
        ),
        migrations.CreateModel(
            name="VolumeBand",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("volume_above", riskapp.core.db.fields.MoneyField(verbose_name="daily volume above")),
                ("haircut", riskapp.core.db.fields.ExactField(verbose_name="haircut")),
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
                "verbose_name": "fund volume band",
                "verbose_name_plural": "fund volume bands",
            },
        ),
        migrations.CreateModel(
            name="MarginResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(verbose_name="account version")),
                ("equity", riskapp.core.db.fields.MoneyField(verbose_name="equity")),
                ("required", riskapp.core.db.fields.MoneyField(verbose_name="required margin")),
                ("available", riskapp.core.db.fields.MoneyField(null=True, verbose_name="available")),
                ("usage", riskapp.core.db.fields.MoneyField(null=True, verbose_name="usage")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("ok", "OK"),
                            ("alert_1", "Alert 1"),
                            ("alert_2", "Alert 2"),
                            ("incomplete", "Incomplete"),
                            ("breach", "Breach"),
                            ("insolvent", "Insolvent"),
                        ],
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("urgency", models.BigIntegerField()),
                ("is_turn", models.BooleanField()),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="margin_history",
                        to="clients.account",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="margin.marginrun",
                    ),
                ),
            ],
            options={
                "verbose_name": "margin result",
                "verbose_name_plural": "margin history",
                "indexes": [models.Index(fields=["account", "run"], name="history_of_an_account")],
            },
        ),
        migrations.CreateModel(
            name="AccountMargin",
            fields=[
                ("version", models.PositiveIntegerField(verbose_name="account version")),
                ("equity", riskapp.core.db.fields.MoneyField(verbose_name="equity")),
                ("required", riskapp.core.db.fields.MoneyField(verbose_name="required margin")),
                ("available", riskapp.core.db.fields.MoneyField(null=True, verbose_name="available")),
                ("usage", riskapp.core.db.fields.MoneyField(null=True, verbose_name="usage")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("ok", "OK"),
                            ("alert_1", "Alert 1"),
                            ("alert_2", "Alert 2"),
                            ("incomplete", "Incomplete"),
                            ("breach", "Breach"),
                            ("insolvent", "Insolvent"),
                        ],
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("urgency", models.BigIntegerField()),
                (
                    "account",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="margin",
                        serialize=False,
                        to="clients.account",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="margin.marginrun",
                    ),
                ),
            ],
            options={
                "verbose_name": "account margin",
                "verbose_name_plural": "account margins",
                "indexes": [models.Index(fields=["-urgency", "account"], name="most_urgent")],
            },
        ),
    ]
