"""Test runners, with Signalbox installed: CTest and GoogleTest through find_package, and pytest."""

import os
import re
import shutil
from pathlib import Path

from command_test_case import Result, Word, main, need_program
from installed_test_case import HERE, MISTAKES, RESET_ID, SOURCE, WAIT_ID, InstalledTestCase, compiler, place

CMAKE = os.environ["SIGNALBOX_CMAKE"]
CTEST = Path(CMAKE).with_name("ctest")


class Runners(InstalledTestCase):
    def succeed(self, *words: Word) -> None:
        result = self.execute(*words)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def configure(self) -> Result:
        return self.execute(CMAKE, "-S", "project", "-B", "build", "-G", "Ninja", f"-DCMAKE_CXX_COMPILER={compiler()}",
                            "-DCMAKE_CXX_FLAGS=-g1", f"-DCMAKE_PREFIX_PATH={self.prefix}")

    def test_under_ctest_the_test_that_drew_a_finding_fails(self) -> None:
        shutil.copytree(HERE / "project", self.folder / "project")
        shutil.copytree(SOURCE / "examples", self.folder / "project/examples")
        configured = self.configure()
        if "Could NOT find GTest" in configured.stderr:
            self.skipTest("GoogleTest is missing: install libgtest-dev")
        self.assertEqual(configured.returncode, 0, configured.stderr)
        for target in ("misuse", "frames_test"):
            self.succeed(CMAKE, "--build", "build", "--target", target)

        output = self.execute(CTEST, "--test-dir", "build", "--output-on-failure").stdout
        self.assertEqual(dict(re.findall(r"Test +#\d+: (\S+) [. *]+(Passed|Failed)", output)),
                         {"Frames.WaitBeforeReset": "Passed", "Frames.ResetEarly": "Failed",
                          "Frames.KnownMistake": "Passed", "misuse": "Failed", "version": "Passed"})
        line = place("project/frames_test.cpp", "The test's line.")
        self.assertRegex(output, f"1 x {RESET_ID} in .* at {line}")
        self.assertEqual([record["id"] for record in self.records("build/my log.jsonl")], [WAIT_ID])

        # Around the whole suite, the command gathers the findings of every test.
        summary = self.signalbox("run", "--", CTEST, "--test-dir", "build", status=8).stderr
        self.assertEqual(len(self.headings(summary)), 2)
        self.assertRegex(summary, "Drawn by .*frames_test --gtest_filter=Frames.ResetEarly")
        self.assertIn("suppressed: 1 finding", summary)
        # With all tests in one process, the stack tells which it was.
        summary = self.signalbox("run", "--", "build/frames_test", status=1).stderr
        self.assertIn("Drawn by the test Frames_ResetEarly of frames_test", summary)

    def test_a_wrong_use_of_the_function_is_explained(self) -> None:
        (self.folder / "project").mkdir()
        for arguments, saying in (("nothing", "is not an executable target"), ("SUPPRESSIONS", "needs a value"),
                                  ("FAIL_ON error unchecked", "would fail each test")):
            self.write("project/CMakeLists.txt",
                       "cmake_minimum_required(VERSION 3.22)\nproject(P NONE)\n"
                       f"find_package(signalbox REQUIRED)\nsignalbox_check_tests({arguments})\n")
            self.assertIn(saying, " ".join(self.configure().stderr.split()))

    def test_under_pytest_the_summary_names_the_test(self) -> None:
        self.write("test_gpu.py", "import subprocess\n"
                                  f"def test_right(): subprocess.run([{str(MISTAKES)!r}, 'finish'], check=True)\n"
                                  f"def test_wrong(): subprocess.run([{str(MISTAKES)!r}, 'own'], check=True)\n")
        result = self.signalbox("run", "--", need_program("pytest-3"), "-q", status=1)
        self.assertIn("2 passed", result.stdout)
        self.assertIn("Drawn by the test test_gpu.py::test_wrong of cli_mistakes own\n", result.stderr)


if __name__ == "__main__":
    main()
