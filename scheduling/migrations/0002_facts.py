import django.db.models.deletion
import plant.models.fields
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('plant', '0005_undo_and_progress'),
        ('scheduling', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='ScheduledMachine',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=100)),
            ],
        ),
        migrations.CreateModel(
            name='ScheduledOrder',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=100)),
                ('part_code', models.CharField(max_length=100)),
                ('plan', models.CharField(blank=True, max_length=100)),
            ],
        ),
        migrations.CreateModel(
            name='Traveller',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('order_code', models.CharField(max_length=100)),
                ('part_code', models.CharField(max_length=100)),
                ('plan', models.CharField(blank=True, max_length=100)),
                ('quantity', models.FloatField()),
                ('release', plant.models.fields.WallClockField(null=True)),
                ('opened_at', models.DateTimeField()),
                ('came_back', models.BooleanField(default=False)),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='TravellerStep',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('step', models.FloatField()),
                ('machine_code', models.CharField(max_length=100)),
                ('operation', models.TextField(blank=True)),
                ('after', models.TextField(blank=True)),
                ('run_minutes', models.FloatField(null=True)),
                ('setup_minutes', models.FloatField(null=True)),
                ('added_after', models.FloatField(null=True)),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.AlterModelOptions(
            name='mark',
            options={'ordering': ['traveller_id', 'step']},
        ),
        migrations.RemoveConstraint(
            model_name='mark',
            name='one_mark_for_each_step',
        ),
        migrations.AddField(
            model_name='mark',
            name='counted_at',
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name='mark',
            name='machine_code',
            field=models.CharField(default='', max_length=100),
        ),
        migrations.AddField(
            model_name='mark',
            name='order_code',
            field=models.CharField(default='', max_length=100),
        ),
        migrations.AddField(
            model_name='mark',
            name='part_code',
            field=models.CharField(default='', max_length=100),
        ),
        migrations.AddField(
            model_name='mark',
            name='pieces',
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name='mark',
            name='quantity',
            field=models.FloatField(default=1),
        ),
        migrations.AddField(
            model_name='mark',
            name='run_minutes',
            field=models.FloatField(default=0),
        ),
        migrations.AddField(
            model_name='schedule',
            name='start_fold',
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name='mark',
            name='machine',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='plant.machine'),
        ),
        migrations.AlterField(
            model_name='mark',
            name='order',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='marks', to='plant.order'),
        ),
        migrations.AddField(
            model_name='scheduledmachine',
            name='machine',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='plant.machine'),
        ),
        migrations.AddField(
            model_name='scheduledmachine',
            name='schedule',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='machine_links', to='scheduling.schedule'),
        ),
        migrations.AddField(
            model_name='scheduledorder',
            name='order',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='plant.order'),
        ),
        migrations.AddField(
            model_name='scheduledorder',
            name='part',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='plant.part'),
        ),
        migrations.AddField(
            model_name='scheduledorder',
            name='schedule',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='order_links', to='scheduling.schedule'),
        ),
        migrations.AddField(
            model_name='traveller',
            name='order',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='travellers', to='plant.order'),
        ),
        migrations.AddField(
            model_name='traveller',
            name='part',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='plant.part'),
        ),
        migrations.AddField(
            model_name='traveller',
            name='plant',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='travellers', to='plant.plant'),
        ),
        migrations.AddField(
            model_name='mark',
            name='traveller',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='marks', to='scheduling.traveller'),
        ),
        migrations.AddConstraint(
            model_name='mark',
            constraint=models.UniqueConstraint(fields=('traveller', 'step'), name='one_mark_for_each_step'),
        ),
        migrations.AddField(
            model_name='travellerstep',
            name='machine',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='plant.machine'),
        ),
        migrations.AddField(
            model_name='travellerstep',
            name='traveller',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='steps', to='scheduling.traveller'),
        ),
    ]
