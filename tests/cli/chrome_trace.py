"""Reads a trace by the rules of Perfetto's importer, and fails where that would drop or misplace an event."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from command_test_case import read_json


@dataclass
class Slice:
    track: str
    name: str
    start: int
    end: int | None
    args: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.track}: {self.name}"


def nanoseconds(microseconds: float) -> int:
    return round(microseconds * 1000)


@dataclass
class ChromeTrace:
    header: dict[str, Any]
    slices: list[Slice] = field(default_factory=list)
    batches: list[Slice] = field(default_factory=list)
    arrows: list[tuple[Slice, Slice]] = field(default_factory=list)
    counters: dict[str, list[int]] = field(default_factory=dict)
    in_flight: dict[str, list[int]] = field(default_factory=dict)
    ids: set[int] = field(default_factory=set)
    markers: list[dict[str, Any]] = field(default_factory=list)

    def waits(self) -> list[Slice]:
        return [piece for piece in self.slices if "mode" in piece.args]

    def arrow_names(self) -> list[tuple[str, str]]:
        return [(str(start), str(end)) for start, end in self.arrows]


def load_trace(path: Path) -> ChromeTrace:
    events = read_json(path)
    trace = ChromeTrace(events[0]["args"] | {"pid": events[0]["pid"], "events": len(events)})
    names = {event["tid"]: event["args"]["name"] for event in events if event.get("name") == "thread_name"}
    stacks: dict[int, list[Slice]] = {}
    batches: dict[int, Slice] = {}
    arrow_starts: dict[int, Slice] = {}

    for event in sorted(events, key=lambda event: float(event["ts"])):
        phase, time, args = event["ph"], nanoseconds(event["ts"]), event.get("args", {})
        stack = stacks.setdefault(event["tid"], [])
        while stack and stack[-1].end is not None and stack[-1].end <= time:
            stack.pop()
        if phase in "bs":
            assert event["id"] not in trace.ids and event["id"] < 2**53, f"{event} reuses an id"
            trace.ids.add(event["id"])
        if phase in "BX":
            end = time + nanoseconds(event["dur"]) if phase == "X" else None
            nests = event["cat"] == "region" and stack and (end or 0) <= (stack[-1].end or 0)
            assert not stack or nests, f"{event} overlaps {stack[-1]}"
            stack.append(Slice(names[event["tid"]], event["name"], time, end, args))
            trace.slices.append(stack[-1])
        elif phase == "E":
            assert stack[-1].end is None, f"{event} ends nothing"
            stack[-1].end = time
            stack[-1].args |= args
        elif phase == "b":
            batches[event["id"]] = Slice(names[event["tid"]], event["name"], time, None, args)
            trace.batches.append(batches[event["id"]])
        elif phase == "e":
            assert batches[event["id"]].name == event["name"] and batches[event["id"]].end is None
            batches[event["id"]].end = time
        elif phase == "s":
            assert stack, f"{event} is outside every slice"
            arrow_starts[event["id"]] = stack[-1]
        elif phase == "f":
            assert stack and event["bp"] == "e", f"{event} is outside every slice"
            trace.arrows.append((arrow_starts.pop(event["id"]), stack[-1]))
        elif phase == "C" and event["cat"] == "in flight":
            trace.in_flight.setdefault(event["name"], []).append(args["batches"])
        elif phase == "C":
            trace.counters.setdefault(event["name"], []).append(args["value"])
        elif phase == "i":
            trace.markers.append(event)
        else:
            assert phase == "M", f"{event} has an unknown phase"
    assert not arrow_starts, "an arrow has no end"
    return trace
