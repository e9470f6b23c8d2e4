"""Bad input gets one clear line and a non-zero status, and damages no file."""

import json
import random
from typing import Any

from command_test_case import HANG_SAMPLE, SCENARIO, SIGNALBOX, TRACE_SAMPLE, CommandTestCase, main, read_json


class Run(CommandTestCase):
    def test_a_program_that_cannot_start_leaves_the_old_trace(self) -> None:
        (self.folder / "trace.json").write_bytes(TRACE_SAMPLE.read_bytes())
        self.assert_refused(("run", "--trace", "trace.json", "--", "./gone"), '"./gone": No such file', 127)
        self.assert_refused(("run", "--json-log", "new.jsonl", "--", "./gone"), '"./gone": No such file', 127)
        self.assert_refused(("run", "--", "./trace.json"), "Permission denied", 126)
        self.assert_refused(("run", "--", b"new\nline\xff"), r"new\nline\xff", 127)

    def test_bad_usage(self) -> None:
        self.assert_refused((), "run, report or doctor")
        self.assert_refused(("frob",), "frob")
        self.assert_refused(("run",), "which program")
        self.assert_refused(("run", "--frob", "--", "true"), "--frob")
        self.assert_refused(("report",), "required")
        self.assert_refused(("report", HANG_SAMPLE, "--format", "pdf"), "html,dot")

    def test_bad_values(self) -> None:
        for option, value, saying in (("--emulation", "froce", "force"), ("--stall-ms", "-5", "whole number"),
                                      ("--shake", "1" * 30, "whole number"), ("--trace", "", "empty"),
                                      ("--set", "stal_ms=1", '"stall_ms"'), ("--set", "stall_ms", "KEY=VALUE")):
            self.assert_refused(("run", option, value, "--", "touch", "ran"), saying)

    def test_an_unwritable_path_stops_the_run_before_it_starts(self) -> None:
        (self.folder / "file").write_text("mine")
        for option in ("--trace", "--json-log", "--report"):
            for path in ("no/such/folder", "file/below", "/proc/signalbox"):
                self.assert_refused(("run", option, path, "--", "touch", "ran"), f'cannot write "{path}"')
        self.assert_refused(("run", "--trace", ".", "--", "touch", "ran"), "Is a directory")
        self.assert_refused(("run", "--report", "file", "--", "touch", "ran"), "Not a directory")

    def test_a_trace_is_not_written_over_another_file(self) -> None:
        (self.folder / "notes.txt").write_text("mine")
        self.assert_refused(("run", "--trace", "notes.txt", "--", SCENARIO, "stream", "1"), "not a Signalbox trace")


