import django.db.models.deletion
from django.db import migrations, models

import riskapp.core.db.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("book", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Leg",
            fields=[
                (
                    "operation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="leg",
                        serialize=False,
                        to="book.operation",
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell"), ("intermediate", "Intermediation")],
                        max_length=12,
                    ),
                ),
                ("quantity", riskapp.core.db.fields.ExactField()),
                ("price", riskapp.core.db.fields.ExactField()),
                ("settlement", models.CharField(max_length=10)),
                ("buyer", models.CharField(blank=True, max_length=20)),
                ("seller", models.CharField(blank=True, max_length=20)),
                ("intermediary", models.CharField(blank=True, max_length=20)),
                ("traded_at", models.DateTimeField()),
                ("trade", models.CharField(blank=True, db_index=True, max_length=16)),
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
                "verbose_name": "trade leg",
                "verbose_name_plural": "trade legs",
            },
        ),
    ]
