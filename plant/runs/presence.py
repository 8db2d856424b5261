"""Which workers are up. Supervisors report to the database, since they may be on any machine."""

from datetime import timedelta

from django.utils import timezone

from plant.models import WorkerReport

REPORT_EVERY_SECONDS = 10
# A few reports may be late: on SQLite they wait for whoever else is writing.
SILENCE_ALLOWED = timedelta(seconds=45)
_REPORTS_KEPT = timedelta(days=1)


def report(supervisor: str, is_up: bool) -> None:
    now = timezone.now()
    WorkerReport.objects.update_or_create(
        supervisor=supervisor, defaults={"is_up": is_up, "reported_at": now}
    )
    WorkerReport.objects.filter(reported_at__lt=now - _REPORTS_KEPT).delete()


def workers_up() -> int:
    recent = WorkerReport.objects.filter(reported_at__gte=timezone.now() - SILENCE_ALLOWED)
    return recent.filter(is_up=True).count()


def has_had_workers() -> bool:
    return WorkerReport.objects.exists()
