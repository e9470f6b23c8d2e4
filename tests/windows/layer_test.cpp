// The DLL, and where it takes its settings from and sends its messages.
#include <set>

#include "harness/os/windows/wide.h"
#include "harness/test.h"

using namespace signalbox::test;

namespace {

constexpr const char* odd_name = "Zo\u00eb's \u6587\u4ef6 \U0001f680";

void wait_on_binary(Gpu& gpu, const std::string& name = "image ready") {
    gpu.binary(name).wait(1, 0);
}

// How many of five like mistakes are reported.
size_t limit_of(const Options& options) {
    Gpu gpu(options);
    for (int mistake = 0; mistake < 5; ++mistake) wait_on_binary(gpu);
    return gpu.messages().take_all().size();
}

std::string limit_file(const std::string& path, int limit) {
    write_file(path, "signalbox_sync.duplicate_message_limit = " + std::to_string(limit) + "\r\n");
    return path;
}

std::string debug_output;

// What a debugger would be shown.
LONG WINAPI note_debug_output(EXCEPTION_POINTERS* exception) {
    const EXCEPTION_RECORD& record = *exception->ExceptionRecord;
    if (record.ExceptionCode != DBG_PRINTEXCEPTION_C) return EXCEPTION_CONTINUE_SEARCH;
    debug_output += reinterpret_cast<const char*>(record.ExceptionInformation[1]);
    return EXCEPTION_CONTINUE_EXECUTION;
}

// An empty HKLM for this process alone, since other tests run beside it.
class OwnMachineHive {
public:
    OwnMachineHive() {
        RegCreateKeyExW(HKEY_CURRENT_USER, name_.c_str(), 0, nullptr, REG_OPTION_VOLATILE, KEY_ALL_ACCESS, nullptr,
                        &key_, nullptr);
        RegOverridePredefKey(HKEY_LOCAL_MACHINE, key_);
    }
    OwnMachineHive(const OwnMachineHive&) = delete;
    OwnMachineHive& operator=(const OwnMachineHive&) = delete;
    ~OwnMachineHive() {
        RegOverridePredefKey(HKEY_LOCAL_MACHINE, nullptr);
        RegCloseKey(key_);
        RegDeleteTreeW(HKEY_CURRENT_USER, name_.c_str());
    }

    void list_settings(const std::string& path, DWORD is_off) const {
        HKEY list = nullptr;
        RegCreateKeyExW(key_, LR"(Software\Khronos\Vulkan\Settings)", 0, nullptr, REG_OPTION_VOLATILE, KEY_ALL_ACCESS,
                        nullptr, &list, nullptr);
        REQUIRE(RegSetValueExW(list, to_wide(path).c_str(), 0, REG_DWORD, reinterpret_cast<BYTE*>(&is_off),
                               sizeof is_off) == ERROR_SUCCESS);
        RegCloseKey(list);
    }

private:
    std::wstring name_ = LR"(Software\signalbox-test-)" + std::to_wstring(process_number());
    HKEY key_ = nullptr;
};

}  // namespace

TEST_CASE("the DLL does the work, and no Linux build lies underneath") {
    const Gpu bare({.driver = Driver::lavapipe_20, .layers = Layers::none, .timelines = false});
    CHECK_FALSE(has_extension(bare.instance().device_extensions(), VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME));

    Gpu gpu({.driver = Driver::lavapipe_20});
    auto timeline = gpu.timeline();
    gpu.queue().submit({.wait = {{timeline, 1}}, .commands = {gpu.work()}, .signal = {{timeline, 2}}});
    timeline.signal(1);
    CHECK(timeline.wait(2) == VK_SUCCESS);

    CHECK(module_of(gpu.proc<void*>("vkWaitSemaphoresKHR")) == "VkLayer_signalbox_sync.dll");
    const std::string libraries =
        read_file("Z:/proc/" + get_variable("SIGNALBOX_LINUX_PROCESS").value_or("") + "/maps");
    CHECK(contains(libraries, "lavapipe-20.3/libvulkan_lvp.so"));
    CHECK_FALSE(contains(libraries, "libVkLayer_signalbox"));
}

TEST_CASE("the DLL has one export, and needs only the system's libraries") {
    const auto* base = reinterpret_cast<const char*>(LoadLibraryW(to_wide(layer_library()).c_str()));
    REQUIRE(base != nullptr);
    const auto& headers =
        *reinterpret_cast<const IMAGE_NT_HEADERS*>(base + reinterpret_cast<const IMAGE_DOS_HEADER*>(base)->e_lfanew);
    const auto table = [&](int index) { return base + headers.OptionalHeader.DataDirectory[index].VirtualAddress; };

    CHECK(reinterpret_cast<const IMAGE_EXPORT_DIRECTORY*>(table(IMAGE_DIRECTORY_ENTRY_EXPORT))->NumberOfNames == 1);
    const std::set<std::string> system{"ADVAPI32.dll", "KERNEL32.dll", "msvcrt.dll"};
    for (const auto* import = reinterpret_cast<const IMAGE_IMPORT_DESCRIPTOR*>(table(IMAGE_DIRECTORY_ENTRY_IMPORT));
         import->Name != 0; ++import) {
        const std::string name = base + import->Name;
        CAPTURE(name);
        CHECK(system.contains(name));
    }
}

