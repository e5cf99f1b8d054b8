"""The native format dagcert-schedule/1."""

from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.json_syntax import entries, expect_format, record


def read_schedule(document: object, source: str) -> Timetable:
    """Read a parsed schedule."""
    expect_format(document, "schedule", source)
    timetable = Timetable(source)
    for place, entry in entries(record(document, source, ["format", "copies"], [])["copies"], f"{source}: copies"):
        copy = record(entry, place, ["job", "machine", "start"], ["end"])
        timetable.add(copy["job"], copy["machine"], copy["start"], copy.get("end"), place)
    return timetable
