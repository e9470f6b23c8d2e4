// What the driver's own fault report adds to SIGNALBOX-device-lost.
#include "marked.h"

using namespace signalbox::test;

namespace {

namespace sim = signalbox::sim;

constexpr const char* ext_fault = VK_EXT_DEVICE_FAULT_EXTENSION_NAME;

std::string each_fault_extension() {
    return GENERATE(as<std::string>(), ext_fault, sim::khr_fault_extension);
}

sim::Fault page_fault() {
    return {.description = "MMU fault",
            .addresses = {{VK_DEVICE_FAULT_ADDRESS_TYPE_WRITE_INVALID_EXT, 0xdead0123, 0x1000},
                          {VK_DEVICE_FAULT_ADDRESS_TYPE_INSTRUCTION_POINTER_FAULT_EXT, 0x4400, 1}},
            .vendor_codes = {{"unit 3", 0x2a, 0x7}},
            .binary = std::string("dump\0\xff", 6)};
}

Options faulting(const std::string& extension, sim::Fault fault) {
    Options options = sim_with(extension);
    options.sim.fault = std::move(fault);
    options.settings = {{"gpu_markers", "false"}};
    return options;
}

std::vector<std::string> binaries_of(const Marked& gpu) {
    std::vector<std::string> contents;
    for (const std::string& file : gpu.files()) {
        if (file.ends_with(".bin")) contents.push_back(read_file(file));
    }
    return contents;
}

}  // namespace

TEST_CASE("a lost device has the driver's description, addresses and codes, and its binary beside the report") {
    sim::Fault fault = page_fault();
    fault.overstated = GENERATE(0, 3);
    Options options = faulting(each_fault_extension(), fault);
    options.sim.timelines = GENERATE(true, false);
    Marked gpu(options);

    const Said loss = gpu.lose();

    for (const char* words :
         {R"(The driver says: "MMU fault")", "Invalid write at 0xdead0123, or anywhere from 0xdead0000 to 0xdead0fff.",
          "The faulting instruction was at 0x4400.", R"(Vendor code 0x2a, data 0x7: "unit 3")",
          "6 bytes, is saved in"}) {
        CHECK_HOLDS(loss.saved.text, words);
    }
    CHECK_FALSE(loss.says("0x0"));
    CHECK(binaries_of(gpu) == std::vector{fault.binary});
}

TEST_CASE("an empty fault report is called empty") {
    Marked gpu(faulting(each_fault_extension(), {}));

    CHECK_HOLDS(gpu.lose().text, "The driver describes no fault.");
    CHECK(binaries_of(gpu).empty());
}

TEST_CASE("a partial fault report is given as far as it goes") {
    sim::Fault fault{.description = "\x1b[2J\n" + std::string(251, 'x'), .offers_binary = false, .incomplete = true};
    fault.addresses.assign(100, {static_cast<VkDeviceFaultAddressTypeEXT>(99), 0x10, 3});
    Marked gpu(faulting(each_fault_extension(), fault));

    const Said loss = gpu.lose();

    CHECK_HOLDS(loss.text, R"("\x1b[2J\n)" + std::string(251, 'x') + "\"");
    CHECK_HOLDS(loss.text, "Address 0x10.");
    CHECK_HOLDS(loss.text, "and 96 more addresses");
    CHECK_HOLDS(loss.text, "fault report is incomplete");
    CHECK(lines_of(loss.text).size() < 15);
}

TEST_CASE("a fault's address is kept although it has no type, and an empty record is not") {
    Marked gpu(faulting(each_fault_extension(), {.addresses = {{VK_DEVICE_FAULT_ADDRESS_TYPE_NONE_EXT, 0xbad000, 1},
                                                               {VK_DEVICE_FAULT_ADDRESS_TYPE_NONE_EXT, 0, 0}}}));

    const Said loss = gpu.lose();

    CHECK_HOLDS(loss.text, "Address 0xbad000.");
    CHECK(loss.text.find("Address 0x0") == std::string::npos);
}

