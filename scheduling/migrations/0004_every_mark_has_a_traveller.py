from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("scheduling", "0003_marks_become_facts")]

    operations = [
        migrations.AlterField(
            model_name="mark",
            name="traveller",
            field=models.ForeignKey(
                on_delete=models.CASCADE, related_name="marks", to="scheduling.traveller"
            ),
        ),
    ]
