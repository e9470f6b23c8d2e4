"""Headless Chromium, driven through its DevTools protocol on a pair of pipes."""

import base64
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--remote-debugging-pipe"]


class Browser:
    def __init__(self, chromium: str) -> None:
        self._profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        flags = [*FLAGS, f"--user-data-dir={self._profile.name}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        # Chromium expects the pipes as descriptors 3 and 4.
        self._process = subprocess.Popen(["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", chromium,
                                          *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self._received = b""
        self._last_id = 0
        self._session: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []
        target = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def close(self) -> None:
        # It ends when its pipe does.
        self._process.communicate(timeout=60)
        self._profile.cleanup()

    def send(self, method: str, **parameters: Any) -> Any:
        assert self._process.stdin
        self._last_id += 1
        request = {"id": self._last_id, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        while (message := self._receive()).get("id") != self._last_id:
            pass
        assert "error" not in message, message
        return message["result"]

    def _receive(self) -> Any:
        assert self._process.stdout
        while b"\0" not in self._received:
            more = self._process.stdout.read(1 << 20)
            assert more, "Chromium has gone"
            self._received += more
        text, self._received = self._received.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def open(self, page: Path, width: int = 1280, height: int = 1000) -> None:
        self.send("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)
        self.events.clear()
        self.send("Page.navigate", url=page.as_uri())
        while not self.heard("Page.loadEventFired"):
            self._receive()
        self.next_frame()

    def heard(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] == method]

    def evaluate(self, expression: str) -> Any:
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def next_frame(self) -> None:
        self.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def texts(self, selector: str) -> list[str]:
        """Of the elements that are on show."""
        return list(self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})]"
                                  ".filter((found) => found.offsetParent).map((found) => found.innerText)"))

    def mouse(self, action: str, x: float, y: float, **more: Any) -> None:
        self.send("Input.dispatchMouseEvent", type=action, x=x, y=y, **more)
        self.next_frame()

    def drag(self, x: float, y: float, distance: float) -> None:
        self.mouse("mousePressed", x, y, button="left", clickCount=1)
        self.mouse("mouseMoved", x + distance, y, button="left")
        self.mouse("mouseReleased", x + distance, y, button="left", clickCount=1)

    def box_of(self, selector: str) -> Any:
        """Scrolls the element into view first."""
        return self.evaluate(f"{{ const found = document.querySelector({json.dumps(selector)});"
                             "found.scrollIntoView({block: 'nearest'}); found.getBoundingClientRect().toJSON() }")

    def click(self, selector: str) -> None:
        box = self.box_of(selector)
        self.drag(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, 0)

    def screenshot(self) -> bytes:
        return base64.b64decode(self.send("Page.captureScreenshot")["data"])
