"""The native format dagcert-schedule/1."""

from dagcert.formats.schedules.records import Plan, read_copies
from dagcert.formats.text.json_syntax import entries, expect_format, record


def read_schedule(document: object, source: str) -> Plan:
    """Read a parsed schedule."""
    expect_format(document, "schedule", source)
    listed = entries(record(document, source, ["format", "copies"], [])["copies"], f"{source}: copies")
    copies = ((place, record(entry, place, ["job", "machine", "start"], ["end"])) for place, entry in listed)
    return Plan(source, read_copies((place, c["job"], c["machine"], c["start"], c.get("end")) for place, c in copies))