TEST_CASE("of 40960 fault addresses the count is given as a least") {
    sim::Fault fault;
    fault.addresses.assign(40'960, {VK_DEVICE_FAULT_ADDRESS_TYPE_READ_INVALID_EXT, 0x10, 1});
    Marked gpu(faulting(each_fault_extension(), fault));

    CHECK_HOLDS(gpu.lose().text, "and at least 4092 more addresses");
}

TEST_CASE("a fault report that claims an absurd size is cut down") {
    sim::Fault fault = page_fault();
    fault.overstated = 2'000'000'000;
    Marked gpu(faulting(each_fault_extension(), fault));

    const Said loss = gpu.lose();

    CHECK_HOLDS(loss.text, "MMU fault");
    CHECK_HOLDS(loss.text, "binary could not be read");
}

TEST_CASE("a failing fault query is named, and the loss is still reported") {
    const std::string call =
        GENERATE("vkGetDeviceFaultInfoEXT", "vkGetDeviceFaultReportsKHR", "vkGetDeviceFaultDebugInfoKHR");
    Marked gpu(faulting(call.ends_with("EXT") ? ext_fault : sim::khr_fault_extension, page_fault()));
    gpu.sim().fail_call(call, GENERATE(1, 2), VK_ERROR_OUT_OF_HOST_MEMORY);

    const Said loss = gpu.lose();

    CHECK_HOLDS(loss.text, "could not be read: VK_ERROR_OUT_OF_HOST_MEMORY");
    CHECK(loss.says("MMU fault") == (call == "vkGetDeviceFaultDebugInfoKHR"));
    CHECK(binaries_of(gpu).size() == (call == "vkGetDeviceFaultReportsKHR" ? 1 : 0));
}

TEST_CASE("a binary that has nowhere to go says how to keep it") {
    Options options = faulting(ext_fault, page_fault());
    Gpu gpu(options);

    gpu.sim().lose_device();
    gpu.wait_idle();

    CHECK_HOLDS(gpu.messages().take("SIGNALBOX-device-lost").text, "is not saved: set report_dir");
}

TEST_CASE("fault reports are enabled only when validating, and out of the application's sight") {
    const bool validating = GENERATE(true, false);
    const std::string extension = each_fault_extension();
    Options options = faulting(extension, {});
    options.settings.emplace_back("validation", validating ? "true" : "false");
    Marked gpu(options);

    CHECK(std::ranges::count(gpu.sim().device_creation().extensions, extension) == (validating ? 1 : 0));
    CHECK(gpu.proc("vkGetDeviceFaultInfoEXT") == nullptr);
    CHECK(gpu.proc("vkGetDeviceFaultReportsKHR") == nullptr);
}

TEST_CASE("an application that enables fault reports itself keeps them") {
    const std::string extension = each_fault_extension();
    static const VkPhysicalDeviceFaultFeaturesEXT read_only{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT};
    Options options = faulting(extension, page_fault());
    options.extensions = {extension};
    if (extension == ext_fault) options.device_next = &read_only;
    Marked gpu(options);

    CHECK(std::ranges::count(gpu.sim().device_creation().extensions, extension) == 1);
    CHECK(gpu.proc(extension == ext_fault ? "vkGetDeviceFaultInfoEXT" : "vkGetDeviceFaultReportsKHR") != nullptr);
    CHECK_HOLDS(gpu.lose().text, extension == ext_fault ? "MMU fault" : "left for the application");
    CHECK(gpu.sim().calls("vkGetDeviceFaultReportsKHR") == 0);
}

TEST_CASE("a loss of the layer's own making asks the driver for no fault") {
    Options options = faulting(ext_fault, page_fault());
    const bool planned = GENERATE(true, false);
    options.sim.timelines = false;
    if (planned) options.settings.emplace_back("lose_device_after", "1");
    Marked gpu(options);
    gpu.messages().ignore("");
    auto input = gpu.timeline("input");

    gpu.queue().submit({.wait = {{input, 1}}, .commands = {gpu.work()}});
    gpu.sim().fail_call("vkQueueSubmit", 1, VK_ERROR_UNKNOWN);
    input.signal(1);

    CHECK(gpu.queue().wait_idle() == VK_ERROR_DEVICE_LOST);
    CHECK(gpu.sim().calls("vkGetDeviceFaultInfoEXT") == 0);
}
