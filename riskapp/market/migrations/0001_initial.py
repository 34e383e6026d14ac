import datetime

import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields
import riskapp.core.json


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="FutureSpec",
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
                    "since",
                    models.DateField(default=datetime.date(1981, 1, 1), verbose_name="for sessions from"),
                ),
                ("point_value", riskapp.core.db.fields.ExactField(verbose_name="value of one point")),
                (
                    "currency",
                    models.CharField(
                        choices=[("BRL", "R$"), ("USD", "US$")],
                        default="BRL",
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                ("tick", riskapp.core.db.fields.ExactField(verbose_name="tick")),
                (
                    "expiry_rule",
                    models.CharField(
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
                ("quoted_in_rate", models.BooleanField(default=False, verbose_name="quoted in rate")),
                (
                    "minimum_margin",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="minimum per contract"),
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
                "verbose_name": "futures specification",
                "verbose_name_plural": "futures specifications",
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ticker", models.CharField(max_length=60, unique=True, verbose_name="ticker")),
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
                        default="unknown",
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                ("isin", models.CharField(blank=True, db_index=True, max_length=12, verbose_name="ISIN")),
                (
                    "root",
                    models.CharField(blank=True, db_index=True, max_length=10, verbose_name="futures root"),
                ),
                (
                    "underlying",
                    models.CharField(blank=True, db_index=True, max_length=60, verbose_name="underlying"),
                ),
                ("strike", riskapp.core.db.fields.ExactField(null=True, verbose_name="strike")),
                ("expiry", models.DateField(null=True, verbose_name="expiry")),
                (
                    "style",
                    models.CharField(
                        blank=True,
                        choices=[("american", "American"), ("european", "European")],
                        max_length=10,
                        verbose_name="style",
                    ),
                ),
                (
                    "fund_type",
                    models.CharField(
                        blank=True,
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
                ("quotation_days", models.PositiveIntegerField(null=True, verbose_name="quotation days")),
                ("security", models.CharField(blank=True, max_length=20, verbose_name="kind of security")),
                ("rating", models.CharField(blank=True, max_length=20, verbose_name="rating")),
                ("indexer", models.CharField(blank=True, max_length=20, verbose_name="indexer")),
                (
                    "credit_fraction",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="credit fraction"),
                ),
                (
                    "duration_fraction",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="duration fraction"),
                ),
                (
                    "basket_parent",
                    models.CharField(blank=True, max_length=60, verbose_name="basket's parent"),
                ),
                ("basket_child", models.CharField(blank=True, max_length=60, verbose_name="basket's child")),
                ("basket_ratio", riskapp.core.db.fields.ExactField(null=True, verbose_name="basket's ratio")),
                ("basket_lot", models.PositiveIntegerField(null=True, verbose_name="basket's lot")),
                ("basket_since", models.DateField(null=True, verbose_name="basket's first session")),
                ("adjusted_from", models.DateField(null=True)),
                ("terms_from", models.DateField(null=True)),
                ("price", riskapp.core.db.fields.ExactField(null=True, verbose_name="last price")),
                ("rate", riskapp.core.db.fields.ExactField(null=True, verbose_name="rate")),
                ("price_date", models.DateField(db_index=True, null=True, verbose_name="price date")),
                (
                    "price_source",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("cotahist", "COTAHIST"),
                            ("price_report", "B3 price report"),
                            ("settlements", "B3 settlements page"),
                            ("table", "Table"),
                            ("command", "Screen or API"),
                            ("override", "Staff override"),
                            ("event", "Corporate event"),
                            ("basket", "Its parts"),
                        ],
                        max_length=20,
                        verbose_name="source",
                    ),
                ),
                ("prices_from", models.DateField(null=True)),
                ("priced_at", models.DateTimeField(null=True, verbose_name="received")),
                (
                    "override_price",
                    riskapp.core.db.fields.ExactField(null=True, verbose_name="price override"),
                ),
            ],
            options={
                "verbose_name": "instrument",
                "verbose_name_plural": "instruments",
                "indexes": [
                    models.Index(
                        condition=models.Q(("basket_parent", ""), _negated=True),
                        fields=["basket_parent"],
                        name="baskets",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Curve",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.CharField(max_length=60, verbose_name="index")),
                ("date", models.DateField(verbose_name="date")),
                ("vertices", models.JSONField(encoder=riskapp.core.json.Encoder)),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
            ],
            options={
                "verbose_name": "curve",
                "verbose_name_plural": "curves",
                "indexes": [models.Index(fields=["index", "date"], name="market_curv_index_de1617_idx")],
            },
        ),
        migrations.CreateModel(
            name="Fixing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.CharField(max_length=60, verbose_name="index")),
                ("date", models.DateField(verbose_name="date")),
                ("value", riskapp.core.db.fields.ExactField(verbose_name="value")),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
            ],
            options={
                "verbose_name": "fixing",
                "verbose_name_plural": "fixings",
                "indexes": [models.Index(fields=["index", "date"], name="market_fixi_index_9894e1_idx")],
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, null=True, verbose_name="date")),
                ("price", riskapp.core.db.fields.ExactField(null=True, verbose_name="price")),
                ("rate", riskapp.core.db.fields.ExactField(null=True, verbose_name="rate")),
                ("trades", models.IntegerField(null=True, verbose_name="trades")),
                ("volume", riskapp.core.db.fields.MoneyField(null=True, verbose_name="volume")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("cotahist", "COTAHIST"),
                            ("price_report", "B3 price report"),
                            ("settlements", "B3 settlements page"),
                            ("table", "Table"),
                            ("command", "Screen or API"),
                            ("override", "Staff override"),
                            ("event", "Corporate event"),
                            ("basket", "Its parts"),
                        ],
                        max_length=20,
                        verbose_name="source",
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
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
                        to="market.instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "price",
                "verbose_name_plural": "prices",
                "indexes": [
                    models.Index(fields=["instrument", "date"], name="market_pric_instrum_1fd6bb_idx")
                ],
            },
        ),
    ]
