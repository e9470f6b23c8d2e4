"""scripts/generate, run as a maintainer runs it."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REGISTRY = Path(os.environ.get("SIGNALBOX_REGISTRY",
                               ROOT / "build/deps/registry"))
VERDICTS = ROOT / "scripts/registry/verdicts.toml"
OUTPUTS = ["generated/structures.h", "generated/vuids.h", "docs/rules.md"]
SKIPPED = 77


def generate(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """A later --registry replaces the first."""
    command: list[str | Path] = [ROOT / "scripts/generate",
                                 "--registry", REGISTRY, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60,
                          check=False)


class Generate(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)
        self.output = self.scratch / "tree"

    def assert_refused(self, cause: str, *arguments: str | Path) -> None:
        result = generate("--output", self.output, *arguments)
        self.assertEqual(result.returncode, 1)
        self.assertIn(cause, result.stderr)
        self.assertNotIn("Traceback", result.stderr)
        self.assertFalse(self.output.exists())

    def edited_verdicts(self, old: str, new: str) -> Path:
        text = VERDICTS.read_text(encoding="utf-8")
        self.assertIn(old, text)
        path = self.scratch / "verdicts.toml"
        path.write_text(text.replace(old, new, 1), encoding="utf-8")
        return path

    def registry_with(self, name: str, text: str) -> Path:
        (self.scratch / name).write_text(text, encoding="utf-8")
        for other in {"vk.xml", "validusage.json"} - {name}:
            (self.scratch / other).symlink_to(REGISTRY.resolve() / other)
        return self.scratch

    def test_the_committed_files_are_current_and_list_every_vuid(self) -> None:
        result = generate("--check")
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_a_stale_file_is_named_and_then_mended(self) -> None:
        self.assertEqual(generate("--output", self.output).returncode, 0)
        stale = self.output / OUTPUTS[0]
        stale.write_text("// old\n", encoding="utf-8")

        result = generate("--output", self.output, "--check")
        self.assertEqual(result.returncode, 1)
        self.assertIn(f"stale: {OUTPUTS[0]};", result.stderr)
        self.assertEqual(stale.read_text(encoding="utf-8"), "// old\n")

        self.assertEqual(generate("--output", self.output).returncode, 0)
        for name in OUTPUTS:
            self.assertEqual((self.output / name).read_bytes(),
                             (ROOT / name).read_bytes())

    def test_a_vuid_missing_from_the_verdicts_is_named(self) -> None:
        self.assert_refused(
            "VUID-vkResetFences-pFences-01123 is in scope and has no verdict",
            "--verdicts", self.edited_verdicts('"pFences-01123",', ""))

    def test_a_new_rule_about_a_fence_needs_a_verdict(self) -> None:
        usage = json.loads((REGISTRY / "validusage.json").read_bytes())
        usage["validation"]["vkCmdNew"] = {"core": [
            {"vuid": "VUID-vkCmdNew-None-99998", "text": "a <b>fence</b>"}]}
        registry = self.registry_with("validusage.json", json.dumps(usage))
        self.assert_refused("VUID-vkCmdNew-None-99998 is in scope",
                            "--registry", registry)

    def test_a_verdict_on_an_unknown_vuid_is_named(self) -> None:
        self.assert_refused(
            "pFences-01124 matches no VUID", "--verdicts",
            self.edited_verdicts("pFences-01123", "pFences-01124"))

    def test_a_vuid_cannot_be_both_checked_and_not(self) -> None:
        self.assert_refused(
            "pFences-01123 is in scope and has several verdicts", "--verdicts",
            self.edited_verdicts('"*Win32*",', '"*Win32*", "*-01123",'))

    def test_another_version_of_the_registry_is_refused(self) -> None:
        self.assert_refused(
            "was written for 0.1.", "--verdicts",
            self.edited_verdicts('registry = "', 'registry = "0.'))

    def test_a_missing_registry_says_how_to_get_one(self) -> None:
        self.assert_refused("scripts/setup", "--registry", self.scratch)

    def test_a_truncated_vk_xml_is_refused(self) -> None:
        self.assert_refused("vk.xml is not a registry", "--registry",
                            self.registry_with("vk.xml", "<registry><ty"))

    def test_foreign_json_is_refused(self) -> None:
        self.assert_refused("is not a list of valid usage", "--registry",
                            self.registry_with("validusage.json", "[1]"))


if __name__ == "__main__":
    if not (REGISTRY / "vk.xml").is_file():
        print(f"SKIPPED: no registry in {REGISTRY}; run scripts/setup")
        sys.exit(SKIPPED)
    unittest.main()
