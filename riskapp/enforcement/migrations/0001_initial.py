import datetime
from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields
import riskapp.core.json


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0002_initial"),
        ("core", "0001_initial"),
        ("orders", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="DailyReport",
            fields=[
                ("date", models.DateField(primary_key=True, serialize=False)),
                ("figures", models.JSONField(encoder=riskapp.core.json.Encoder)),
            ],
            options={
                "verbose_name": "daily risk report",
                "verbose_name_plural": "daily risk reports",
            },
        ),
        migrations.CreateModel(
            name="Debt",
            fields=[
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="debt",
                        serialize=False,
                        to="clients.account",
                    ),
                ),
                ("since", models.DateField()),
                ("last_close", models.DateField()),
                ("closes", models.PositiveIntegerField(default=0)),
                ("band", riskapp.core.db.fields.MoneyField(null=True)),
                ("closes_in_band", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="MarginCall",
            fields=[
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="margin_call",
                        serialize=False,
                        to="clients.account",
                    ),
                ),
                ("amount", riskapp.core.db.fields.MoneyField(default=0)),
                ("covered", riskapp.core.db.fields.MoneyField(default=0)),
                ("covered_on", models.DateField(null=True)),
            ],
            options={
                "verbose_name": "margin call",
                "verbose_name_plural": "margin calls",
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=60, unique=True)),
                ("name", models.CharField(max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[("offer", "Public offer"), ("subscription", "Subscription right")],
                        max_length=20,
                    ),
                ),
                ("cut_off", models.DateTimeField()),
                ("percent", riskapp.core.db.fields.ExactField()),
                ("is_checked", models.BooleanField(default=False)),
            ],
            options={
                "verbose_name": "offer",
                "verbose_name_plural": "offers",
            },
        ),
        migrations.CreateModel(
            name="DebitPriority",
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
                    "category",
                    models.CharField(
                        choices=[
                            ("fund_d0", "Fund that pays in D+0"),
                            ("bank_liquid", "Liquid bank paper"),
                            ("lft", "Tesouro Selic (LFT)"),
                            ("treasury", "Other federal bond"),
                            ("fund_d1", "Fund that pays in D+1"),
                            ("treasury_direct", "Tesouro Direto"),
                            ("option", "Option on a share"),
                            ("fund_d2", "Fund that pays in D+2"),
                            ("share", "Share or other listed asset"),
                            ("real_estate_fund", "Real-estate fund"),
                            ("fund_d3", "Fund that pays in D+3 or later"),
                            ("bank_illiquid", "Illiquid bank paper"),
                            ("private_credit", "Private credit"),
                        ],
                        max_length=20,
                        verbose_name="category",
                    ),
                ),
                ("rank", models.PositiveIntegerField(verbose_name="rank")),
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
                "verbose_name": "debit priority",
                "verbose_name_plural": "debit priorities",
            },
        ),
        migrations.CreateModel(
            name="EnforcementPolicy",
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
                    "block_after",
                    models.PositiveIntegerField(default=2, verbose_name="negative closes before a block"),
                ),
                ("debit_day", models.PositiveIntegerField(default=4, verbose_name="last day in debit")),
                (
                    "uses_windows",
                    models.BooleanField(default=True, verbose_name="sell earlier what settles later"),
                ),
                (
                    "debit_at",
                    models.TimeField(default=datetime.time(17, 0), verbose_name="debits liquidated at"),
                ),
                (
                    "shorts_at",
                    models.TimeField(
                        default=datetime.time(16, 55), verbose_name="shorts with no loan liquidated at"
                    ),
                ),
                (
                    "exercise_above",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("0"), verbose_name="exercised when in the money by more than"
                    ),
                ),
                (
                    "exercise_at",
                    models.TimeField(null=True, verbose_name="options in the money exercised at"),
                ),
                (
                    "brokerage_percent",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("0"), verbose_name="liquidation brokerage on the volume"
                    ),
                ),
                (
                    "brokerage_per_order",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0"), verbose_name="liquidation brokerage per order"
                    ),
                ),
                (
                    "brokerage_per_contract",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("0"), verbose_name="liquidation brokerage per future"
                    ),
                ),
                (
                    "cover_always",
                    models.BooleanField(default=False, verbose_name="cover calls that cash has paid too"),
                ),
                (
                    "cover_minimum",
                    riskapp.core.db.fields.MoneyField(
                        default=Decimal("200"), verbose_name="least margin cover"
                    ),
                ),
                (
                    "cover_fee",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("0.3"), verbose_name="daily fee for cover"
                    ),
                ),
                ("cover_stock", riskapp.core.db.fields.MoneyField(null=True, verbose_name="stock of cover")),
                (
                    "cover_until",
                    models.TimeField(default=datetime.time(8, 0), verbose_name="cover reversed at"),
                ),
                (
                    "auto_leverage",
                    models.BooleanField(
                        default=False, verbose_name="liquidate leverage and insolvency automatically"
                    ),
                ),
                (
                    "auto_debit",
                    models.BooleanField(default=False, verbose_name="liquidate debits automatically"),
                ),
                (
                    "auto_shorts",
                    models.BooleanField(default=False, verbose_name="liquidate shorts automatically"),
                ),
                (
                    "auto_modules",
                    models.BooleanField(
                        default=False, verbose_name="stop and close out modules automatically"
                    ),
                ),
                (
                    "auto_exercise",
                    models.BooleanField(
                        default=False, verbose_name="liquidate unfunded exercises automatically"
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("pt-br", "Brazilian Portuguese")],
                        default="pt-br",
                        max_length=10,
                        verbose_name="language of e-mails",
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
                "verbose_name": "enforcement policy",
                "verbose_name_plural": "enforcement policies",
            },
        ),
        migrations.CreateModel(
            name="Escalation",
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
                            ("b3", "B3's list of defaulters"),
                            ("serasa", "Serasa"),
                            ("group_block", "Group-wide block"),
                        ],
                        max_length=20,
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "lifted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.action",
                    ),
                ),
            ],
            options={
                "verbose_name": "escalation",
                "verbose_name_plural": "escalations",
            },
        ),
        migrations.CreateModel(
            name="Exercise",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                ("ticker", models.CharField(max_length=60)),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("strike", riskapp.core.db.fields.ExactField()),
                ("spot", riskapp.core.db.fields.ExactField()),
                ("spot_date", models.DateField(null=True)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("exercised", "Exercised"),
                            ("assigned", "Assigned"),
                            ("lapsed", "Expired worthless"),
                        ],
                        max_length=10,
                    ),
                ),
                ("trades", models.JSONField(encoder=riskapp.core.json.Encoder)),
                ("amount", riskapp.core.db.fields.MoneyField()),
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
            ],
            options={
                "verbose_name": "exercise",
                "verbose_name_plural": "exercises",
            },
        ),
        migrations.CreateModel(
            name="FineBand",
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
                ("debt_from", riskapp.core.db.fields.MoneyField(verbose_name="debt from")),
                ("fixed", riskapp.core.db.fields.MoneyField(default=Decimal("0"), verbose_name="fixed fine")),
                (
                    "percent",
                    riskapp.core.db.fields.ExactField(
                        default=Decimal("0"), verbose_name="percent of the debt"
                    ),
                ),
                ("max_days", models.PositiveIntegerField(null=True, verbose_name="most consecutive days")),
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
                "verbose_name": "fine band",
                "verbose_name_plural": "fine bands",
            },
        ),
        migrations.CreateModel(
            name="LoanStock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("ticker", models.CharField(max_length=60, verbose_name="ticker")),
                ("lendable", riskapp.core.db.fields.ExactField(verbose_name="quantity to lend")),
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
                "verbose_name": "stock to lend",
                "verbose_name_plural": "stock to lend",
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("leverage", "Leverage"),
                            ("insolvency", "Insolvency"),
                            ("debit", "Debit balance"),
                            ("short", "Short with no stock loan"),
                            ("module_stop", "Module stop"),
                            ("close_out", "Day-trade close-out"),
                            ("contingency", "Contingency request"),
                            ("exercise", "Unfunded exercise"),
                            ("discretion", "Staff's decision"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("running", "Awaiting fills"),
                            ("done", "Done"),
                            ("unfinished", "Ended unfilled"),
                            ("rejected", "Rejected"),
                            ("superseded", "Superseded"),
                        ],
                        db_index=True,
                        max_length=20,
                    ),
                ),
                ("account_version", models.PositiveBigIntegerField()),
                ("due_on", models.DateField()),
                ("debt", riskapp.core.db.fields.MoneyField(null=True)),
                ("cures", models.BooleanField()),
                ("equity", riskapp.core.db.fields.MoneyField()),
                ("required", riskapp.core.db.fields.MoneyField()),
                ("final_equity", riskapp.core.db.fields.MoneyField(null=True)),
                ("final_required", riskapp.core.db.fields.MoneyField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="clients.account",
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
                    "decision",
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
                "verbose_name": "liquidation plan",
                "verbose_name_plural": "liquidation plans",
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("alert_1", "Alert 1"),
                            ("alert_2", "Alert 2"),
                            ("liquidation", "Liquidation"),
                        ],
                        max_length=20,
                    ),
                ),
                ("equity", riskapp.core.db.fields.MoneyField()),
                ("required", riskapp.core.db.fields.MoneyField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("done", "Sent"),
                            ("no_address", "The client has no e-mail"),
                            ("refused", "The mail server refused the address"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=20,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clients.account"
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="enforcement.plan",
                    ),
                ),
            ],
            options={
                "verbose_name": "notice",
                "verbose_name_plural": "notices",
            },
        ),
        migrations.CreateModel(
            name="ContingencyRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("received_at", models.DateTimeField()),
                ("ticker", models.CharField(blank=True, max_length=60)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clients.account"
                    ),
                ),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "served_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="core.action",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="enforcement.plan",
                    ),
                ),
            ],
            options={
                "verbose_name": "contingency request",
                "verbose_name_plural": "contingency requests",
            },
        ),
        migrations.CreateModel(
            name="Compensation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", riskapp.core.db.fields.MoneyField()),
                ("working", models.JSONField(encoder=riskapp.core.json.Encoder)),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "plan",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="compensation",
                        to="enforcement.plan",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PlanLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ticker", models.CharField(max_length=60)),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                (
                    "kind",
                    models.CharField(
                        choices=[("spot", "Spot"), ("forward", "Forward"), ("collateral", "Collateral")],
                        max_length=20,
                    ),
                ),
                (
                    "module",
                    models.CharField(
                        blank=True,
                        choices=[("daytrade", "Day trade"), ("swing", "Swing trade")],
                        max_length=10,
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("price", riskapp.core.db.fields.ExactField(null=True)),
                ("why", models.CharField(max_length=20)),
                ("required_after", riskapp.core.db.fields.MoneyField()),
                (
                    "order",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plan_line",
                        to="orders.order",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="enforcement.plan",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("fine", "Debit fine"),
                            ("cover", "Margin cover"),
                            ("surety", "Surety letter"),
                            ("brokerage", "Brokerage on a liquidation"),
                        ],
                        max_length=10,
                    ),
                ),
                ("base", riskapp.core.db.fields.MoneyField()),
                ("fixed", riskapp.core.db.fields.MoneyField()),
                ("percent", riskapp.core.db.fields.ExactField()),
                ("amount", riskapp.core.db.fields.MoneyField()),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="clients.account",
                    ),
                ),
            ],
            options={
                "verbose_name": "charge",
                "verbose_name_plural": "charges",
                "constraints": [
                    models.UniqueConstraint(fields=("account", "date", "kind"), name="one_charge_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Reservation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", riskapp.core.db.fields.MoneyField()),
                ("percent", riskapp.core.db.fields.ExactField(null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                            ("allotted", "Allotted"),
                        ],
                        default="pending",
                        max_length=20,
                    ),
                ),
                ("needed", riskapp.core.db.fields.MoneyField(null=True)),
                ("available", riskapp.core.db.fields.MoneyField(null=True)),
                ("is_overridden", models.BooleanField(default=False)),
                ("ticker", models.CharField(blank=True, max_length=60)),
                ("quantity", riskapp.core.db.fields.ExactField(null=True)),
                ("price", riskapp.core.db.fields.ExactField(null=True)),
                ("settles_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clients.account"
                    ),
                ),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "offer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reservations",
                        to="enforcement.offer",
                    ),
                ),
            ],
            options={
                "verbose_name": "reservation",
                "verbose_name_plural": "reservations",
                "constraints": [models.UniqueConstraint(fields=("offer", "account"), name="one_reservation")],
            },
        ),
    ]
