"""explain, the man page, the shells' completions, and the presets for Vulkan Configurator, as installed."""

import os
import pty
import re
import select
import subprocess
from pathlib import Path
from typing import Callable

from command_test_case import IS_CROSS_BUILD, PATIENCE, example, main, need_program, read_json
from installed_test_case import MISTAKES, RESET_ID, SOURCE, InstalledTestCase

SUBCOMMANDS = ("run", "explain", "inspect", "report", "doctor")


class Explain(InstalledTestCase):
    def test_it_takes_what_the_filter_takes(self) -> None:
        page = self.signalbox("explain", RESET_ID).stdout
        self.assertRegex(page,
                         rf"(?s)\A{RESET_ID}.*means\n  A fence was reset.*cause\n.*mend\n.*https://\S+#{RESET_ID}\n\Z")
        self.run_steps("--json-log", "log.jsonl", steps="own", status=1)
        number = self.records()[0]["number"]
        for word in (RESET_ID.lower(), RESET_ID + ":", "01123", "1123", str(number), hex(number), str(number - 2**32)):
            self.assertEqual(self.signalbox("explain", word).stdout, page)
        self.assertIn("VUID-vkDestroySemaphore-semaphore-05149", self.signalbox("explain", "01137").stdout)
        self.assertIn("does not exist", self.signalbox("explain", "VUID-vkQueueWaitIdle-queue-parameter").stdout)

    def test_every_id_that_the_layer_can_report_is_listed_and_explained(self) -> None:
        sources = "".join(path.read_text() for path in (SOURCE / "layer").rglob("*.cpp")
                          if path.parent.name != "settings")
        reported = set(re.findall(r'"((?:SIGNALBOX|UNASSIGNED|SYNC|VUID)-[\w-]*\w)"', sources))
        checked = set(re.findall(r'"(VUID-[\w-]+)", true', (SOURCE / "generated/vuids.h").read_text()))
        listed = self.signalbox("explain").stdout.split()

        # That one heads the answer to inspect, and is no message.
        self.assertEqual((reported | checked) - set(listed), {"SIGNALBOX-state"})
        self.assertEqual(self.signalbox("explain", ",".join(listed)).stdout.count("\nThe mend\n"), len(listed))

    def test_what_is_no_message_is_told_so(self) -> None:
        for word in ("99999", "01123@libvendor.so", ""):
            self.assert_refused(("explain", word), "is not a message of Signalbox")
        self.assert_refused(("explain", "01541"), "does not check VUID-VkImportFenceFdInfoKHR-fd-01541")


