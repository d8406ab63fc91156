from datetime import timedelta

from django.conf import settings
from django.db import models
from django.db.models.functions import Now

PULSE_EVERY = timedelta(seconds=20)
SILENT_AFTER = timedelta(minutes=3)


class Pulse(models.Model):
    """The last heartbeat of the workers or of the scheduler, by the database's clock."""

    class Part(models.TextChoices):
        WORKERS = "workers"
        SCHEDULE = "schedule"

    part = models.CharField(primary_key=True, max_length=10, choices=Part)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.part

    @classmethod
    def beat(cls, part: Part) -> None:
        Pulse.objects.bulk_create(
            [Pulse(part, Now())], update_conflicts=True, update_fields=["at"], unique_fields=["part"]
        )

    @classmethod
    def alive(cls) -> set[str]:
        return set(cls.objects.filter(at__gte=Now() - SILENT_AFTER).values_list("part", flat=True))

    @classmethod
    def silent(cls) -> set[str]:
        """The parts that have stopped. With a broker, where each is started by hand, also those that never ran."""
        if settings.CELERY_BROKER_URL:
            return set(cls.Part.values) - cls.alive()
        return set(cls.objects.filter(at__lt=Now() - SILENT_AFTER).values_list("part", flat=True))
