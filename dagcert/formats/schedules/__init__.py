"""The readers of schedules. Each fills a `Timetable`."""
