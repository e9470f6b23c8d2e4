"""--shake and --lose-device-after, from the option to the program's behaviour."""

from chrome_trace import load_trace
from command_test_case import SCENARIO, CommandTestCase, example, main


class Shake(CommandTestCase):
    def test_a_missing_wait_passes_plainly_and_fails_when_shaken(self) -> None:
        self.signalbox("run", "--", example("shake"))
        for seed in ("1", "2", "3"):
            result = self.signalbox("run", "--shake", seed, "--", example("shake"), status=1)
            self.assertIn("was read before it was drawn", result.stdout)
            self.assertIn(f"--shake {seed} repeats", result.stderr)

    def batch_lives_ms(self, seed: str) -> list[float]:
        self.signalbox("run", "--shake", seed, "--trace", "trace.json", "--", SCENARIO, "recover")
        return [((batch.end or 0) - batch.start) / 1e6 for batch in load_trace(self.folder / "trace.json").batches]

    def test_the_same_seed_gives_the_same_delays_and_another_gives_others(self) -> None:
        # A busy machine only adds to a delay, so each batch's shortest life over several runs closes in on it.
        seeds = ("1", "1", "2")
        shortest = [self.batch_lives_ms(seed) for seed in seeds]

        def difference(a: int, b: int) -> float:
            return max(abs(x - y) for x, y in zip(shortest[a], shortest[b], strict=True))

        def agree_after_another_round() -> bool:
            for index, seed in enumerate(seeds):
                shortest[index] = [min(pair) for pair in zip(shortest[index], self.batch_lives_ms(seed))]
            return difference(0, 1) < 1

        self.eventually(agree_after_another_round)
        self.assertGreater(difference(0, 2), 3)

    def test_correct_programs_pass_when_shaken(self) -> None:
        for seed in ("0", "1", "18446744073709551615"):
            self.signalbox("run", "--shake", seed, "--", example("shake"), "--fixed")
            self.signalbox("run", "--shake", seed, "--", example("timeline"))
            self.signalbox("run", "--shake", seed, "--", SCENARIO, "binary")


class LoseDevice(CommandTestCase):
    def check_recovery(self, *options: str) -> None:
        result = self.signalbox("run", *options, "--lose-device-after", "5", "--", SCENARIO, "recover")
        self.assertEqual(result.stdout.splitlines()[-2:], ["submit 5", "recovering"])

    def test_the_nth_submit_loses_a_native_device(self) -> None:
        self.check_recovery()

    def test_the_nth_submit_loses_an_emulated_device(self) -> None:
        self.check_recovery("--emulation", "force")

    def test_the_nth_submit_loses_the_device_of_a_driver_without_timelines(self) -> None:
        self.use_driver_without_timelines()
        self.check_recovery()

    def test_a_program_with_fewer_submits_keeps_its_device(self) -> None:
        result = self.signalbox("run", "--lose-device-after", "21", "--", SCENARIO, "recover")
        self.assertEqual(result.stdout.splitlines()[-1], "submit 20")


if __name__ == "__main__":
    main()
