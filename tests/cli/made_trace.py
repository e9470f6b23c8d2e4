"""Traces with exact times, which no run on a shared machine has. Times are milliseconds."""

import json
from pathlib import Path
from typing import Any

RENDER = 1
GRAPHICS, COMPUTE = 1_000_000_000, 1_000_000_001


def point(kind: str, name: str) -> dict[str, Any]:
    return {"kind": kind, "handle": name, "name": name}


class MadeTrace:
    def __init__(self) -> None:
        self.events: list[dict[str, Any]] = [
            {"name": "signalbox", "ph": "M", "pid": 1, "args": {"format": "signalbox-trace", "version": 1}}]
        names = {RENDER: "render", GRAPHICS: 'queue "graphics"', COMPUTE: 'queue "compute"'}
        for track, name in names.items():
            self.add("M", "", track, 0, name="thread_name", args={"name": name})

    def add(self, phase: str, category: str, track: int, time: float, **more: Any) -> None:
        self.events.append({"ph": phase, "cat": category, "pid": 1, "tid": track, "ts": time * 1000, **more})

    def arrow(self, source: int | None, track: int, time: float, target: dict[str, int]) -> None:
        if source is not None:
            self.add("s", "arrow", GRAPHICS, time, args={"batch": source})
            self.add("f", "arrow", track, time, args=target)

    def submit(self, time: float, ran: tuple[float, float], *, queue: int = GRAPHICS, timed: bool = True,
               after: int | None = None, **args: Any) -> int:
        """Returns the batch's id."""
        batch = len(self.events)
        self.add("b", "batch", queue, time, id=batch,
                 args={"title": "submit", "call": "vkQueueSubmit", "thread": RENDER, "command_buffers": 1, **args})
        self.add("X", "ready", queue, time, args={"batch": batch})
        self.arrow(after, queue, time, {"batch": batch})
        if timed:
            self.add("X", "gpu", queue, ran[0], dur=(ran[1] - ran[0]) * 1000,
                     args={"batch": batch, "clock": "calibrated"})
        self.add("e", "batch", queue, ran[1], id=batch)
        return batch

    def present(self, time: float) -> None:
        self.submit(time, (time, time), timed=False, call="vkQueuePresentKHR", command_buffers=0)

    def wait(self, call: str, start: float, end: float | None, source: int | None = None, **args: Any) -> None:
        self.add("B", "wait", RENDER, start, name=call, args=args)
        if end is not None:
            self.arrow(source, RENDER, end, {})
            self.add("E", "wait", RENDER, end, args={"result": "VK_SUCCESS"})

    def finding(self, time: float, identity: str, severity: str, text: str) -> None:
        self.add("i", "finding", RENDER, time, name=identity, args={"severity": severity, "text": text})

    def save(self, folder: Path) -> Path:
        path = folder / "made.json"
        path.write_text(json.dumps(self.events))
        return path
