"""Installs the zip and the installer into a clean Wine prefix, and explains a hang with each."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

BUILD = Path(os.environ["SIGNALBOX_BUILD_DIR"])
LOADER = Path(os.environ["SIGNALBOX_DEPS_DIR"]) / "loader-x86_64"
HAS_32_BITS = bool(os.environ["SIGNALBOX_32BIT_BUILD"])
WINE = Path(__file__).parents[2] / "scripts/systems/wine"
LAYERS = r"SOFTWARE\Khronos\Vulkan\ImplicitLayers"
HANG = ("--stall-ms", "100", "--on-stall", "device_lost")
PATIENCE = 200

Result = subprocess.CompletedProcess[str]


class Packages(unittest.TestCase):
    folder: Path
    drive: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.drive = cls.folder / "prefix/drive_c"
        subprocess.run(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", cls.folder], check=True,
                       timeout=PATIENCE)
        (cls.folder / "prefix").mkdir()
        cls.addClassCleanup(cls.server, "-k")
        cls.wine("wineboot", "--init")
        # The services of a new prefix start properly only the second time.
        for option in ("-k", "-w", "-p"):
            cls.server(option)
        (cls.drive / "game").mkdir()
        for name in ("hang_missing_signal", "misuse"):
            shutil.copy(BUILD / f"examples/example_{name}.exe", cls.drive / f"game/{name}.exe")

    @classmethod
    def server(cls, option: str) -> None:
        subprocess.run(["wineserver", option], env=os.environ | {"WINEPREFIX": str(cls.folder / "prefix")},
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False, timeout=PATIENCE)

    @classmethod
    def wine(cls, *words: str | Path, **variables: str) -> Result:
        # To files: Wine's services would keep a pipe open.
        with tempfile.TemporaryFile("w+") as output:
            environment = os.environ | variables | {"SIGNALBOX_WINEPREFIX": str(cls.folder / "prefix")}
            status = subprocess.run([WINE, *words], env=environment, cwd=cls.folder, stdin=subprocess.DEVNULL,
                                    stdout=output, stderr=output, check=False, timeout=PATIENCE).returncode
            output.seek(0)
            return Result(words, status, output.read())

    def use_loader(self, loader: Path) -> None:
        """The strict one ignores search paths here, as it does for an elevated user."""
        shutil.copy(loader / "vulkan-1.dll", self.drive / "windows/system32")

    def unzip(self, name: str) -> Path:
        (archive,) = self.folder.glob("*.zip")
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(self.drive / name)
        (top,) = (self.drive / name).iterdir()
        return top

    def registered(self, key: str = LAYERS) -> str:
        return self.wine("reg", "query", "HKLM\\" + key).stdout

    def assert_explains_the_hang(self, command: Path) -> None:
        result = self.wine(command, "run", *HANG, r"C:\game\hang_missing_signal.exe")
        self.assertEqual(result.returncode, 3, result.stdout)
        self.assertIn('Nothing submitted signals "decode"', result.stdout)
        self.assertIn("show_frame at hang_missing_signal.cpp:13", result.stdout)

    def test_the_zip_works_from_any_folder(self) -> None:
        self.use_loader(LOADER)
        top = self.unzip("Zoë's 文件")

        self.assert_explains_the_hang(top / "bin/signalbox.exe")
        doctor = self.wine(top / "bin/signalbox.exe", "doctor")
        self.assertEqual(doctor.returncode, 0, doctor.stdout)
        self.assertIn("32-bit programs: " + ("found" if HAS_32_BITS else "nothing is checked"), doctor.stdout)
        self.assertNotIn("signalbox", self.registered())

    def test_an_elevated_user_of_the_zip_is_told_why_nothing_loads_and_the_advice_works(self) -> None:
        self.use_loader(LOADER / "strict")
        command = self.unzip("un zipped") / "bin/signalbox.exe"

        run = self.wine(command, "run", r"C:\game\misuse.exe").stdout
        self.assertRegex(run, "nothing was checked.*\n.*this process is elevated")
        doctor = self.wine(command, "doctor")
        self.assertEqual(doctor.returncode, 1, doctor.stdout)
        self.assertIn("PROBLEM: this process is elevated", doctor.stdout)

        advice = run[run.index("reg add"):].splitlines()[0]
        (self.drive / "mend.bat").write_text(advice + "\n")
        self.wine("cmd", "/c", r"C:\mend.bat")
        self.addCleanup(self.wine, "reg", "delete", "HKLM\\" + LAYERS, "/f")
        self.assert_explains_the_hang(command)

    def test_the_installer_registers_the_layer_changes_no_program_and_leaves_nothing(self) -> None:
        self.use_loader(LOADER / "strict")
        (installer,) = self.folder.glob("*-setup.exe")
        top = self.drive / "Program Files/Signalbox"
        self.assertEqual(self.wine(installer, "/S").returncode, 0)

        self.assertIn("VkLayer_signalbox_sync.json", self.registered())
        if HAS_32_BITS:
            self.assertIn("VkLayer_signalbox_sync32.json", self.registered(LAYERS.replace("\\", "\\WOW6432Node\\", 1)))
        self.assertNotIn("VUID-", self.wine(r"C:\game\misuse.exe").stdout)
        self.assertIn("VUID-", self.wine(r"C:\game\misuse.exe", SIGNALBOX_ENABLE="1").stdout)
        self.assert_explains_the_hang(top / "bin/signalbox.exe")
        doctor = self.wine(top / "bin/signalbox.exe", "doctor")
        self.assertEqual(doctor.returncode, 0, doctor.stdout)
        self.assertIn("registered under HKLM", doctor.stdout)
        self.assertNotIn("another copy", doctor.stdout)

        (top / "bin/mine.txt").write_text("keep")
        # A copy, which is told the folder, removes the files before it returns.
        shutil.copy(top / "uninstall.exe", self.drive)
        (self.drive / "remove.bat").write_text(r"C:\uninstall.exe /S _?=C:\Program Files\Signalbox" + "\n")
        self.wine("cmd", "/c", r"C:\remove.bat")
        self.assertEqual([path.name for path in top.rglob("*")], ["bin", "mine.txt"])
        self.assertNotIn("signalbox", self.wine("reg", "query", r"HKLM\SOFTWARE", "/s").stdout.lower())


if __name__ == "__main__":
    sys.exit(not unittest.main(exit=False, verbosity=2).result.wasSuccessful())