class Report(CommandTestCase):
    def assert_unreadable(self, contents: Any, saying: str) -> None:
        (self.folder / "in.html").write_text("yesterday's page")
        encoded = contents if isinstance(contents, bytes) else json.dumps(contents).encode()
        (self.folder / "in.json").write_bytes(encoded)
        self.assert_refused(("report", "in.json"), saying)

    def test_a_file_that_is_not_there(self) -> None:
        self.assert_refused(("report", "gone.json"), '"gone.json": No such file')
        self.assert_refused(("report", "."), "Is a directory")

    def test_truncated_files(self) -> None:
        self.assert_unreadable(b"", "is empty")
        for sample in (HANG_SAMPLE, TRACE_SAMPLE):
            whole = sample.read_bytes().rstrip()
            for length in (1, 384, len(whole) - 1, *random.Random(1).sample(range(1, len(whole)), 15)):
                self.assert_unreadable(whole[:length], "is cut short")

    def test_foreign_files(self) -> None:
        others: list[Any] = [b"hello", b"\x89PNG\r\n", 7, [], {}, [1], {"format": 1}, {"traceEvents": []},
                             [{"ph": "X", "args": 3}]]
        for other in others:
            self.assert_unreadable(other, "neither a Signalbox hang report nor a Signalbox trace")
        self.assert_unreadable(b"\x1f\x8b\x08", "is compressed")
        self.assert_unreadable(b'{"format":"signalbox-message"}\n', "line 1 is damaged: it has no format version")
        self.assert_unreadable(b'{\n"a": oops}', "not valid JSON at line 2")
        self.assert_unreadable(b'{"a": "caf\xe9 noir"}', "not UTF-8 at line 1")
        self.assert_refused(("report", "/dev/zero"), "neither")

    def test_newer_formats(self) -> None:
        self.assert_unreadable({"format": "signalbox-hang", "version": 2}, "version 2")
        self.assert_unreadable(TRACE_SAMPLE.read_bytes().replace(b'"version":1', b'"version":2'), "version 2")

    def test_damaged_files(self) -> None:
        hang = read_json(HANG_SAMPLE)
        self.assert_unreadable(hang | {"nodes": "none"}, '"nodes" is not a list')
        self.assert_unreadable(hang | {"nodes": hang["nodes"] * 2}, "two nodes")
        self.assert_unreadable(hang | {"edges": [{"from": 0, "to": 999}]}, "missing node 999")
        self.assert_unreadable(read_json(TRACE_SAMPLE) + [{"ph": "B", "ts": 1e300}], '"ts" is not a time')

    def test_the_limit_on_nesting(self) -> None:
        for opening in (b"[", b'{"a":'):
            self.assert_unreadable(opening * 100_000, "more than 32 deep")

    def test_the_limit_on_values(self) -> None:
        self.assert_unreadable(b'{"a":[' + b"0," * 4_000_000 + b"0]}", "more than 4 million values")

    def test_the_limits_on_size(self) -> None:
        for sample, size, saying in ((HANG_SAMPLE, 64 << 20, "64 MiB"), (TRACE_SAMPLE, 2 << 30, "2 GiB")):
            sparse = self.temporary / "sparse.json"
            with sparse.open("wb") as file:
                file.write(sample.read_bytes())
                file.truncate(size + 1)
            self.assert_refused(("report", sparse), saying)

    def test_files_that_do_not_belong_together(self) -> None:
        (self.folder / "other.json").write_text(json.dumps(read_json(HANG_SAMPLE) | {"pid": 1}))
        self.assert_refused(("report", "other.json", TRACE_SAMPLE), "of process 1,")
        self.assert_refused(("report", "other.json", HANG_SAMPLE), "second file of its kind")

    def test_outputs_that_cannot_be_written(self) -> None:
        (self.folder / "in.json").write_bytes(HANG_SAMPLE.read_bytes())
        self.assert_refused(("report", "in.json", "-o", "./in.json"), "it is the file being read")
        self.assert_refused(("report", "in.json", "-o", "no/folder.html"), "No such file")
        self.assert_refused(("report", "in.json", "-o", "."), "Is a directory")

    def test_a_write_that_fails_halfway_keeps_the_old_page(self) -> None:
        (self.folder / "old.html").write_text("yesterday's page")
        result = self.execute("sh", "-c", 'ulimit -f 8; trap "" XFSZ; exec "$0" report "$1" -o old.html', SIGNALBOX,
                              HANG_SAMPLE)
        self.assertEqual((result.returncode, self.files()), (2, {"old.html": b"yesterday's page"}))

    def test_scrambled_files_are_read_or_refused_but_never_crash(self) -> None:
        chance = random.Random(1)
        for round_number in range(120):
            hang, trace = read_json(HANG_SAMPLE), read_json(TRACE_SAMPLE)
            document, items = (trace, trace[1:]) if round_number % 2 else (hang, hang["nodes"] + hang["edges"])
            for item in chance.sample(items, min(len(items) // 3, 12)):
                key = chance.choice(list(item))
                item[key] = chance.choice([other[key] for other in items if key in other])
            chance.choice(items)[chance.choice(["id", "tid", "args", "to", "ts"])] = chance.choice([None, 0, 2**63, []])
            (self.folder / "in.json").write_text(json.dumps(document))
            result = self.execute(SIGNALBOX, "report", "in.json", "-o", "-")
            self.assertRegex(f"{result.returncode} {result.stderr}", r'\A(0 |2 signalbox: "in.json" is damaged.*\n)\Z')


if __name__ == "__main__":
    main()
