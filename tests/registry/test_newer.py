"""The compiler checks generated/newer.h against the headers of the registry that it comes from."""

import os
import re
import subprocess
import unittest

from unpacked import REGISTRY, ROOT, main, needs_some_registry

START = """\
#include <cstddef>
#include "generated/newer.h"
#include "tests/sim/win32_vulkan.h"
namespace newer = signalbox::newer;
template <class Result, class... Ours, class... Theirs>
constexpr bool alike(Result (*)(Ours...), Result (*)(Theirs...)) { return ((sizeof(Ours) == sizeof(Theirs)) && ...); }
"""


@needs_some_registry
class Newer(unittest.TestCase):
    def test_layouts_values_and_parameters_match(self) -> None:
        text = (ROOT / "generated/newer.h").read_text(encoding="utf-8")
        claims = [f"newer::{name} == {name}" for name in re.findall(r"inline constexpr \w+ (\w+)", text)]
        claims += [f"alike(newer::{name}(), {name}())" for name in re.findall(r"using (\w+)", text)]
        for name, body in re.findall(r"struct (\w+) \{\n(.*?)\n\};", text, re.DOTALL):
            claims.append(f"sizeof(newer::{name}) == sizeof({name})")
            for member in re.findall(r"(\w+)(?:\[\w+\])*(?:\{\}| = )", body):
                claims += [f"offsetof(newer::{name}, {member}) == offsetof({name}, {member})",
                           f"sizeof(newer::{name}::{member}) == sizeof({name}::{member})"]
        self.assertGreater(len(claims), 100)
        command = [os.environ.get("CXX", "c++"), "-std=c++20", "-fsyntax-only", f"-I{REGISTRY / 'include'}",
                   f"-I{ROOT}", "-xc++", "-"]
        result = subprocess.run(command, input=START + "".join(f"static_assert({claim});\n" for claim in claims),
                                capture_output=True, text=True, timeout=60, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)


if __name__ == "__main__":
    main()