class Usage(InstalledTestCase):
    def options_of(self, subcommand: str) -> set[str]:
        listing = self.signalbox(subcommand, "--help").stdout.partition("Examples:")[0]
        return set(re.findall(r"^ +(?:-\w, *)?(--[\w-]+)", listing, re.MULTILINE))

    def test_the_committed_files_match_the_options(self) -> None:
        self.signalbox("describe-usage", ".")
        committed = {path.name: path.read_bytes() for path in (SOURCE / "cli/usage/made").iterdir()}
        self.assertTrue(self.files() == committed, "cli/usage/made is stale: build the target usage-files")

    def test_the_man_page_has_every_option_and_no_fault(self) -> None:
        self.environment |= {"MANPATH": str(self.prefix / "share/man"), "MANWIDTH": "200", "LC_ALL": "C.UTF-8"}
        page = self.execute(need_program("man"), "--warnings", "signalbox")
        if "minimized" in page.stdout:
            self.skipTest("man is a stub on this system")
        self.assertEqual((page.returncode, page.stderr), (0, ""))
        for subcommand in SUBCOMMANDS:
            self.assertIn(f"signalbox {subcommand}", page.stdout)
            for option in self.options_of(subcommand):
                self.assertIn(option, page.stdout)

    def check_completions(self, complete: Callable[[str], set[str]]) -> None:
        self.environment["PATH"] = f"{self.prefix}/bin:{self.environment['PATH']}"
        self.write("known.supp", "")
        for subcommand in SUBCOMMANDS:
            self.assertEqual(complete(f"signalbox {subcommand[:3]}"), {subcommand})
            self.assertEqual(complete(f"signalbox {subcommand} --"), self.options_of(subcommand))
        self.assertEqual(complete("signalbox run --on-stall "), {"report", "abort", "device_lost"})
        self.assertEqual(complete("signalbox run --suppressions kn"), {"known.supp"})
        self.assertEqual(complete("signalbox explain VUID-vkResetFences-pFences-0"), {RESET_ID})

    def test_bash_completes(self) -> None:
        script = ('source "$0"; read -ra COMP_WORDS <<<"$1"; [[ $1 != *" " ]] || COMP_WORDS+=(""); '
                  'COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _signalbox; echo "${COMPREPLY[@]}"')
        file = self.prefix / "share/bash-completion/completions/signalbox"

        def complete(line: str) -> set[str]:
            return set(self.execute("bash", "-c", script, file, line).stdout.split())
        self.check_completions(complete)
        self.assertEqual(complete("signalbox run --fail-on error,ha"), {"error,hang"})
        self.assertIn("bash", complete("signalbox run -- bas"))

    def test_fish_completes(self) -> None:
        fish = need_program("fish")
        file = self.prefix / "share/fish/vendor_completions.d/signalbox.fish"

        def complete(line: str) -> set[str]:
            offers = self.execute(fish, "--no-config", "-c", "source $argv[1]; complete -C $argv[2]", file, line).stdout
            return {offer.split("\t")[0] for offer in offers.splitlines()}
        self.check_completions(complete)

    def test_zsh_completes(self) -> None:
        self.write(".zshrc", f"fpath=('{self.prefix}/share/zsh/vendor-completions' $fpath)\nautoload compinit\n"
                             "compinit -u\nsignalbox() { print -r \"ran:$*:\" }\nPS1='ready> '\n")
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        shell = self.enterContext(subprocess.Popen(
            (need_program("zsh"), "-d", "-i"), stdin=terminal, stdout=terminal, stderr=terminal, start_new_session=True,
            cwd=self.folder, env=self.environment | {"ZDOTDIR": str(self.folder), "TERM": "xterm"}))
        self.addCleanup(shell.kill)
        os.close(terminal)

        def read_until(pattern: bytes) -> bytes:
            shown = b""
            while not (found := re.search(pattern, shown)):
                self.assertTrue(select.select([screen], [], [], PATIENCE)[0], shown)
                shown += os.read(screen, 4096)
            return found[0]
        read_until(b"ready> ")
        os.write(screen, b"signalbox ru\t--fail\tunc\t--on-s\tdev\t\r")
        self.assertEqual(read_until(b"ran:.*:"), b"ran:run --fail-on unchecked --on-stall device_lost:")


class FirstPage(InstalledTestCase):
    def test_its_example_draws_the_finding_that_it_shows_and_the_mend_works(self) -> None:
        page = (SOURCE / "docs/start.md").read_text()
        (heading,) = self.headings(self.signalbox("run", "--", example("early_reset"), status=1).stderr)
        self.assertIn(f"signalbox:   {heading}\n", page)
        self.signalbox("run", "--", example("early_reset"), "--fixed")

    def test_beside_the_khronos_layer_the_finding_keeps_its_line_and_is_counted_once(self) -> None:
        if not any(Path("/usr/share/vulkan/explicit_layer.d").glob("*khronos_validation.json")) or IS_CROSS_BUILD:
            self.skipTest("the Khronos validation layer is missing: install vulkan-validationlayers")
        alone = self.signalbox("run", "--", example("early_reset"), status=1)
        self.environment["VK_INSTANCE_LAYERS"] = "VK_LAYER_KHRONOS_validation"
        both = self.signalbox("run", "--", example("early_reset"), status=1)

        self.assertIn("Validation Error", both.stdout)
        self.assertEqual(self.headings(both.stderr), self.headings(alone.stderr))


class Presets(InstalledTestCase):
    def test_each_preset_is_a_valid_set_up_and_undoes_the_others(self) -> None:
        manifest = read_json(next(self.prefix.glob("share/vulkan/implicit_layer.d/*.json")))
        presets = {preset["label"]: preset["settings"] for preset in manifest["layer"]["features"]["presets"]}
        self.assertEqual(len({tuple(setting["key"] for setting in settings) for settings in presets.values()}), 1)

        statuses = {}
        for label, settings in presets.items():
            values = {setting["key"]: setting["value"] for setting in settings}
            self.write("vk_layer_settings.txt", "".join(
                f"signalbox_sync.{key} = {','.join(value) if isinstance(value, list) else value}\n"
                for key, value in values.items()))
            result = self.execute(self.command, "run", "sh", "-c", 'ulimit -c 0; exec "$0" own', MISTAKES)
            self.assertNotIn("SIGNALBOX-setting", result.stderr)
            statuses[label] = result.returncode
        self.assertEqual(statuses, {"Standard": 1, "Find a hang": 1, "Automated tests": 1, "Stop in the debugger": 133,
                                    "Emulation only": 0})


if __name__ == "__main__":
    main()
