"""The 64-bit command with 32-bit programs, with and without the 32-bit package."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

NARROW = Path(os.environ["SIGNALBOX_32BIT_BUILD"])
WIDE = Path(os.environ["SIGNALBOX_64BIT_BUILD"])
MISUSE = "examples/example_misuse"
PATIENCE = 120


def succeed(*words: str | Path) -> str:
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True, timeout=PATIENCE).stdout


class BothSizes(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.prefix = self.folder / "usr"
        succeed("cmake", "--install", WIDE, "--prefix", self.prefix)

    def add_32_bit_package(self) -> None:
        succeed("cpack", "-G", "DEB", "--config", NARROW / "CPackConfig.cmake", "-B", self.folder / "packages")
        (package,) = self.folder.glob("packages/signalbox-32bit_*_i386.deb")
        for line in succeed("dpkg-deb", "--contents", package).splitlines():
            self.assertFalse((self.folder / line.split()[-1]).is_file(), line)
        succeed("dpkg-deb", "--extract", package, self.folder)

    def signalbox(self, *words: str | Path) -> str:
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.folder), "NODEVICE_SELECT": "1",
                       "VK_LOADER_DRIVERS_SELECT": "lvp*"}
        return subprocess.run([self.prefix / "bin/signalbox", *words], env=environment, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, check=False, timeout=PATIENCE).stdout

    def test_one_run_checks_programs_of_both_sizes(self) -> None:
        self.add_32_bit_package()
        output = self.signalbox("run", "--", "sh", "-c", '"$0" && "$1"', NARROW / MISUSE, WIDE / MISUSE)
        self.assertIn("2 errors, 0 stalls, 0 warnings in 2 processes", output)
        self.assertNotIn("not checked", output)
        self.assertRegex(self.signalbox("doctor"), "32-bit programs: found: .*/lib32/libVkLayer_signalbox_sync.so")

    def test_the_state_of_a_32_bit_program_reaches_the_64_bit_command(self) -> None:
        self.add_32_bit_package()
        output = self.signalbox("run", "--timeout", "15", "--", NARROW / "examples/example_hang_asleep")
        self.assertIn('"frame in flight"', output)

    def test_without_the_library_the_reason_is_named(self) -> None:
        output = self.signalbox("run", "--", NARROW / "examples/example_timeline")
        self.assertIn("nothing was checked", output)
        self.assertIn('"example_timeline" was not checked: it is a 32-bit program, and the 32-bit library is not '
                      "installed", output)
        self.assertIn("32-bit programs: nothing is checked, because the 32-bit library is not installed",
                      self.signalbox("doctor"))
        self.assertNotIn("32-bit", self.signalbox("run", "--", WIDE / MISUSE))

    def test_without_the_library_a_child_is_named_only_if_it_uses_vulkan(self) -> None:
        in_a_shell = ("run", "--timeout", "5", "--", "sh", "-c")
        self.assertIn("was not checked: it is a 32-bit program",
                      self.signalbox(*in_a_shell, '"$0"; :', NARROW / "examples/example_hang_asleep"))
        self.assertNotIn("32-bit", self.signalbox(*in_a_shell, 'sleep 1 | "$0" $$ --unwind',
                                                  NARROW / "lib/signalbox-symbols"))


if __name__ == "__main__":
    sys.exit(not unittest.main(exit=False, verbosity=2).result.wasSuccessful())
