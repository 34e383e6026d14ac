import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields
import riskapp.core.json


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Holder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("document", models.CharField(blank=True, max_length=14, verbose_name="CPF/CNPJ")),
                ("pco", models.CharField(blank=True, max_length=60, verbose_name="PCO code")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                ("search_name", models.TextField(blank=True)),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                ("address", models.CharField(blank=True, max_length=300, verbose_name="address")),
                ("created_on", models.DateField()),
                ("document_since", models.DateField(null=True)),
                ("pco_since", models.DateField(null=True)),
            ],
            options={
                "verbose_name": "holder",
                "verbose_name_plural": "holders",
            },
        ),
        migrations.CreateModel(
            name="Operation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=16, unique=True, verbose_name="operation")),
                ("kind", models.CharField(max_length=40, verbose_name="type")),
                ("date", models.DateField(db_index=True, verbose_name="business date")),
                ("terms", models.JSONField(encoder=riskapp.core.json.Encoder)),
                ("version", models.PositiveIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("finalized", "Finalized"),
                            ("rejected", "Rejected"),
                            ("expired", "Expired"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "operation",
                "verbose_name_plural": "operations",
            },
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                (
                    "code",
                    models.CharField(max_length=20, primary_key=True, serialize=False, verbose_name="code"),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("document", models.CharField(blank=True, max_length=14, verbose_name="CPF/CNPJ")),
                ("email", models.CharField(blank=True, max_length=200, verbose_name="e-mail")),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("pt-br", "Brazilian Portuguese")],
                        default="pt-br",
                        max_length=10,
                        verbose_name="language",
                    ),
                ),
                ("is_suspended", models.BooleanField(default=False, verbose_name="suspended")),
                ("substitute", models.CharField(blank=True, max_length=20, verbose_name="substitute")),
            ],
            options={
                "verbose_name": "participant",
                "verbose_name_plural": "participants",
                "permissions": [("view_all", "Can view every participant's records")],
            },
        ),
        migrations.CreateModel(
            name="Party",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("awaited", models.BooleanField(default=False)),
                ("warned", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("premium", "Premium"),
                            ("termination", "Early termination"),
                            ("interest", "Interest"),
                            ("amortization", "Amortization"),
                            ("income", "Income"),
                            ("maturity", "Maturity"),
                            ("exercise", "Exercise"),
                            ("rebate", "Rebate"),
                            ("protection", "Protection fee"),
                        ],
                        max_length=20,
                        verbose_name="type",
                    ),
                ),
                ("amount", riskapp.core.db.fields.MoneyField(verbose_name="amount")),
                (
                    "payer",
                    models.CharField(
                        choices=[
                            ("buyer", "Buyer"),
                            ("seller", "Seller"),
                            ("transferor", "Transferor"),
                            ("acquirer", "Acquirer"),
                            ("fund", "Fund"),
                        ],
                        max_length=20,
                        verbose_name="payer",
                    ),
                ),
                ("formula", models.CharField(max_length=30)),
                ("working", models.JSONField(encoder=riskapp.core.json.Encoder)),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
            },
        ),
        migrations.CreateModel(
            name="Stake",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sees_holders", models.BooleanField(default=False)),
            ],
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
                            ("requested", "Requested"),
                            ("confirmed", "Confirmed"),
                            ("rejected", "Rejected"),
                            ("unanswered", "Not confirmed by the close"),
                            ("matched", "Matched by the other leg"),
                            ("cancelled", "Cancelled"),
                            ("automatic", "Run by the registry"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("finalized", "Finalized"),
                            ("rejected", "Rejected"),
                            ("expired", "Expired"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=20,
                    ),
                ),
                ("date", models.DateField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Underlying",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("code", models.CharField(max_length=60, verbose_name="code")),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("currency", "Currency"),
                            ("interest", "Interest"),
                            ("inflation", "Inflation"),
                            ("share", "Share"),
                            ("index", "Index"),
                            ("commodity", "Commodity"),
                            ("obligation", "Reference obligation"),
                        ],
                        max_length=20,
                        verbose_name="category",
                    ),
                ),
                ("currency", models.CharField(default="BRL", max_length=3, verbose_name="quoted in")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
            ],
            options={
                "verbose_name": "approved underlying",
                "verbose_name_plural": "approved underlyings",
            },
        ),
        migrations.CreateModel(
            name="Asset",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=14, unique=True, verbose_name="asset")),
                ("kind", models.CharField(max_length=20, verbose_name="type")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("released", "Released"),
                            ("registered", "Registered"),
                            ("expired", "Expired"),
                            ("excluded", "Excluded"),
                            ("inactive", "Inactive"),
                        ],
                        default="pending",
                        max_length=20,
                        verbose_name="status",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, verbose_name="version")),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="children",
                        to="book.asset",
                    ),
                ),
            ],
            options={
                "verbose_name": "asset",
                "verbose_name_plural": "assets",
            },
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        choices=[
                            ("late_registration", "Registered after its start"),
                            ("amendment", "Terms amended"),
                            ("late_exclusion", "Excluded after the day of registration"),
                            ("backdated", "Dated in the past"),
                            ("missing_quote", "Matured with no informed quote"),
                            ("missing_fixing", "An event waited for a fixing"),
                            ("missing_premium_report", "Updated premium not reported in time"),
                            ("late_command", "Sent after its deadline"),
                            ("late_confirmation", "Trade confirmed after 30 minutes"),
                            ("unreconciled", "Difference not resolved in time"),
                            ("missing_name", "Holder with no name at the close"),
                        ],
                        max_length=30,
                        verbose_name="flag",
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="business date")),
                ("detail", models.CharField(blank=True, max_length=100, verbose_name="detail")),
                (
                    "asset",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="flags",
                        to="book.asset",
                    ),
                ),
                (
                    "holder",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="flags",
                        to="book.holder",
                    ),
                ),
            ],
            options={
                "verbose_name": "flag",
                "verbose_name_plural": "flags",
            },
        ),
        migrations.CreateModel(
            name="HolderAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=10, unique=True, verbose_name="account")),
                (
                    "holder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="accounts", to="book.holder"
                    ),
                ),
            ],
            options={
                "verbose_name": "holder's account",
                "verbose_name_plural": "holders' accounts",
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "wallet",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("blocked", "Blocked"),
                            ("pledged", "Pledged"),
                            ("memo", "Outside the wallets"),
                            ("issued", "Issued"),
                        ],
                        max_length=10,
                        verbose_name="wallet",
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField(verbose_name="quantity")),
                ("part", models.CharField(blank=True, max_length=20)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.asset"
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="holds", to="book.asset"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.holderaccount",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "wallet",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("blocked", "Blocked"),
                            ("pledged", "Pledged"),
                            ("memo", "Outside the wallets"),
                            ("issued", "Issued"),
                        ],
                        max_length=10,
                        verbose_name="wallet",
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField(verbose_name="quantity")),
                ("date", models.DateField(verbose_name="business date")),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.asset"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.holderaccount",
                    ),
                ),
            ],
            options={
                "verbose_name": "wallet entry",
                "verbose_name_plural": "wallet entries",
            },
        ),
        migrations.CreateModel(
            name="Balance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "wallet",
                    models.CharField(
                        choices=[
                            ("available", "Available"),
                            ("blocked", "Blocked"),
                            ("pledged", "Pledged"),
                            ("memo", "Outside the wallets"),
                            ("issued", "Issued"),
                        ],
                        max_length=10,
                        verbose_name="wallet",
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField(verbose_name="quantity")),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.asset"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="book.holderaccount",
                    ),
                ),
            ],
            options={
                "verbose_name": "balance",
                "verbose_name_plural": "balances",
            },
        ),
    ]
