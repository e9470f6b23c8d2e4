"""scripts/check-includes, on the project and on small wrong trees."""

import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def check(root: Path, *paths: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(ROOT / "scripts/check-includes"), *paths], cwd=root, capture_output=True, text=True,
                          timeout=30, check=False)


class Includes(unittest.TestCase):
    def verdict(self, path: str, include: str) -> str:
        return self.verdict_on(path, f"\n#include {include}\n")

    def verdict_on(self, path: str, source: str) -> str:
        root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        folders = ["layer/model", "layer/rules", "layer/report", "layer/os", "layer/os/linux", "generated", "cli"]
        files = {f"{folder}/x.h": "" for folder in folders}
        files["layer/rules/x.h"] = "class alignas(64) Verdict final : public Base {};\nstruct Path {};\n"
        for name, text in {**files, path: source}.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        result = check(root, path)
        self.assertEqual(result.returncode, 1 if result.stderr else 0)
        return result.stderr

    def test_the_project_keeps_the_rules(self) -> None:
        paths = [str(path.relative_to(ROOT)) for tree in ("layer", "cli", "examples")
                 for path in (ROOT / tree).rglob("*") if path.suffix in (".h", ".cpp")]
        result = check(ROOT, *paths)
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_an_include_against_the_order_is_named_however_it_is_spelt(self) -> None:
        for include in ('"model/x.h"', "<model/x.h>", '"../model/x.h"', '"layer/model/x.h"'):
            self.assertIn("a.cpp:2: emulation/ may not include", self.verdict("layer/emulation/a.cpp", include))
            self.assertEqual(self.verdict("layer/rules/a.cpp", include), "")
        self.assertIn("may not include", self.verdict("layer/diagnosis/a.h", '"rules/x.h"'))
        self.assertIn("may not include", self.verdict("layer/driver/a.h", '"report/x.h"'))
        self.assertIn("may not include", self.verdict("layer/entry/a.h", '"cli/x.h"'))
        self.assertIn("no other folder", self.verdict("layer/support/a.h", '"os/x.h"'))
        self.assertEqual(self.verdict("layer/api/a.h", '"generated/x.h"'), "")

    def test_declaring_a_class_counts_as_including_it(self) -> None:
        for source in ("namespace rules {\nclass Verdict;\n}\n", "\nstruct Path;\n", "\nfriend class a::Verdict;\n"):
            self.assertIn("a.h:2: model/ may not declare", self.verdict_on("layer/model/a.h", source))
            self.assertEqual(self.verdict_on("layer/entry/a.h", source), "")
        self.assertEqual(self.verdict_on("layer/model/a.h", "struct Path;\nstruct Path {};\n"), "")

    def test_a_system_header_belongs_in_a_systems_folder(self) -> None:
        for include in ("<unistd.h>", "<sys/stat.h>", '"pthread.h"', "<windows.h>", '"os/linux/x.h"'):
            for path in ("cli/run/a.cpp", "cli/os/a.h", "layer/os/a.h", "layer/entry/a.cpp"):
                self.assertIn("belongs to one system", self.verdict(path, include))
        for path in ("cli/os/linux/a.cpp", "layer/os/linux/a.cpp", "tests/a.cpp"):
            self.assertEqual(self.verdict(path, "<unistd.h>"), "")
        self.assertEqual(self.verdict("cli/a.cpp", "<string_view>"), "")

    def test_a_new_folder_needs_a_place(self) -> None:
        self.assertIn("has no place in the order", self.verdict("layer/unlisted/a.cpp", "<vector>"))


if __name__ == "__main__":
    unittest.main()
