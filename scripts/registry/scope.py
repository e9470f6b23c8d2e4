"""Which VUIDs of validusage.json are about synchronisation with the host."""

import json
import re
from pathlib import Path

from . import RegistryError

ABOUT_SYNC = re.compile(r"[Ss]emaphore|(?<![a-z])fence|Fence")
MARKUP = re.compile(r"<[^>]*>")

# Queries of a physical device involve no semaphore or fence object, and a
# feature chain mentions them only in passing.
QUERIES = re.compile(r"PhysicalDevice|External(Semaphore|Fence)Properties"
                     r"|^VkDeviceCreateInfo$")

# These carry semaphores or fences among other things. Besides their rules that
# mention one, what must hold before we can read them at all is in scope.
CARRIERS = {
    "vkQueueSubmit", "VkSubmitInfo", "VkDeviceGroupSubmitInfo",
    "vkQueueSubmit2", "VkSubmitInfo2", "vkQueueBindSparse", "VkBindSparseInfo",
    "vkAcquireNextImageKHR", "vkAcquireNextImage2KHR",
    "VkAcquireNextImageInfoKHR", "vkQueuePresentKHR", "VkPresentInfoKHR",
    "vkRegisterDeviceEventEXT", "vkRegisterDisplayEventEXT",
    "vkLatencySleepNV", "VkLatencySleepInfoNV", "vkLatencySleepLegacyNV",
    "vkWaitForPresent2KHR", "VkPresentWait2InfoKHR",
}
CARRIER_RULES = re.compile(
    r"-(sType-sType|sType-unique|pNext-pNext|pWaitDstStageMask-\w+"
    r"|(device|queue|pSubmits|p\w+Info)-parameter)$")

# Of these, what concerns unfinished work is in scope.
WORK_OWNERS = re.compile(
    r"^vk(Begin|Reset|Free|Destroy|Set)(Command|Event|QueryPool)"
    r"|^vkQueueSubmit2?$|^vkCmdExecuteCommands$")
ABOUT_WORK = re.compile(
    r"pending( or executable)? state|completed execution|execution dependency"
    r" between vkResetEvent|not recorded with the \w+SIMULTANEOUS")
SUBMITTED_BUFFERS = re.compile(
    r"^VUID-Vk\w*SubmitInfo-(pCommandBuffers|commandBuffer)-parameter$")

# Its text speaks of all child objects, without naming ours.
LEAKS = re.compile(r"^VUID-vkDestroyDevice-device-(05137|00378)$")


def is_in_scope(owner: str, vuid: str, text: str) -> bool:
    if QUERIES.search(owner):
        return False
    if owner in CARRIERS and CARRIER_RULES.search(vuid):
        return True
    prose = " ".join(MARKUP.sub("", text).split())
    if WORK_OWNERS.search(owner) and ABOUT_WORK.search(prose):
        return True
    return bool(LEAKS.search(vuid) or SUBMITTED_BUFFERS.search(vuid)
                or ABOUT_SYNC.search(vuid) or ABOUT_SYNC.search(prose))


def read(path: Path) -> tuple[str, list[str]]:
    """Give the registry's version, and the VUIDs in scope in its order."""
    try:
        document = json.loads(path.read_bytes())
        vuids = [rule["vuid"]
                 for owner, variants in document["validation"].items()
                 for rules in variants.values() for rule in rules
                 if is_in_scope(owner, rule["vuid"], rule["text"])]
        version = str(document["version info"]["api version"])
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise RegistryError(
            f"{path} is not a list of valid usage: {error!r}") from error
    return version, list(dict.fromkeys(vuids))
