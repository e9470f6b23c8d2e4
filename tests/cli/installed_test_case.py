"""Runs the command as a team has it: installed, in a folder whose name has a blank."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

from command_test_case import BUILD, IS_CROSS_BUILD, PATIENCE, CommandTestCase, Result, Word

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1]
MISTAKES = BUILD / "tests/cli/cli_mistakes"
RESET_ID = "VUID-vkResetFences-pFences-01123"
WAIT_ID = "VUID-VkSemaphoreWaitInfo-pSemaphores-03256"
STATUS_KILLED = 137


def line_of(file: str, comment: str) -> int:
    (number,) = (number for number, line in enumerate((HERE / file).read_text().splitlines(), 1) if comment in line)
    return number


def place(file: str, comment: str) -> str:
    return f"{Path(file).name}:{line_of(file, comment)}"


def compiler() -> str:
    if IS_CROSS_BUILD:
        raise unittest.SkipTest("this machine's compiler and tools are not for the processor under test")
    return os.environ["SIGNALBOX_COMPILER"]


class InstalledTestCase(CommandTestCase):
    prefix: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.prefix = Path(cls.enterClassContext(tempfile.TemporaryDirectory())).resolve() / "my prefix"
        subprocess.run([os.environ["SIGNALBOX_CMAKE"], "--install", BUILD, "--prefix", cls.prefix], check=True,
                       stdout=subprocess.DEVNULL, timeout=PATIENCE)
        cls.command = cls.prefix / "bin/signalbox"

    def run_steps(self, *options: Word, steps: str, status: int = 0) -> Result:
        return self.signalbox("run", *options, "--", MISTAKES, *steps.split(), status=status)

    def records(self, name: str = "log.jsonl") -> list[Any]:
        return [json.loads(line) for line in (self.folder / name).read_text().splitlines()]

    def headings(self, summary: str) -> list[str]:
        """The first line of each finding."""
        lines = (line.removeprefix("signalbox:   ") for line in summary.splitlines() if line.startswith("signalbox: "))
        return [line for line in lines if line[0].isdigit() and " x " in line]

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return name
