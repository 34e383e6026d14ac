import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("book", "0001_initial"),
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="operation",
            name="action",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.action",
            ),
        ),
        migrations.AddField(
            model_name="operation",
            name="asset",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="operations", to="book.asset"
            ),
        ),
        migrations.AddField(
            model_name="operation",
            name="undoes",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.operation"
            ),
        ),
        migrations.AddField(
            model_name="flag",
            name="operation",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="flags",
                to="book.operation",
            ),
        ),
        migrations.AddField(
            model_name="entry",
            name="operation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="entries", to="book.operation"
            ),
        ),
        migrations.AddField(
            model_name="operation",
            name="requester",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="book.participant",
            ),
        ),
        migrations.AddField(
            model_name="holder",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="holders", to="book.participant"
            ),
        ),
        migrations.AddField(
            model_name="flag",
            name="participant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="book.participant",
            ),
        ),
        migrations.AddField(
            model_name="party",
            name="operation",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="parties",
                to="book.operation",
            ),
        ),
        migrations.AddField(
            model_name="party",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="operation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="payments", to="book.operation"
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="paid_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="book.holderaccount",
            ),
        ),
        migrations.AddField(
            model_name="payment",
            name="paid_to",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.holderaccount"
            ),
        ),
        migrations.AddField(
            model_name="stake",
            name="asset",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="stakes",
                to="book.asset",
            ),
        ),
        migrations.AddField(
            model_name="stake",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="book.participant"
            ),
        ),
        migrations.AddField(
            model_name="step",
            name="action",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.action",
            ),
        ),
        migrations.AddField(
            model_name="step",
            name="operation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="steps", to="book.operation"
            ),
        ),
        migrations.AddField(
            model_name="underlying",
            name="change",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="core.parameterchange"
            ),
        ),
        migrations.AddConstraint(
            model_name="balance",
            constraint=models.UniqueConstraint(fields=("asset", "account", "wallet"), name="one_balance"),
        ),
        migrations.AddIndex(
            model_name="operation",
            index=models.Index(
                condition=models.Q(("status", "pending")), fields=["asset"], name="pending_operations"
            ),
        ),
        migrations.AddIndex(
            model_name="holder",
            index=models.Index(fields=["participant", "document"], name="book_holder_partici_0db31c_idx"),
        ),
        migrations.AddIndex(
            model_name="holder",
            index=models.Index(fields=["participant", "pco"], name="book_holder_partici_29fd4a_idx"),
        ),
        migrations.AddConstraint(
            model_name="holder",
            constraint=models.UniqueConstraint(
                condition=models.Q(("document", ""), _negated=True),
                fields=("participant", "document"),
                name="one_holder_per_document",
            ),
        ),
        migrations.AddConstraint(
            model_name="holder",
            constraint=models.UniqueConstraint(
                condition=models.Q(("pco", ""), _negated=True),
                fields=("participant", "pco"),
                name="one_holder_per_pco",
            ),
        ),
        migrations.AddIndex(
            model_name="party",
            index=models.Index(
                condition=models.Q(("awaited", True)), fields=["participant"], name="awaited_parties"
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.UniqueConstraint(fields=("operation", "participant"), name="one_party"),
        ),
        migrations.AddConstraint(
            model_name="stake",
            constraint=models.UniqueConstraint(fields=("asset", "participant"), name="one_stake"),
        ),
    ]
