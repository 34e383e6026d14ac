from decimal import Decimal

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
            name="LimitException",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("order_size", riskapp.core.db.fields.ExactField(null=True, verbose_name="order size")),
                ("position", riskapp.core.db.fields.ExactField(null=True, verbose_name="position limit")),
                (
                    "module_position",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="position limit in a module"),
                ),
                ("exposure", riskapp.core.db.fields.ExactField(null=True, verbose_name="exposure limit")),
                ("document", models.CharField(db_index=True, max_length=14, verbose_name="CPF/CNPJ")),
                ("symbol", models.CharField(max_length=60, verbose_name="ticker or root")),
                (
                    "option_position",
                    riskapp.core.db.fields.ExactField(
                        null=True, verbose_name="position limit in its options"
                    ),
                ),
                ("any_expiry", models.BooleanField(default=False, verbose_name="options of any expiry")),
                ("until", models.DateField(null=True, verbose_name="valid until")),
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
                "verbose_name": "client's limit exception",
                "verbose_name_plural": "clients' limit exceptions",
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="business date")),
                ("ticker", models.CharField(max_length=60)),
                ("side", models.CharField(choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4)),
                (
                    "kind",
                    models.CharField(
                        choices=[("spot", "Spot"), ("forward", "Forward"), ("collateral", "Collateral")],
                        default="spot",
                        max_length=20,
                    ),
                ),
                ("maturity", models.DateField(null=True)),
                (
                    "module",
                    models.CharField(
                        blank=True,
                        choices=[("daytrade", "Day trade"), ("swing", "Swing trade")],
                        max_length=10,
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("filled", riskapp.core.db.fields.ExactField(default=Decimal("0"))),
                ("price", riskapp.core.db.fields.ExactField(null=True)),
                ("stop", riskapp.core.db.fields.ExactField(null=True)),
                ("until", models.DateField()),
                ("is_liquidation", models.BooleanField(default=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting for its stop"),
                            ("accepted", "Accepted"),
                            ("partially_filled", "Partly filled"),
                            ("filled", "Filled"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("short_not_allowed", "Short sale not allowed"),
                            ("account_blocked", "Account blocked"),
                            ("expiry_not_allowed", "Expiry not allowed"),
                            ("price_limit", "Price limit"),
                            ("order_size", "Order size"),
                            ("exposure_limit", "Exposure limit"),
                            ("insufficient_cash", "Insufficient cash"),
                            ("insufficient_margin", "Insufficient margin"),
                        ],
                        max_length=30,
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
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
                    "gain_leg",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="loss_leg",
                        to="orders.order",
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
                "verbose_name_plural": "orders",
            },
        ),
        migrations.CreateModel(
            name="Fill",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("execution", models.CharField(blank=True, max_length=60)),
                ("date", models.DateField(db_index=True)),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("price", riskapp.core.db.fields.ExactField()),
                ("amount", riskapp.core.db.fields.MoneyField()),
                ("settles_on", models.DateField()),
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
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="fills", to="orders.order"
                    ),
                ),
            ],
            options={
                "verbose_name": "fill",
                "verbose_name_plural": "fills",
            },
        ),
        migrations.CreateModel(
            name="ProductRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("order_size", riskapp.core.db.fields.ExactField(null=True, verbose_name="order size")),
                ("position", riskapp.core.db.fields.ExactField(null=True, verbose_name="position limit")),
                (
                    "module_position",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="position limit in a module"),
                ),
                ("exposure", riskapp.core.db.fields.ExactField(null=True, verbose_name="exposure limit")),
                (
                    "policy",
                    models.CharField(
                        choices=[("XP", "XP (portfolio)"), ("Clear", "Clear (modules)")],
                        max_length=20,
                        verbose_name="policy",
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("stock", "Share"),
                            ("etf", "ETF"),
                            ("real_estate_fund", "Real-estate fund"),
                            ("bdr", "BDR"),
                            ("index", "Index"),
                            ("other", "Other listed asset"),
                            ("call", "Call"),
                            ("put", "Put"),
                            ("future", "Future"),
                            ("fund", "Unlisted fund or club"),
                            ("fixed_income", "Fixed income"),
                            ("basket", "Basket"),
                            ("unknown", "Terms unknown"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                ("no_short_sales", models.BooleanField(default=False, verbose_name="no short sales")),
                ("cash_only", models.BooleanField(default=False, verbose_name="bought only with cash")),
                (
                    "on_tick_only",
                    models.BooleanField(default=False, verbose_name="reject prices off the tick"),
                ),
                (
                    "expiries",
                    models.PositiveIntegerField(null=True, verbose_name="monthly expiries open to trading"),
                ),
                ("settlement_days", models.PositiveIntegerField(verbose_name="sessions to settle")),
                ("lot", riskapp.core.db.fields.ExactField(verbose_name="lot")),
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
                "verbose_name": "product rule",
                "verbose_name_plural": "product rules",
            },
        ),
        migrations.CreateModel(
            name="Step",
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
                            ("submitted", "Sent"),
                            ("triggered", "Stop triggered"),
                            ("replaced", "Replaced"),
                            ("kept", "Replacement rejected"),
                            ("reduced", "Reduced by its other leg"),
                            ("filled", "Filled"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                        ],
                        max_length=20,
                    ),
                ),
                ("detail", models.JSONField(encoder=riskapp.core.json.Encoder)),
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
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="orders.order"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="TradingLimit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("order_size", riskapp.core.db.fields.ExactField(null=True, verbose_name="order size")),
                ("position", riskapp.core.db.fields.ExactField(null=True, verbose_name="position limit")),
                (
                    "module_position",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="position limit in a module"),
                ),
                ("exposure", riskapp.core.db.fields.ExactField(null=True, verbose_name="exposure limit")),
                (
                    "policy",
                    models.CharField(
                        choices=[("XP", "XP (portfolio)"), ("Clear", "Clear (modules)")],
                        max_length=20,
                        verbose_name="policy",
                    ),
                ),
                ("symbol", models.CharField(db_index=True, max_length=60, verbose_name="ticker or root")),
                (
                    "option_position",
                    riskapp.core.db.fields.ExactField(
                        null=True, verbose_name="position limit in its options"
                    ),
                ),
                ("no_short_sales", models.BooleanField(default=False, verbose_name="no short sales")),
                (
                    "option_buy_months",
                    models.PositiveIntegerField(
                        null=True, verbose_name="months ahead that its options can be bought"
                    ),
                ),
                (
                    "even_months_only",
                    models.BooleanField(default=False, verbose_name="options of even months only"),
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
                "verbose_name": "trading limit",
                "verbose_name_plural": "trading limits",
            },
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["status", "account"], name="orders_by_status"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["date"], name="orders_by_date"),
        ),
    ]
