#include "driver/device_fault.h"

#include <algorithm>
#include <bit>
#include <span>

#include "api/names.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

// A driver that has just crashed may report any size.
constexpr uint32_t most_records = 4096;
constexpr uint64_t largest_binary = uint64_t{1} << 30;

using KhrFaultInfo = newer::VkDeviceFaultInfoKHR;
using KhrFaultDebugInfo = newer::VkDeviceFaultDebugInfoKHR;

// Both extensions' answers, in one shape.
struct Answer {
    VkResult result = VK_SUCCESS;
    VkResult binary_result = VK_SUCCESS;
    bool timed_out = false;
    bool is_cut = false;  // The driver counted more records than were read.
    std::vector<std::string> descriptions;
    std::vector<VkDeviceFaultAddressInfoEXT> addresses;
    std::vector<VkDeviceFaultVendorInfoEXT> vendor_codes;
    std::string binary;
};

template <class Function>
Function find_function(const DeviceDispatch& vk, const char* name) {
    return reinterpret_cast<Function>(vk.GetDeviceProcAddr(vk.device, name));
}

std::string text_of(std::span<const char, VK_MAX_DESCRIPTION_SIZE> text) {
    return {text.begin(), std::ranges::find(text, '\0')};
}

// The rest of the answer is worth having without it.
void make_room_for_binary(Answer& answer, uint64_t size) {
    try {
        if (size <= largest_binary) answer.binary.resize(static_cast<size_t>(size));
    } catch (const std::bad_alloc&) {
        // Noted below.
    }
    if (answer.binary.size() != size) answer.binary_result = VK_ERROR_OUT_OF_HOST_MEMORY;
}

template <class List>
void keep_written(List& list, uint64_t count) {
    list.resize(static_cast<size_t>(std::min<uint64_t>(list.size(), count)));
}

Answer ask_ext(const DeviceDispatch& vk, bool has_binary) {
    const auto ask = find_function<PFN_vkGetDeviceFaultInfoEXT>(vk, "vkGetDeviceFaultInfoEXT");
    VkDeviceFaultCountsEXT counts{VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
    Answer answer{ask ? ask(vk.device, &counts, nullptr) : VK_ERROR_EXTENSION_NOT_PRESENT};
    if (answer.result < VK_SUCCESS) return answer;
    answer.is_cut = std::max(counts.addressInfoCount, counts.vendorInfoCount) > most_records;
    answer.addresses.resize(counts.addressInfoCount = std::min(counts.addressInfoCount, most_records));
    answer.vendor_codes.resize(counts.vendorInfoCount = std::min(counts.vendorInfoCount, most_records));
    if (has_binary) make_room_for_binary(answer, counts.vendorBinarySize);
    counts.vendorBinarySize = answer.binary.size();
    VkDeviceFaultInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT,
                              .pAddressInfos = answer.addresses.data(),
                              .pVendorInfos = answer.vendor_codes.data(),
                              .pVendorBinaryData = answer.binary.empty() ? nullptr : answer.binary.data()};
    answer.result = ask(vk.device, &counts, &info);
    if (answer.result < VK_SUCCESS) return {answer.result};
    answer.descriptions.push_back(text_of(info.description));
    keep_written(answer.addresses, counts.addressInfoCount);
    keep_written(answer.vendor_codes, counts.vendorInfoCount);
    keep_written(answer.binary, counts.vendorBinarySize);
    return answer;
}

void ask_khr_for_reports(const DeviceDispatch& vk, Answer& answer) {
    constexpr VkFlags has_memory_address = newer::VK_DEVICE_FAULT_FLAG_MEMORY_ADDRESS_KHR;
    constexpr VkFlags has_instruction_address = newer::VK_DEVICE_FAULT_FLAG_INSTRUCTION_ADDRESS_KHR;
    constexpr VkFlags has_vendor_code = newer::VK_DEVICE_FAULT_FLAG_VENDOR_KHR;
    constexpr VkFlags watchdog = newer::VK_DEVICE_FAULT_FLAG_WATCHDOG_TIMEOUT_KHR;
    constexpr VkFlags overflow = newer::VK_DEVICE_FAULT_FLAG_OVERFLOW_KHR;
    constexpr uint64_t patience_ns = 100'000'000;  // A report may come a little after the loss.
    const auto ask = find_function<newer::PFN_vkGetDeviceFaultReportsKHR>(vk, "vkGetDeviceFaultReportsKHR");
    uint32_t count = 0;
    answer.result = ask ? ask(vk.device, patience_ns, &count, nullptr) : VK_ERROR_EXTENSION_NOT_PRESENT;
    if (answer.result < VK_SUCCESS || count == 0) return;
    answer.is_cut = count > most_records;
    std::vector<KhrFaultInfo> reports(count = std::min(count, most_records));
    answer.result = ask(vk.device, 0, &count, reports.data());
    keep_written(reports, answer.result < VK_SUCCESS ? 0 : count);
    for (const KhrFaultInfo& report : reports) {
        answer.descriptions.push_back(text_of(report.description));
        if ((report.flags & watchdog) != 0) answer.timed_out = true;
        if ((report.flags & overflow) != 0) answer.result = VK_INCOMPLETE;
        if ((report.flags & has_memory_address) != 0) answer.addresses.push_back(report.faultAddressInfo);
        if ((report.flags & has_instruction_address) != 0) answer.addresses.push_back(report.instructionAddressInfo);
        if ((report.flags & has_vendor_code) != 0) answer.vendor_codes.push_back(report.vendorInfo);
    }
}

