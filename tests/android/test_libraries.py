"""What Android's linker, its loader and its system call filter demand of the two builds of the library."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).parent
FULL, SMALL = os.environ["FULL_LAYER"], os.environ["SMALL_LAYER"]

# What the host's compiler, glibc and libstdc++ put in by themselves, and the NDK's would not.
OF_THE_TOOLCHAIN = {
    "_ITM_deregisterTMCloneTable", "_ITM_registerTMCloneTable", "__gmon_start__", "__libc_single_threaded",
    "__tls_get_addr", "pthread_cond_clockwait",
}
BIONIC_SPELLING = {"__errno_location": "__errno", "__environ": "environ", "fcntl64": "fcntl"}


def output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def symbols(library: str, which: str) -> list[str]:
    return output("nm", "--dynamic", "--format=just-symbols", which, library).split()


class Libraries(unittest.TestCase):
    def test_exports_are_those_that_the_loader_looks_for(self) -> None:
        lists = {f"vkEnumerate{owner}{kind}Properties" for owner in ("Instance", "Device")
                 for kind in ("Layer", "Extension")}
        for library in (FULL, SMALL):
            self.assertEqual(set(symbols(library, "--defined-only")),
                             lists | {"vkGetInstanceProcAddr", "vkGetDeviceProcAddr"})

    def test_no_static_thread_local_storage_and_no_unloading(self) -> None:
        for library in (FULL, SMALL):
            linking = output("readelf", "--wide", "--relocs", "--dynamic", library)
            self.assertEqual(re.findall("STATIC_TLS|_TPOFF|_TPREL|NODELETE", linking), ["NODELETE"])

    def test_segments_suit_pages_of_16_kib(self) -> None:
        for library in (FULL, SMALL):
            rows = [line.split() for line in output("readelf", "--wide", "--segments", library).splitlines()]
            self.assertEqual({row[-1] for row in rows if row[:1] == ["LOAD"]}, {"0x4000"})
            # Otherwise protecting the relocations would protect some writable data too.
            ends = [int(row[2], 16) + int(row[5], 16) for row in rows if row[:1] == ["GNU_RELRO"]]
            self.assertEqual([end % 0x4000 for end in ends], [0])

    def test_needs_only_libraries_that_the_ndk_has(self) -> None:
        for library in (FULL, SMALL):
            needed = re.findall(r"Shared library: \[(?:lib|ld-)([a-z_+]+)", output("readelf", "--dynamic", library))
            self.assertLessEqual(set(needed), {"c", "m", "log", "linux", "stdc++", "gcc_s"})

    def test_imports_only_what_bionic_has_at_level_26(self) -> None:
        lines = (HERE / "bionic_26.txt").read_text().splitlines()
        allowed = {name for line in lines if not line.startswith("#") for name in line.split()}
        for library in (FULL, SMALL):
            imports = {symbol.split("@")[0] for symbol in symbols(library, "--undefined-only")
                       if not re.search("@(GLIBCXX|CXXABI|GCC)_", symbol)}
            self.assertIn("__android_log_write", imports)
            self.assertEqual({BIONIC_SPELLING.get(name, name) for name in imports - OF_THE_TOOLCHAIN} - allowed, set())

    def test_makes_no_system_call_that_the_filter_forbids(self) -> None:
        sources = [path for system in ("android", "posix") for path in (HERE / "../../layer/os" / system).glob("*.cpp")]
        calls = {name for path in sources for name in re.findall(r"\bsyscall\((\w+)", path.read_text())}
        # The filter allows the calls that Bionic itself makes, which these are.
        self.assertEqual(calls, {"SYS_futex", "SYS_tgkill", "SYS_write"})

    def test_the_emulation_only_build_is_small_and_has_no_checks(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            output("strip", "-o", f"{folder}/stripped.so", SMALL)
            size = os.path.getsize(f"{folder}/stripped.so")
        print(f"The emulation-only build has {size} bytes, stripped.")
        self.assertLessEqual(size, 300 * 1024)
        full, small = (output("nm", "--demangle", library) for library in (FULL, SMALL))
        for part in ("rules::check_", "diagnosis::", "markers::", "signalbox::Trace::", "Model::"):
            self.assertTrue(part in full and part not in small, part)


if __name__ == "__main__":
    unittest.main()
