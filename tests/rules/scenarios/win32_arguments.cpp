// The arguments of the calls that export and import Win32 handles.
#include "rules/external.h"
#include "sharing/win32.h"

namespace signalbox::test {
namespace {

// What the calls on semaphores and those on fences differ in.
struct OnSemaphore {
    using GetInfo = VkSemaphoreGetWin32HandleInfoKHR;
    using ImportInfo = VkImportSemaphoreWin32HandleInfoKHR;
    static constexpr auto get_type = VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR;
    static constexpr auto import_type = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR;
    static constexpr auto nt = nt_semaphore, kmt = kmt_semaphore, fd = opaque_semaphore;
    static constexpr const char *kind = "Semaphore", *member = "semaphore";
    static constexpr const char *not_exportable = "01126", *twice = "01127", *not_win32 = "01131", *imported = "01128";
    static constexpr const char *bad_type = "01140", *unnameable = "01466", *bad_name = "01467", *bad_handle = "01468";
    static constexpr const char *both = "01469", *needless_info = "01125";
    using Exportable = ExportableSemaphore;

    static VkSemaphore& object(auto& info) { return info.semaphore; }
    static VkSemaphore plain(Scene& s) { return s.b; }
    static VkSemaphore exportable(Scene& s, LPCWSTR name = nullptr) {
        return win32_semaphore_for(s.gpu, nt | kmt, false, name);
    }
    static VkResult create(Scene& s, const void* chain) {
        const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, chain};
        VkSemaphore created = VK_NULL_HANDLE;
        const VkResult result = vkCreateSemaphore(s.gpu.device(), &info, nullptr, &created);
        vkDestroySemaphore(s.gpu.device(), created, nullptr);
        return result;
    }
};

struct OnFence {
    using GetInfo = VkFenceGetWin32HandleInfoKHR;
    using ImportInfo = VkImportFenceWin32HandleInfoKHR;
    static constexpr auto get_type = VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR;
    static constexpr auto import_type = VK_STRUCTURE_TYPE_IMPORT_FENCE_WIN32_HANDLE_INFO_KHR;
    static constexpr auto nt = nt_fence, kmt = kmt_fence, fd = opaque_fence;
    static constexpr const char *kind = "Fence", *member = "fence";
    static constexpr const char *not_exportable = "01448", *twice = "01449", *not_win32 = "01452", *imported = "01450";
    static constexpr const char *bad_type = "01457", *unnameable = "01459", *bad_name = "01460", *bad_handle = "01461";
    static constexpr const char *both = "01462", *needless_info = "01447";
    using Exportable = ExportableFence;

    static VkFence& object(auto& info) { return info.fence; }
    static VkFence plain(Scene& s) { return s.f; }
    static VkFence exportable(Scene& s, LPCWSTR name = nullptr) { return win32_fence_for(s.gpu, nt | kmt, name); }
    static VkResult create(Scene& s, const void* chain) {
        const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, chain};
        VkFence created = VK_NULL_HANDLE;
        const VkResult result = vkCreateFence(s.gpu.device(), &info, nullptr, &created);
        vkDestroyFence(s.gpu.device(), created, nullptr);
        return result;
    }
};

template <class On>
struct GetWin32 : InfoCall<typename On::GetInfo> {
    using Info = typename On::GetInfo;
    static std::string name() { return std::string("vkGet") + On::kind + "Win32HandleKHR"; }

    explicit GetWin32(Scene& s) : InfoCall<Info>(s, On::get_type) {
        this->info = {On::get_type, nullptr, On::exportable(s), On::nt};
    }
    VkResult operator()() {
        using Function = VkResult(VKAPI_PTR*)(VkDevice, const Info*, HANDLE*);
        return this->template proc<Function>(name().c_str())(this->device, this->pointer, out);
    }
    void finish() {
        if (handle != nullptr) kept(this->s->gpu, handle, this->info.handleType);
    }

    HANDLE handle = nullptr;
    HANDLE* out = &handle;
};

constexpr LPCWSTR payload_name = L"payload";

template <class On>
struct PutWin32 : InfoCall<typename On::ImportInfo> {
    using Info = typename On::ImportInfo;
    static std::string name() { return std::string("vkImport") + On::kind + "Win32HandleKHR"; }

    explicit PutWin32(Scene& s) : InfoCall<Info>(s, On::import_type) {
        const auto exporter = On::exportable(s, payload_name);
        this->info = {On::import_type, nullptr, On::plain(s), 0, On::nt, export_win32(s.gpu, exporter, On::nt)};
    }
    VkResult operator()() {
        using Function = VkResult(VKAPI_PTR*)(VkDevice, const Info*);
        return this->template proc<Function>(name().c_str())(this->device, this->pointer);
    }
};

