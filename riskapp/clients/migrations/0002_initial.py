import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("clients", "0001_initial"),
        ("core", "0001_initial"),
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="block",
            name="action",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.action",
            ),
        ),
        migrations.AddField(
            model_name="block",
            name="lifted_by",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.action",
            ),
        ),
        migrations.AddField(
            model_name="cashentry",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="cash_entries",
                to="clients.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="cashentry",
            name="action",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.action",
            ),
        ),
        migrations.AddField(
            model_name="client",
            name="related_to",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="dependants",
                to="clients.client",
                verbose_name="related through",
            ),
        ),
        migrations.AddField(
            model_name="account",
            name="client",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="accounts",
                to="clients.client",
                verbose_name="client",
            ),
        ),
        migrations.AddField(
            model_name="due",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="dues", to="clients.account"
            ),
        ),
        migrations.AddField(
            model_name="loan",
            name="account",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="loans",
                to="clients.account",
            ),
        ),
        migrations.AddField(
            model_name="lockup",
            name="account",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lock_ups",
                to="clients.account",
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="clients.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="position",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="positionentry",
            name="account",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="clients.account",
                verbose_name="account",
            ),
        ),
        migrations.AddField(
            model_name="positionentry",
            name="action",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="core.action",
            ),
        ),
        migrations.AddField(
            model_name="positionentry",
            name="instrument",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="market.instrument",
                verbose_name="instrument",
            ),
        ),
        migrations.AddConstraint(
            model_name="block",
            constraint=models.UniqueConstraint(
                condition=models.Q(("lifted_by", None)),
                fields=("cause", "account"),
                name="one_standing_block",
            ),
        ),
        migrations.AddIndex(
            model_name="client",
            index=models.Index(fields=["search_name", "id"], name="clients_by_name"),
        ),
        migrations.AddIndex(
            model_name="account",
            index=models.Index(
                condition=models.Q(("cash__lt", 0)), fields=["cash"], name="accounts_in_debit"
            ),
        ),
        migrations.AddConstraint(
            model_name="loan",
            constraint=models.UniqueConstraint(fields=("account", "code", "ticker"), name="one_loan"),
        ),
        migrations.AddConstraint(
            model_name="lockup",
            constraint=models.UniqueConstraint(
                fields=("account", "ticker", "locked_until"), name="one_lock_up"
            ),
        ),
    ]