TEST_CASE("messages go to the debugger too, whole however long") {
    const std::string name(500, 'n');
    const auto [action, is_sent] = GENERATE(table<std::string, bool>({{"VK_DBG_LAYER_ACTION_LOG_MSG", true},
                                                                      {"VK_DBG_LAYER_ACTION_DEBUG_OUTPUT", true},
                                                                      {"VK_DBG_LAYER_ACTION_IGNORE", false}}));
    Gpu gpu({.driver = Driver::sim, .settings = {{"debug_action", action}, {"backtraces", "true"}}});
    debug_output.clear();
    void* handler = AddVectoredExceptionHandler(TRUE, note_debug_output);
    auto timeline = gpu.timeline(name);
    gpu.name(VK_OBJECT_TYPE_QUEUE, gpu.queue().handle(), name);
    auto release = gpu.timeline();
    gpu.queue().submit({.wait = {{release, 1}}, .signal = {{timeline, 1}}});
    timeline.signal(2);
    RemoveVectoredExceptionHandler(handler);

    const Message message = gpu.messages().take("");
    CAPTURE(action, message.text.size());
    CHECK(debug_output == (is_sent ? message.text + "\n" : ""));
    gpu.messages().ignore("");
    release.signal(1);
}

TEST_CASE("the file is the first of Configurator's and the named one and the working directory's") {
    const TempDir folder;
    const OwnMachineHive registry;
    const std::filesystem::path before = std::filesystem::current_path();
    limit_file(folder / "vk_layer_settings.txt", 1);
    std::filesystem::current_path(to_wide(folder.path()));

    Options options{.driver = Driver::sim};
    CHECK(limit_of(options) == 1);
    options.environment = {{"VK_LAYER_SETTINGS_PATH", limit_file(folder / odd_name + "/team.txt", 2)}};
    registry.list_settings(limit_file(folder / "switched off.txt", 4), 1);
    registry.list_settings(folder / "missing.txt", 0);
    CHECK(limit_of(options) == 2);
    registry.list_settings(limit_file(folder / odd_name + "/vk_layer_settings.txt", 3), 0);
    CHECK(limit_of(options) == 3);
    std::filesystem::current_path(before);
}

TEST_CASE("a variable's name may have any case") {
    CHECK(limit_of({.driver = Driver::sim, .environment = {{"vk_sync_Duplicate_Message_Limit", "2"}}}) == 2);
}

TEST_CASE("files may have spaces, any letters, backslashes and long paths") {
    const TempDir folder;
    const std::string place =
        folder / odd_name + GENERATE(std::string(), "/" + std::string(200, 'a') + "/" + std::string(99, 'b'));
    std::string typed = place + "/";
    std::ranges::replace(typed, '/', '\\');
    {
        Gpu gpu({.driver = Driver::sim,
                 .settings = {
                     {"log_filename", typed + "log"}, {"json_log", typed + "json"}, {"trace_file", typed + "trace"}}});
        wait_on_binary(gpu);
        gpu.messages().take("03256");
    }

    for (const char* file : {"log", "json", "trace"}) {
        const std::string text = read_file(R"(\\?\)" + typed + file);
        CAPTURE(file, text);
        CHECK(contains(text, "image ready"));
    }
}

TEST_CASE("a log that cannot be written is named, and its messages go to stderr") {
    const TempDir folder;
    const std::string text = output_of(2, [&] {
        Gpu gpu({.driver = Driver::sim, .settings = {{"log_filename", folder.path()}}, .messenger = false});
        wait_on_binary(gpu);
    });

    CHECK(contains(text, "SIGNALBOX-output: log_filename: cannot write \"" + folder.path() + "\": It is a folder"));
    CHECK(contains(text, "03256"));
}

TEST_CASE("a stall names threads in any letters") {
    Gpu gpu({.driver = Driver::sim, .settings = {{"stall_ms", "50"}}});
    gpu.messages().ignore("SIGNALBOX-stall-ended");
    auto fence = gpu.fence();

    Thread waiter(odd_name, [&] { return fence.wait(); });
    CHECK(gpu.messages().await("SIGNALBOX-stall-unsubmitted-fence").says(odd_name));
    gpu.queue().submit({.fence = fence});
}
