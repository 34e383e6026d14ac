import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields
import riskapp.core.json


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("book", "0001_initial"),
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Fund",
            fields=[
                (
                    "asset",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="fund",
                        serialize=False,
                        to="book.asset",
                    ),
                ),
                ("legal_name", models.CharField(max_length=200, verbose_name="legal name")),
                ("trade_name", models.CharField(max_length=200, verbose_name="trade name")),
                ("search_name", models.TextField()),
                (
                    "condominium",
                    models.CharField(
                        choices=[("open", "Open"), ("closed", "Closed")],
                        max_length=10,
                        verbose_name="condominium",
                    ),
                ),
                ("administrator", models.CharField(blank=True, max_length=20, verbose_name="administrator")),
                ("administrator_name", models.CharField(blank=True, max_length=200)),
                ("manager", models.CharField(blank=True, max_length=20, verbose_name="manager")),
                ("manager_name", models.CharField(blank=True, max_length=200)),
                ("custodian", models.CharField(blank=True, max_length=20, verbose_name="custodian")),
                ("custodian_name", models.CharField(blank=True, max_length=200)),
                ("custodian_approves", models.BooleanField(default=False)),
                ("bookkeeper", models.CharField(blank=True, max_length=20, verbose_name="bookkeeper")),
                ("bookkeeper_name", models.CharField(blank=True, max_length=200)),
                ("bookkeeper_approves", models.BooleanField(default=False)),
                ("cvm_175", models.BooleanField(default=True)),
                ("cvm_date", models.DateField(null=True)),
                ("cvm_number", models.CharField(blank=True, max_length=200)),
                ("anbima_class", models.CharField(blank=True, max_length=200)),
                ("anbima_code", models.CharField(blank=True, max_length=200)),
                ("description", models.TextField(blank=True)),
            ],
            options={
                "verbose_name": "fund",
                "verbose_name_plural": "funds",
            },
        ),
        migrations.CreateModel(
            name="Mapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("administrator", models.CharField(max_length=200)),
                ("fund_column", models.CharField(max_length=200)),
                ("class_column", models.CharField(blank=True, max_length=200)),
                ("holder_column", models.CharField(blank=True, max_length=200)),
                ("pco_column", models.CharField(blank=True, max_length=200)),
                ("quantity_column", models.CharField(max_length=200)),
                ("date_column", models.CharField(blank=True, max_length=200)),
                ("decimal", models.CharField(blank=True, max_length=10)),
                ("date_order", models.CharField(blank=True, max_length=10)),
                ("encoding", models.CharField(blank=True, max_length=20)),
                ("run_at", models.TimeField(null=True)),
                ("last_scheduled_on", models.DateField(null=True)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
            ],
            options={
                "verbose_name": "column mapping",
                "verbose_name_plural": "column mappings",
            },
        ),
        migrations.CreateModel(
            name="Quota",
            fields=[
                (
                    "asset",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="quota",
                        serialize=False,
                        to="book.asset",
                    ),
                ),
                ("share_class", models.CharField(max_length=200)),
                ("subscription_days", models.PositiveIntegerField(null=True)),
                ("subscription_day_type", models.CharField(blank=True, max_length=10)),
                ("redemption_days", models.PositiveIntegerField(null=True)),
                ("redemption_day_type", models.CharField(blank=True, max_length=10)),
                ("settlement_days", models.PositiveIntegerField(null=True)),
                ("settlement_day_type", models.CharField(blank=True, max_length=10)),
                ("isin", models.CharField(blank=True, max_length=12)),
                ("cvm_subclass", models.CharField(blank=True, max_length=60)),
                ("description", models.TextField(blank=True)),
                ("subscribed", riskapp.core.db.fields.ExactField(default=0)),
                ("amortized_on", models.DateField(null=True)),
                (
                    "fund",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="quotas", to="funds.fund"
                    ),
                ),
            ],
            options={
                "verbose_name": "quota",
                "verbose_name_plural": "quotas",
            },
        ),
        migrations.CreateModel(
            name="Movement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("amount", riskapp.core.db.fields.MoneyField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.holderaccount"
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="movements",
                        to="book.operation",
                    ),
                ),
                (
                    "quota",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="movements",
                        to="funds.quota",
                    ),
                ),
            ],
            options={
                "verbose_name": "quota movement",
                "verbose_name_plural": "quota movements",
            },
        ),
        migrations.CreateModel(
            name="Issue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("series", models.PositiveIntegerField()),
                ("limit", riskapp.core.db.fields.ExactField()),
                ("price", riskapp.core.db.fields.ExactField()),
                (
                    "quota",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="issues", to="funds.quota"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IssuanceAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(db_index=True, max_length=10)),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
                    ),
                ),
                (
                    "quota",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="issuance_accounts",
                        to="funds.quota",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="FundEvent",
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
                            ("income", "Income"),
                            ("amortization", "Amortization"),
                            ("total_amortization", "Total amortization"),
                        ],
                        max_length=20,
                    ),
                ),
                ("date", models.DateField()),
                ("unit_value", riskapp.core.db.fields.ExactField()),
                (
                    "status",
                    models.CharField(
                        choices=[("scheduled", "Scheduled"), ("done", "Done"), ("cancelled", "Cancelled")],
                        default="scheduled",
                        max_length=20,
                    ),
                ),
                (
                    "operation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.operation"
                    ),
                ),
                (
                    "quota",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="events", to="funds.quota"
                    ),
                ),
            ],
            options={
                "verbose_name": "fund event",
                "verbose_name_plural": "fund events",
            },
        ),
        migrations.CreateModel(
            name="QuotaValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("value", riskapp.core.db.fields.ExactField()),
                (
                    "operation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.operation"
                    ),
                ),
                (
                    "quota",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="values",
                        to="funds.quota",
                    ),
                ),
            ],
            options={
                "verbose_name": "quota value",
                "verbose_name_plural": "quota values",
            },
        ),
        migrations.CreateModel(
            name="Reconciliation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(null=True)),
                ("file", models.CharField(blank=True, max_length=255)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("ok", "No differences"),
                            ("differences", "Differences"),
                            ("refused", "Unreadable file"),
                            ("no_file", "No file"),
                        ],
                        max_length=20,
                    ),
                ),
                ("matched", models.PositiveIntegerField(default=0)),
                ("differing", models.PositiveIntegerField(default=0)),
                ("problems", models.JSONField(default=list, encoder=riskapp.core.json.Encoder)),
                (
                    "action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.action"
                    ),
                ),
                (
                    "mapping",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="runs", to="funds.mapping"
                    ),
                ),
            ],
            options={
                "verbose_name": "reconciliation",
                "verbose_name_plural": "reconciliations",
            },
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fund", models.CharField(max_length=14)),
                ("share_class", models.CharField(blank=True, max_length=200)),
                ("holder", models.CharField(blank=True, max_length=14)),
                ("pco", models.CharField(blank=True, max_length=60)),
                ("registered", riskapp.core.db.fields.ExactField()),
                ("reported", riskapp.core.db.fields.ExactField()),
                ("first_seen", models.DateField()),
                ("deadline", models.DateField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="differences",
                        to="funds.reconciliation",
                    ),
                ),
            ],
            options={
                "verbose_name": "difference",
                "verbose_name_plural": "differences",
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("administrator", "Administrator"),
                            ("manager", "Manager"),
                            ("custodian", "Custodian"),
                            ("bookkeeper", "Bookkeeper"),
                            ("distributor", "Distributor"),
                        ],
                        max_length=20,
                    ),
                ),
                ("administrator_approves", models.BooleanField(default=False)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="links", to="book.asset"
                    ),
                ),
                (
                    "operation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.operation"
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
                "constraints": [
                    models.UniqueConstraint(fields=("asset", "participant", "role"), name="one_link")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="mapping",
            constraint=models.UniqueConstraint(fields=("distributor", "administrator"), name="one_mapping"),
        ),
        migrations.AddIndex(
            model_name="quotavalue",
            index=models.Index(fields=["quota", "date"], name="funds_quota_quota_i_589d19_idx"),
        ),
    ]