Answer ask_khr(const DeviceDispatch& vk, bool has_binary) {
    Answer answer;
    ask_khr_for_reports(vk, answer);
    const auto ask = find_function<newer::PFN_vkGetDeviceFaultDebugInfoKHR>(vk, "vkGetDeviceFaultDebugInfoKHR");
    KhrFaultDebugInfo info;
    if (!has_binary || !ask || (answer.binary_result = ask(vk.device, &info)) < VK_SUCCESS) return answer;
    make_room_for_binary(answer, info.vendorBinarySize);
    if (answer.binary.empty()) return answer;
    info.pVendorBinaryData = answer.binary.data();
    answer.binary_result = ask(vk.device, &info);
    keep_written(answer.binary, answer.binary_result < VK_SUCCESS ? 0 : info.vendorBinarySize);
    return answer;
}

std::string describe(const VkDeviceFaultAddressInfoEXT& address) {
    constexpr const char* kinds[] = {"Address",
                                     "Invalid read at",
                                     "Invalid write at",
                                     "Invalid execution at",
                                     "An instruction that may be unrelated was running at",
                                     "An invalid instruction was at",
                                     "The faulting instruction was at"};
    const auto kind = static_cast<size_t>(address.addressType);
    const std::string text = concat(kinds[kind < std::size(kinds) ? kind : 0], " ", hex(address.reportedAddress));
    if (address.addressPrecision <= 1 || !std::has_single_bit(address.addressPrecision)) return text + ".";
    const uint64_t slack = address.addressPrecision - 1;
    return concat(text, ", or anywhere from ", hex(address.reportedAddress & ~slack), " to ",
                  hex(address.reportedAddress | slack), ".");
}

template <class List, class Describe>
void list(std::vector<std::string>& lines, const List& items, const char* plural, bool is_cut, Describe describe_item) {
    constexpr size_t most_listed = 4;
    for (size_t i = 0; i < std::min(items.size(), most_listed); ++i) lines.push_back(describe_item(items[i]));
    if (items.size() > most_listed)
        lines.push_back(
            concat("... and ", is_cut ? "at least " : "", items.size() - most_listed, " more ", plural, "."));
}

}  // namespace

DeviceFault read_device_fault(const DeviceDispatch& vk, const FaultSource& source) {
    using Kind = FaultSource::Kind;
    if (source.kind == Kind::none) return {};
    if (source.kind == Kind::application)
        return {{"The driver's fault reports are left for the application, which enabled VK_KHR_device_fault."}};
    Answer answer = source.kind == Kind::ext ? ask_ext(vk, source.has_binary) : ask_khr(vk, source.has_binary);
    std::erase(answer.descriptions, "");
    // RADV gives a real address with no type on older GPUs, so only a record with neither is empty.
    std::erase_if(answer.addresses, [](const auto& address) {
        return address.addressType == VK_DEVICE_FAULT_ADDRESS_TYPE_NONE_EXT && address.reportedAddress == 0;
    });

    std::vector<std::string> lines;
    list(lines, answer.descriptions, "faults", answer.is_cut,
         [](const std::string& text) { return concat("The driver says: ", quoted(text)); });
    if (answer.timed_out) lines.emplace_back("The driver's watchdog timed out.");
    list(lines, answer.addresses, "addresses", answer.is_cut, describe);
    list(lines, answer.vendor_codes, "vendor codes", answer.is_cut, [](const VkDeviceFaultVendorInfoEXT& code) {
        return concat("Vendor code ", hex(code.vendorFaultCode), ", data ", hex(code.vendorFaultData), ": ",
                      quoted(text_of(code.description)));
    });
    if (answer.result < VK_SUCCESS) {
        lines.push_back(concat("The driver's fault report could not be read: ", result_name(answer.result), "."));
    } else if (answer.result == VK_INCOMPLETE || answer.binary_result == VK_INCOMPLETE) {
        lines.emplace_back("The driver's fault report is incomplete.");
    } else if (lines.empty()) {
        lines.emplace_back("The driver describes no fault.");
    }
    if (answer.binary_result < VK_SUCCESS)
        lines.push_back(concat("The vendor's binary could not be read: ", result_name(answer.binary_result), "."));
    return {std::move(lines), std::move(answer.binary)};
}

}  // namespace signalbox
