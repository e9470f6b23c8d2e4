"""The compiler checks generated/structure_sizes.h against Vulkan's headers, for each kind of processor."""

import os
import platform
import re
import subprocess
import unittest
from pathlib import Path

from unpacked import REGISTRY, ROOT, main, needs_some_registry

ROW = re.compile(r"\{(\d+), (\d+), (\d+), (\d+)\},  // (\w+)")
# It gained a member after its first release. The layer edits no chain of properties.
GREW = {"VkPhysicalDeviceClusterCullingShaderPropertiesHUAWEI"}


@unittest.skipUnless(platform.machine() == "x86_64", "only a compiler for x86-64 can lay structures out all three ways")
class Sizes(unittest.TestCase):
    def check_against(self, include: Path, at_least: int) -> None:
        declared = set(re.findall(r"typedef \w+ (Vk\w+)", (include / "vulkan/vulkan_core.h").read_text())) - GREW
        rows = [row for row in ROW.findall((ROOT / "generated/structure_sizes.h").read_text()) if row[4] in declared]
        self.assertGreater(len(rows), at_least)
        for column, flags in enumerate([["-m64"], ["-m32", "-malign-double"], ["-m32"]], start=1):
            source = "#include <vulkan/vulkan_core.h>\n" + "".join(
                f'static_assert(sizeof({row[4]}) == {row[column]}, "{row[4]}");\n' for row in rows)
            # By this structure, api/chain.cpp tells the two 32-bit layouts apart.
            source += f"static_assert(sizeof(VkMemoryHeap) == {12 if column == 3 else 16});\n"
            # Freestanding, it needs no 32-bit C library.
            command = [os.environ.get("CXX", "c++"), *flags, "-std=c++20", "-ffreestanding", "-fsyntax-only",
                       f"-I{include}", "-xc++", "-"]
            result = subprocess.run(command, input=source, capture_output=True, text=True, timeout=60, check=False)
            self.assertEqual(result.returncode, 0, f"{flags}: {result.stderr}")

    @needs_some_registry
    def test_the_registrys_own_headers(self) -> None:
        self.check_against(REGISTRY / "include", at_least=700)

    def test_the_headers_of_this_build(self) -> None:
        self.check_against(Path(os.environ.get("SIGNALBOX_VULKAN_INCLUDE", "/usr/include")), at_least=300)


if __name__ == "__main__":
    main()
