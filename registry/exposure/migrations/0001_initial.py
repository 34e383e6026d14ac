import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("book", "0001_initial"),
        ("clients", "0001_initial"),
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Handover",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("since", models.DateField()),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="clients.account"
                    ),
                ),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="handovers", to="book.asset"
                    ),
                ),
                ("posted", models.ManyToManyField(related_name="+", to="book.payment")),
            ],
        ),
        migrations.CreateModel(
            name="OwnParticipant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_at", models.DateTimeField(verbose_name="in force from")),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                ("participant", models.CharField(max_length=20, verbose_name="participant")),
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
                "verbose_name": "broker's own participant",
                "verbose_name_plural": "broker's own participants",
            },
        ),
    ]