template <class On>
void add_win32_export(Table& table) {
    using Get = GetWin32<On>;
    Spoiler<Get> get(table, Get::name(), needs::win32_handles);
    const std::string structure = std::string("Vk") + On::kind + "GetWin32HandleInfoKHR";
    const std::string type = structure + "-handleType-";
    const std::string object = structure + "-" + On::member + "-";
    get.bad_device();
    get.null_info("pGetWin32HandleInfo");
    get.bad_header(structure);
    get.bad_handle(
        object + "parameter", object + "parameter", Null::forbidden,
        [](auto& c) -> auto& { return On::object(c.info); });
    get.refused(Get::name() + "-pHandle-parameter", "null", [](Get& c) { c.out = nullptr; });
    get.refused(type + "parameter", "0", [](Get& c) { c.info.handleType = {}; });
    get.refused(type + On::not_win32, "a file descriptor type", [](Get& c) { c.info.handleType = On::fd; });
    get.goes_on(type + On::not_exportable, "not made for export", [](Get& c) { On::object(c.info) = On::plain(*c.s); });

    table.rule(type + On::twice, "an NT handle twice, where a KMT handle may be had again", needs::win32_handles,
               [](Scene& s) {
                   Get call(s);
                   call.info.handleType = s.pick(On::nt, On::kmt);
                   export_win32(s.gpu, On::object(call.info), On::nt);
                   export_win32(s.gpu, On::object(call.info), On::kmt);
                   SUSPECT(call());
                   call.finish();
               });
    table.rule(object + On::imported, "an imported KMT handle as an NT one", needs::win32_handles, [](Scene& s) {
        Get call(s);
        const auto type = s.pick(On::kmt, On::nt);
        must(import_win32(s.gpu, On::object(call.info), type, {export_win32(s.gpu, On::exportable(s), type)}),
             "the import");
        SUSPECT(call());
        call.finish();
    });
    table.rule(std::string("VkExport") + On::kind + "Win32HandleInfoKHR-handleTypes-" + On::needless_info,
               "a name for a KMT handle", needs::win32_handles, [](Scene& s) {
                   SUSPECT(On::create(s, typename On::Exportable(s.pick(On::kmt, On::nt), payload_name).chain()));
               });
}

template <class On>
void add_win32_import(Table& table) {
    using Put = PutWin32<On>;
    Spoiler<Put> put(table, Put::name(), needs::win32_handles);
    const std::string structure = std::string("VkImport") + On::kind + "Win32HandleInfoKHR";
    const std::string type = structure + "-handleType-";
    const std::string object = structure + "-" + On::member + "-parameter";
    put.bad_device();
    put.null_info(std::string("pImport") + On::kind + "Win32HandleInfo");
    put.bad_header(structure);
    put.bad_handle(
        object, object, Null::forbidden, [](auto& c) -> auto& { return On::object(c.info); });
    put.goes_on(structure + "-flags-parameter", "an impossible bit", [](Put& c) { c.info.flags = impossible_bit; });
    put.refused(type + On::bad_type, "0", [](Put& c) { c.info.handleType = {}; });
    put.refused(type + On::bad_type, "a file descriptor type", [](Put& c) { c.info.handleType = On::fd; });
    put.goes_on(structure + "-handle-" + On::both, "a name too", [](Put& c) { c.info.name = payload_name; });
    put.goes_on(type + On::bad_handle, "null", [](Put& c) { c.info.handle = nullptr; });
    put.goes_on(type + On::bad_handle, "INVALID_HANDLE_VALUE",
                [](Put& c) { c.info.handle = as_handle<HANDLE>(UINT64_MAX); });
    const auto by_name = [](LPCWSTR name, decltype(On::nt) handle_type) {
        return [=](Put& c) { c.info = {c.info.sType, nullptr, On::object(c.info), 0, handle_type, nullptr, name}; };
    };
    put.goes_on(type + On::bad_name, "an empty name", by_name(L"", On::nt));
    put.goes_on(type + On::unnameable, "a name for a KMT handle", by_name(payload_name, On::kmt));
    put.accepts("a name", by_name(payload_name, On::nt));
}

void add_d3d12_counts(Table& table) {
    for (const bool waits : {true, false}) {
        const std::string id = std::string("VkD3D12FenceSubmitInfoKHR-") +
                               (waits ? "waitSemaphoreValuesCount-00079" : "signalSemaphoreValuesCount-00080");
        for (const uint32_t count : {0U, 2U}) {
            const auto body = [=](Scene& s) {
                const sim::D3d12Fence fence;
                const Semaphore d3d = holding(s.gpu, fence);
                const uint64_t wait_values[] = {0, 0};
                const uint64_t signal_values[] = {1, 1};
                VkD3D12FenceSubmitInfoKHR values{
                    VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR, nullptr, 1, wait_values, 1, signal_values};
                (waits ? values.waitSemaphoreValuesCount : values.signalSemaphoreValuesCount) = s.pick(count, 1);
                SUSPECT(s.q0.submit({.wait = {d3d}, .signal = {d3d}, .next = &values}));
            };
            table.add(count == 0 ? Effect::refused : Effect::goes_on, id, count == 0 ? "too few" : "too many",
                      needs::win32_handles, body);
        }
    }
}

}  // namespace

Table win32_arguments() {
    Table table;
    add_win32_export<OnSemaphore>(table);
    add_win32_export<OnFence>(table);
    add_win32_import<OnSemaphore>(table);
    add_win32_import<OnFence>(table);
    add_d3d12_counts(table);
    return table;
}

}  // namespace signalbox::test
