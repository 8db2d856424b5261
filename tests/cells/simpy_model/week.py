"""Weekly open time. Minute 0 is the start of a Monday."""

import math

DAY = 24 * 60
WEEK = 7 * DAY


class Week:
    """Open in the given spans of every week, or always if there are none."""

    def __init__(self, spans=()):
        self.spans = list(spans)

    @classmethod
    def of_shifts(cls, shifts):
        spans = []
        for shift in shifts:
            start = shift.start.hour * 60 + shift.start.minute
            end = shift.end.hour * 60 + shift.end.minute
            if end <= start:
                end += DAY
            spans += [(day * DAY + start, day * DAY + end) for day in shift.weekdays]
        return cls(spans)

    @classmethod
    def of_share(cls, share, shifts):
        """Five equal days, or seven if they do not suffice, from when the first people come."""
        starts = [shift.start.hour * 60 + shift.start.minute for shift in shifts if shift.operator]
        start = min(starts, default=0)
        days = 5 if share <= 5 / 7 else 7
        openings = [day * DAY + start for day in range(days)]
        return cls((opening, opening + share * WEEK / days) for opening in openings)

    def _spans_around(self, moment):
        monday = moment // WEEK * WEEK
        return sorted(
            (week + start, week + end)
            for week in (monday - WEEK, monday, monday + WEEK)
            for start, end in self.spans
        )

    def closes(self, moment):
        """When the open time ends, which is the moment itself if it is closed."""
        if not self.spans:
            return math.inf
        for start, end in self._spans_around(moment):
            if start <= moment < end:
                moment = end
        return moment

    def is_open(self, moment):
        return self.closes(moment) > moment

    def next_opening(self, moment):
        return min(start for start, _ in self._spans_around(moment) if start > moment)

    def open_minutes(self, start, end):
        minutes = 0.0
        while start < end:
            if self.is_open(start):
                until = min(end, self.closes(start))
                minutes += until - start
                start = until
            else:
                start = self.next_opening(start)
        return minutes
