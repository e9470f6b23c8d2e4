"""generated/vuids.h and docs/rules.md: each VUID in scope, with a verdict."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import groupby

from .verdicts import Verdicts

INTRODUCTION = """\
# Rules

<!-- Made by scripts/generate from scripts/registry/verdicts.toml. -->

The Vulkan {version} registry has {total} valid-usage rules (VUIDs) about \
semaphores, fences and the work that they guard.
Signalbox checks {checked}. For each of those, `tests/rules/` has a wrong \
program and a correct twin.
A VUID is `VUID-`, the call or structure, `-`, and the rule: \
`VUID-vkResetFences-pFences-01123`.

A rule is in scope if its ID or its text names a semaphore or a fence, or if \
it says how to pass a
structure that carries one. So are the rules on command buffers, events and \
queries that are about
unfinished work. Buffers, images, memory and physical-device queries are out \
of scope.
Where a rule covers other objects too (`commonparent`, the \
leak at
`vkDestroyDevice`), it is checked for semaphores and fences. A pointer \
is checked for null,
since a layer cannot tell whether any other address is good. Allocation \
callbacks count as compatible
when both calls give some or neither does.

[validation.md](validation.md) explains how the layer judges, and \
[messages.md](messages.md) how it
reports.
"""

NOT_HANDLED = """\
The layer handles every call and structure that takes a queue, a semaphore, a fence or a timeout, except these:
"""


@dataclass(frozen=True)
class Rule:
    owner: str  # The call or structure.
    name: str
    reason: str  # Why it is not checked; empty if it is.


def judge(vuids: list[str], verdicts: Verdicts) -> tuple[list[Rule], list[str]]:
    """Pair each VUID with one verdict, and each verdict with a VUID. Also give what does not pair."""
    patterns = verdicts.vuids
    rules, problems, used = [], [], set()
    for vuid in vuids:
        matches = [p for p in patterns if fnmatchcase(vuid, p[0])]
        used.update(matches)
        reasons = {reason for _, reason in matches}
        if len(reasons) == 1:
            _, owner, name = vuid.split("-", 2)
            rules.append(Rule(owner, name, reasons.pop()))
        else:
            count = "several verdicts" if reasons else "no verdict"
            problems.append(f"{vuid} is in scope and has {count}")
    problems += [f"{pattern[0]} matches no VUID in scope"
                 for pattern in patterns if pattern not in used]
    return sorted(rules, key=lambda rule: (rule.owner.lower(), rule.name)), problems


def header(rules: list[Rule], version: str) -> str:
    return "\n".join([
        f"// Made by scripts/generate from the Vulkan {version} registry. "
        "Do not edit.",
        "#pragma once", "", "#include <string_view>", "",
        "// clang-format off", "namespace signalbox::generated {", "",
        "struct Vuid {", "    std::string_view id;", "    bool checked;", "};",
        "", "// Every VUID about a semaphore or a fence; see docs/rules.md.",
        "inline constexpr Vuid vuids[] = {",
        *(f'    {{"VUID-{rule.owner}-{rule.name}", '
          f'{"false" if rule.reason else "true"}}},' for rule in rules),
        "};", "", "}  // namespace signalbox::generated",
        "// clang-format on", ""])


def table(rules: list[Rule]) -> list[str]:
    lines = ["| Call or structure | Rules |", "|---|---|"]
    for owner, group in groupby(rules, key=lambda rule: rule.owner):
        names = ", ".join(f"`{rule.name}`" for rule in group)
        lines.append(f"| `{owner}` | {names} |")
    return lines + [""]


def page(rules: list[Rule], not_handled: dict[str, list[str]], version: str) -> str:
    checked = [rule for rule in rules if not rule.reason]
    lines = [INTRODUCTION.format(version=version, total=len(rules),
                                 checked=len(checked)),
             "## Checked", "", *table(checked), "## Not checked", ""]
    for reason in sorted({rule.reason for rule in rules} - {""}):
        lines += [reason, "", *table([r for r in rules if r.reason == reason])]
    lines += ["## Calls and structures that the layer passes by", "", NOT_HANDLED]
    for reason, names in not_handled.items():
        lines += [f"- {', '.join(f'`{name}`' for name in names)}. {reason}"]
    return "\n".join([*lines, ""])
