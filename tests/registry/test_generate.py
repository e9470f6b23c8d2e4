"""scripts/generate, run as a maintainer runs it."""

import json
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from unpacked import REGISTRY, ROOT, VERDICTS, main, needs_our_registry, needs_some_registry

OUTPUTS = ["generated/structures.h", "generated/structure_sizes.h", "generated/external_sync.h", "generated/vuids.h",
           "generated/dispatch.h", "generated/newer.h", "generated/object_types.h", "docs/rules.md"]


def generate(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """A later --registry replaces the first."""
    command: list[str | Path] = [ROOT / "scripts/generate",
                                 "--registry", REGISTRY, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60,
                          check=False)


class GenerateCase(unittest.TestCase):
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

    def registry_declaring(self, types: str = "", commands: str = "", required: str = "") -> Path:
        text = (REGISTRY / "vk.xml").read_text(encoding="utf-8")
        extension = f'<extension name="VK_EXT_new" number="9999" supported="vulkan"><require>{required}</require>'
        for end, more in {"</types>": types, "</commands>": commands,
                          "</extensions>": extension + "</extension>"}.items():
            text = text.replace(end, more + end, 1)
        return self.registry_with("vk.xml", text)

    def edited_layer(self, old: str, new: str) -> Path:
        layer = self.scratch / "layer"
        shutil.copytree(ROOT / "layer", layer)
        for path in [*layer.rglob("*.cpp"), *layer.rglob("*.h")]:
            path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        return layer


@needs_our_registry
class Current(GenerateCase):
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

    def test_an_update_moves_the_verdicts_and_writes_the_files(self) -> None:
        verdicts = self.edited_verdicts('registry = "', 'registry = "0.')
        self.assertEqual(generate("--update", "--verdicts", verdicts, "--output", self.output).returncode, 0)
        self.assertEqual(verdicts.read_bytes(), VERDICTS.read_bytes())
        self.assertEqual((self.output / OUTPUTS[0]).read_bytes(), (ROOT / OUTPUTS[0]).read_bytes())

    def test_a_newer_name_that_the_registry_lacks_is_refused(self) -> None:
        self.assert_refused("or enumerator: VkGone", "--layer",
                            self.edited_layer("struct DeviceDispatch ", "newer::VkGone gone; struct DeviceDispatch "))

    def test_what_the_source_names_is_declared(self) -> None:
        layer = self.edited_layer("struct DeviceDispatch ", "void f(newer::VkFrameBoundaryEXT) { vk.CmdCopyBuffer2; }\n"
                                                            "struct DeviceDispatch ")
        self.assertEqual(generate("--layer", layer, "--output", self.output).returncode, 0)
        self.assertIn('next.promoted("vkCmdCopyBuffer2", "vkCmdCopyBuffer2KHR", VK_MAKE_API_VERSION(0, 1, 3, 0))',
                      (self.output / "generated/dispatch.h").read_text(encoding="utf-8"))
        self.assertIn("struct VkFrameBoundaryEXT {\n"
                      "    VkStructureType sType = static_cast<VkStructureType>(1000375001);",
                      (self.output / "generated/newer.h").read_text(encoding="utf-8"))


@needs_some_registry
class Refusals(GenerateCase):
    def test_new_commands_and_structures_need_a_verdict(self) -> None:
        def command(name: str, taken: str, parameter: str) -> str:
            return (f"<command><proto><type>void</type> <name>{name}</name></proto>"
                    f"<param><type>{taken}</type> <name>{parameter}</name></param></command>")

        def structure(name: str, taken: str) -> str:
            return f'<type category="struct" name="{name}"><member><type>{taken}</type> <name>x</name></member></type>'

        types = {"VkInnerEXT": "VkFence", "VkOuterEXT": "VkInnerEXT"}
        commands = {"vkUseQueueEXT": ("VkQueue", "queue"), "vkUseOuterEXT": ("VkOuterEXT", "outer"),
                    "vkBlockEXT": ("uint64_t", "timeout"), "vkOtherEXT": ("VkBuffer", "buffer")}
        registry = self.registry_declaring(
            "".join(structure(*item) for item in types.items()),
            "".join(command(name, *parameter) for name, parameter in commands.items()),
            "".join([*(f'<type name="{name}"/>' for name in types),
                     *(f'<command name="{name}"/>' for name in commands)]))
        result = generate("--output", self.output, "--registry", registry)
        self.assertEqual(result.returncode, 1)
        for name in [*types, *commands]:
            self.assertEqual(f"{name} takes a queue" in result.stderr, name != "vkOtherEXT", name)

    def test_a_hook_that_is_only_a_comment_does_not_count(self) -> None:
        self.assert_refused("vkQueueSubmit2KHR takes a queue", "--layer",
                            self.edited_layer('Hook("vkQueueSubmit2KHR"', '// Hook("vkQueueSubmit2KHR"'))

    def test_a_structure_that_only_messages_name_does_not_count(self) -> None:
        self.assert_refused("VkSemaphoreSignalInfo takes a queue", "--layer",
                            self.edited_layer("VkSemaphoreSignalInfo", "Other /* VkSemaphoreSignalInfo */"))

    def test_what_is_handled_cannot_stay_on_the_list(self) -> None:
        self.assert_refused("vkQueueSubmit is handled, but is listed", "--verdicts",
                            self.edited_verdicts('names = [', 'names = ["vkQueueSubmit", '))

    def test_a_listed_name_must_exist(self) -> None:
        self.assert_refused("vkGone matches no call", "--verdicts",
                            self.edited_verdicts('names = [', 'names = ["vkGone", '))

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
            self.edited_verdicts("vuids = [", 'vuids = ["*-01123",'))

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
    main()
