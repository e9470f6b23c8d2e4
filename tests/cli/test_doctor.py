"""signalbox doctor, on machines that are well and on machines that are not."""

from command_test_case import BUILD, OTHER_LAYERS, SIGNALBOX, SIGNALBOX_OFF, CommandTestCase, example, main

LIBRARY = "lib/libVkLayer_signalbox_sync.so"


class Doctor(CommandTestCase):
    def test_a_healthy_machine_has_nothing_to_mend(self) -> None:
        output = self.signalbox("doctor").stdout
        self.assertRegex(output, r"Vulkan loader 1\.\d+\.\d+")
        self.assertRegex(output, f"loads: .*{LIBRARY}")
        self.assertRegex(output, "llvmpipe.*: native timelines")

    def test_a_driver_without_timelines_is_emulated(self) -> None:
        self.use_driver_without_timelines()
        self.assertIn("emulated timelines (the driver has none)", self.signalbox("doctor").stdout)
        self.environment["VK_SIGNALBOX_SYNC_EMULATION"] = "off"
        self.assertIn("To mend: set emulation to auto", self.signalbox("doctor", status=1).stdout)

    def test_each_setting_shows_where_it_came_from(self) -> None:
        (self.folder / "vk_layer_settings.txt").write_text("# Mine.\nsignalbox_sync.stall_ms = 70\n")
        self.environment["VK_SIGNALBOX_SYNC_EMULATION"] = "force"
        output = self.signalbox("doctor").stdout
        self.assertRegex(output, r'stall_ms = 70 +\("vk_layer_settings.txt" line 2\)')
        self.assertRegex(output, r"emulation = force +\(environment variable VK_SIGNALBOX_SYNC_EMULATION\)")
        self.assertRegex(output, r"on_stall = report +\(default\)")
        self.assertIn("emulated timelines (emulation is forced)", output)

    def test_the_trial_leaves_the_users_files_alone(self) -> None:
        (self.folder / "layer.log").write_text("yesterday's messages")
        for key, value in {"LOG_FILENAME": "layer.log", "TRACE_FILE": "trace.json", "LOSE_DEVICE_AFTER": "1"}.items():
            self.environment[f"VK_SIGNALBOX_SYNC_{key}"] = value
        self.signalbox("doctor")
        self.assertEqual(self.files(), {"layer.log": b"yesterday's messages"})

    def test_the_probe_overwrites_no_file(self) -> None:
        (self.folder / "notes").write_text("mine")
        self.assertIn('"notes" exists already', self.signalbox("answer-probe", "notes", status=2).stderr)
        self.assertEqual(self.files(), {"notes": b"mine"})

    def test_a_bad_setting_is_a_problem(self) -> None:
        self.environment["VK_SIGNALBOX_SYNC_EMULATION"] = "froce"
        self.assertRegex(self.signalbox("doctor", status=1).stdout, 'PROBLEM: .*"froce".*force')

    def test_a_missing_driver_names_the_variable_to_check(self) -> None:
        self.environment["VK_ICD_FILENAMES"] = "gone.json"
        self.assertRegex(self.signalbox("doctor", status=1).stdout, 'To mend: .*VK_ICD_FILENAMES="gone.json"')

    def test_the_off_switch_is_pointed_out(self) -> None:
        self.environment["SIGNALBOX_DISABLE"] = "1"
        self.assertIn("To mend: unset SIGNALBOX_DISABLE", self.signalbox("doctor", status=1).stdout)

    def test_the_off_switch_is_on_with_any_value(self) -> None:
        for value in ("0", ""):
            self.environment |= {"SIGNALBOX_DISABLE": value, "SIGNALBOX_ENABLE": "1",
                                 "XDG_DATA_DIRS": str(BUILD / "share"), "VK_LOADER_DEBUG": "layer"}
            self.assertNotRegex(self.execute(example("timeline")).stderr, "Insert instance layer.*SIGNALBOX")
            self.assertIn(f'SIGNALBOX_DISABLE is set to "{value}", and with any value, even 0,',
                          self.signalbox("doctor", status=1).stdout)

    def test_loader_settings_that_keep_the_layer_out_are_named(self) -> None:
        effective = self.loader_reads_settings()
        for layers, why, mend in (([], "only the layers that it lists", "unordered_layer_location"),
                                  ([SIGNALBOX_OFF, OTHER_LAYERS], 'to "off"', '"auto"')):
            path = self.write_loader_settings({"layers": layers}, {"layers": [OTHER_LAYERS]})
            output = self.signalbox("doctor", status=int(effective)).stdout
            start = "PROBLEM: " if effective else "for a newer loader.*"
            self.assertRegex(output, f'{start}"{path}" keeps the layer out: .*{why}')
            self.assertEqual(mend in output, effective)

    def test_loader_settings_with_no_list_of_layers_are_a_problem_for_some_loaders(self) -> None:
        effective = (1, 4, 308) <= self.loader_version() <= (1, 4, 335)
        path = self.write_loader_settings({"stderr_log": ["error"]})
        start = "PROBLEM: " if effective else "loader than this.*"
        self.assertRegex(self.signalbox("doctor", status=int(effective)).stdout,
                         f'{start}"{path}" keeps the layer out: it has no "layers"')
        self.assertIn("with a loader from 1.4.308 to 1.4.335,", self.signalbox("run", "true").stderr)

    def test_loader_settings_for_one_program_are_only_mentioned(self) -> None:
        self.write_loader_settings({"app_keys": ["/opt/game"], "layers": []})
        self.assertIn('keeps the layer out of "/opt/game"', self.signalbox("doctor").stdout)

    def test_harmless_or_unreadable_loader_settings_are_passed_over(self) -> None:
        for entry in ({"layers": [OTHER_LAYERS]}, {"layers": [7]}, 7):
            path = self.write_loader_settings(entry)
            self.assertNotIn("keeps the layer out", self.signalbox("doctor").stdout)
        path.write_text('{"settings": ')
        self.assertNotIn("keeps the layer out", self.signalbox("doctor").stdout)

    def test_a_broken_loader_is_a_problem_not_a_crash(self) -> None:
        (self.folder / "libvulkan.so.1").write_text("not a library")
        self.environment["LD_LIBRARY_PATH"] = str(self.folder)
        self.assertIn("libvulkan1", self.signalbox("doctor", status=1).stdout)

    def test_a_damaged_library_is_told_from_a_missing_one(self) -> None:
        prefix = self.copy_of_installation()
        (prefix / LIBRARY).write_text("not a library")
        result = self.execute(prefix / "bin/signalbox", "doctor")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stdout, "the layer does not load.*\n.*The loader says: .*too short")

        (prefix / LIBRARY).unlink()
        self.assertRegex(self.execute(prefix / "bin/signalbox", "doctor").stdout, "not found: .* is missing")
        self.assertRegex(self.execute(prefix / "bin/signalbox", "run", "true").stderr, "missing; see signalbox doctor")

    def test_the_commands_own_layer_outranks_an_installed_one(self) -> None:
        self.environment["XDG_DATA_DIRS"] = str(self.copy_of_installation() / "share")
        self.assertIn(f"loads: {(BUILD / LIBRARY).resolve()}", self.signalbox("doctor").stdout)

    def test_a_manifest_that_leads_the_loader_to_another_copy_is_a_problem(self) -> None:
        self.environment["XDG_DATA_HOME"] = str(self.copy_of_installation() / "share")
        output = self.execute(SIGNALBOX, "doctor").stdout
        # Only newer loaders let the user's own folder win.
        self.assertEqual("PROBLEM: the loader prefers that copy" in output, f"moved here/{LIBRARY}" in output)


if __name__ == "__main__":
    main()
