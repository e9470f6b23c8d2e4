// The three ways to submit, decoded into one kind of batch.
#include "submit.h"

#include "chain.h"
#include "functions.h"
#include "sync.h"
#include "win32_vulkan.h"

namespace signalbox::sim {
namespace {

constexpr VkPipelineStageFlags2 all_commands = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

void check_stages(const Call& call, const Queue& queue, const Batch& batch, VkPipelineStageFlags2 stages) {
    constexpr VkPipelineStageFlags2 graphics =
        VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT | VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
        VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
    if (((stages & graphics) != 0 && (queue.abilities & VK_QUEUE_GRAPHICS_BIT) == 0) ||
        ((stages & VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT) != 0 && (queue.abilities & VK_QUEUE_COMPUTE_BIT) == 0)) {
        call.violation("bad-value", queue, "does not have these stages");
    }
    if (stages == 0 && batch.entry == Entry::submit && !call.device.synchronization2) {
        call.violation("bad-value", "a stage mask is empty");
    }
}

void add_operation(const Call& call, SemaphoreUse& use, bool is_wait, std::vector<Operation>& operations) {
    const auto semaphore = call.find<Semaphore>(use.semaphore);
    if (!semaphore) return;
    if (use.device_index >= call.device.group_size) call.violation("bad-value", *semaphore, "has a bad device index");
    Operation operation{semaphore, semaphore->payload(), nullptr, use.value, use.stages};
    if (semaphore->has_values()) {
        check_difference(call, *semaphore, use.value);
        if (is_wait && !semaphore->timeline) semaphore->temporary.reset();
        if (!is_wait) operation.payload->pending_values.push_back(use.value);
    } else {
        use.value = 0;
        operation.signal = is_wait ? claim_binary_signal(call, *semaphore) : add_binary_signal(call, *semaphore);
        if (!is_wait) operation.signal->batch_is_waiting = true;
    }
    ++semaphore->uses;
    operations.push_back(std::move(operation));
}

void make_pending(const Call& call, const std::shared_ptr<Object>& object, Work& work) {
    if (object->type == CommandBuffer::object_type) {
        auto& buffer = static_cast<CommandBuffer&>(*object);
        if (buffer.uses > 0 && (buffer.usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT) == 0) {
            call.violation("command-buffer-state", buffer, "is pending");
        }
        if ((buffer.usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT) != 0) {
            buffer.state = CommandBuffer::State::spent;
            ++buffer.version;
        }
    }
    ++object->uses;
    work.used.push_back(object);
}

void add_command_buffer(const Call& call, const Queue& queue, VkCommandBuffer handle, Batch& batch, Work& work) {
    const auto buffer = call.find<CommandBuffer>(handle);
    if (!buffer) return;
    const auto complain = [&](const char* problem) { call.violation("command-buffer-state", *buffer, problem); };
    if (buffer->state != CommandBuffer::State::executable) return complain("is not executable");
    if (buffer->secondary) return complain("is a secondary");
    for (const auto& [object, version] : buffer->dependencies) {
        if (object->version != version) return complain("recorded something that has changed or gone");
    }
    if (!buffer->dispatch.has_loader_data()) complain("was never given the loader's data");
    if (buffer->pool->family != queue.family) complain("belongs to another queue family");
    if (((buffer->pool->flags & VK_COMMAND_POOL_CREATE_PROTECTED_BIT) != 0) != batch.is_protected) {
        complain("and its batch are not both protected");
    }
    make_pending(call, buffer, work);
    for (const auto& dependency : buffer->dependencies) make_pending(call, dependency.object, work);
    work.commands.push_back(buffer->commands);
    for (const Command& command : *buffer->commands) {
        for (const auto& query : command.queries) ++query->pending;
        if (!call.world.options.recording) continue;
        if (command.marker) batch.markers.push_back(*command.marker);
        if (command.barrier) batch.barriers.push_back(*command.barrier);
    }
}

std::vector<SemaphoreUse> uses_of(const VkSemaphore* semaphores, uint32_t count) {
    std::vector<SemaphoreUse> uses;
    for (VkSemaphore semaphore : std::span(semaphores, count)) uses.push_back({semaphore, 0, all_commands, 0});
    return uses;
}

void read_values(const Call& call, std::vector<SemaphoreUse>& uses, const uint64_t* values, uint32_t count) {
    for (size_t i = 0; i < uses.size() && call.device.timelines; ++i) {
        const auto found = call.device.objects.find(bits(uses[i].semaphore));
        if (found == call.device.objects.end() || found->second->type != Semaphore::object_type) continue;
        if (!static_cast<const Semaphore&>(*found->second).timeline) continue;
        if (count != uses.size() || values == nullptr)
            return call.violation("bad-value", "timeline values are missing");
        uses[i].value = values[i];
    }
}

template <typename Info>
Batch decode_semaphores(const Call& call, const Info& info) {
    constexpr VkStructureType type = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO;
    check_timeline_structure(call, info.pNext, type);
    Batch batch{.waits = uses_of(info.pWaitSemaphores, info.waitSemaphoreCount),
                .signals = uses_of(info.pSignalSemaphores, info.signalSemaphoreCount)};
    const auto* given = find_in<VkTimelineSemaphoreSubmitInfo>(info.pNext, type);
    const auto values = given != nullptr ? *given : VkTimelineSemaphoreSubmitInfo{};
    read_values(call, batch.waits, values.pWaitSemaphoreValues, values.waitSemaphoreValueCount);
    read_values(call, batch.signals, values.pSignalSemaphoreValues, values.signalSemaphoreValueCount);
    return batch;
}

void read_d3d12_values(const Call& call, std::vector<SemaphoreUse>& uses, const uint64_t* values, uint32_t count) {
    if (count != uses.size()) {
        return call.violation("bad-value", "the counts of VkD3D12FenceSubmitInfoKHR are not those of its batch");
    }
    for (size_t i = 0; i < uses.size() && values != nullptr; ++i) {
        const auto semaphore = call.find<Semaphore>(uses[i].semaphore);
        if (semaphore && !semaphore->timeline) uses[i].value = values[i];
    }
}

// NV's structure is laid out as the KHR one.
void read_keyed_mutexes(const void* chain, Batch& batch) {
    for (const VkStructureType type : {VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR,
                                       VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_NV}) {
        const auto* mutexes = find_in<VkWin32KeyedMutexAcquireReleaseInfoKHR>(chain, type);
        if (mutexes == nullptr) continue;
        for (uint32_t i = 0; i < mutexes->acquireCount; ++i) {
            batch.mutex_acquires.push_back(
                {mutexes->pAcquireSyncs[i], mutexes->pAcquireKeys[i], mutexes->pAcquireTimeouts[i]});
        }
        for (uint32_t i = 0; i < mutexes->releaseCount; ++i) {
            batch.mutex_releases.push_back({mutexes->pReleaseSyncs[i], mutexes->pReleaseKeys[i]});
        }
    }
}

Batch decode(const Call& call, const VkSubmitInfo& info) {
    Batch batch = decode_semaphores(call, info);
    if (const auto* d3d12 =
            find_in<VkD3D12FenceSubmitInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR)) {
        read_d3d12_values(call, batch.waits, d3d12->pWaitSemaphoreValues, d3d12->waitSemaphoreValuesCount);
        read_d3d12_values(call, batch.signals, d3d12->pSignalSemaphoreValues, d3d12->signalSemaphoreValuesCount);
    }
    for (size_t i = 0; i < batch.waits.size(); ++i) batch.waits[i].stages = info.pWaitDstStageMask[i];
    batch.command_buffers.assign(info.pCommandBuffers, info.pCommandBuffers + info.commandBufferCount);
    const auto* protection = find_in<VkProtectedSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_PROTECTED_SUBMIT_INFO);
    batch.is_protected = protection != nullptr && protection->protectedSubmit != VK_FALSE;

    const auto* group = find_in<VkDeviceGroupSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
    if (group == nullptr) return batch;
    if (group->waitSemaphoreCount != info.waitSemaphoreCount || group->commandBufferCount != info.commandBufferCount ||
        group->signalSemaphoreCount != info.signalSemaphoreCount) {
        call.violation("bad-value", "the counts of VkDeviceGroupSubmitInfo are not those of its batch");
        return batch;
    }
    for (size_t i = 0; i < batch.waits.size(); ++i) batch.waits[i].device_index = group->pWaitSemaphoreDeviceIndices[i];
    for (size_t i = 0; i < batch.signals.size(); ++i) {
        batch.signals[i].device_index = group->pSignalSemaphoreDeviceIndices[i];
    }
    batch.device_masks.assign(group->pCommandBufferDeviceMasks,
                              group->pCommandBufferDeviceMasks + group->commandBufferCount);
    return batch;
}

Batch decode(const Call& /*call*/, const VkSubmitInfo2& info) {
    Batch batch{.is_protected = (info.flags & VK_SUBMIT_PROTECTED_BIT) != 0};
    for (const auto& wait : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
        batch.waits.push_back({wait.semaphore, wait.value, wait.stageMask, wait.deviceIndex});
    }
    for (const auto& signal : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
        batch.signals.push_back({signal.semaphore, signal.value, signal.stageMask, signal.deviceIndex});
    }
    for (const auto& buffer : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
        batch.command_buffers.push_back(buffer.commandBuffer);
        batch.device_masks.push_back(buffer.deviceMask);
    }
    return batch;
}

Batch decode(const Call& call, const VkBindSparseInfo& info) {
    Batch batch = decode_semaphores(call, info);
    for (const auto& buffer : std::span(info.pBufferBinds, info.bufferBindCount)) {
        call.find<Buffer>(buffer.buffer);
        for (const VkSparseMemoryBind& bind : std::span(buffer.pBinds, buffer.bindCount)) {
            batch.binds.push_back(bind);
            const auto marker = static_cast<uint32_t>(bind.resourceOffset / Driver::sparse_block);
            if (marker != 0) batch.markers.push_back(marker);
        }
    }
    for (const auto& image : std::span(info.pImageOpaqueBinds, info.imageOpaqueBindCount)) {
        call.find<Image>(image.image);
        batch.binds.insert(batch.binds.end(), image.pBinds, image.pBinds + image.bindCount);
    }
    for (const auto& image : std::span(info.pImageBinds, info.imageBindCount)) {
        call.find<Image>(image.image);
        batch.image_binds.insert(batch.image_binds.end(), image.pBinds, image.pBinds + image.bindCount);
    }
    return batch;
}

template <typename Info>
VkResult submit_batches(std::string_view name, Entry entry, VkQueue handle, std::span<const Info> infos,
                        VkFence fence) {
    Queue& queue = Dispatchable<Queue>::of(handle);
    Call call(queue.device, name, {handle, {fence, Access::submit}});
    if (const VkResult result = begin_queue_call(call)) return result;
    if (entry == Entry::submit2 && !call.device.synchronization2) {
        call.violation("unsupported", "synchronization2 is not enabled");
    }
    if (entry == Entry::bind_sparse && (queue.abilities & VK_QUEUE_SPARSE_BINDING_BIT) == 0) {
        call.violation("unsupported", queue, "has no sparse binding");
    }
    if (infos.empty() && fence != VK_NULL_HANDLE) enqueue(call, queue, {.entry = entry, .fence = fence}, nullptr);
    for (const Info& info : infos) {
        Batch batch = decode(call, info);
        batch.entry = entry;
        if (&info == &infos.back()) batch.fence = fence;
        for (const SemaphoreUse& wait : batch.waits) {
            if (const VkResult result = block_for_signal(call, wait.semaphore)) return result;
        }
        enqueue(call, queue, std::move(batch), info.pNext);
    }
    return VK_SUCCESS;
}

VkResult VKAPI_CALL queue_submit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
    return submit_batches("vkQueueSubmit", Entry::submit, queue, std::span(infos, count), fence);
}

VkResult VKAPI_CALL queue_submit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
    return submit_batches("vkQueueSubmit2", Entry::submit2, queue, std::span(infos, count), fence);
}

VkResult VKAPI_CALL queue_bind_sparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* infos, VkFence fence) {
    return submit_batches("vkQueueBindSparse", Entry::bind_sparse, queue, std::span(infos, count), fence);
}

}  // namespace

VkResult begin_queue_call(Call& call) {
    call.device.lost |= call.device.lost_at_next_submit;
    return call.fault_or_loss();
}

VkResult block_for_signal(Call& call, VkSemaphore handle) {
    const auto semaphore = call.world.options.habits.submit_blocks_for_signal ? call.find<Semaphore>(handle) : nullptr;
    if (!semaphore || semaphore->has_values()) return VK_SUCCESS;
    const auto payload = semaphore->payload();
    return call.wait([&] { return !payload->signals.empty() && !payload->signals.front()->batch_is_waiting; });
}

void enqueue(const Call& call, Queue& queue, Batch batch, const void* chain, std::vector<Presentation> presentations) {
    World& world = call.world;
    if (batch.is_protected && (queue.flags & VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT) == 0) {
        call.violation("unsupported", queue, "is not protected");
    }
    Work work{.entry = batch.entry, .presentations = std::move(presentations), .host_past = world.host_past};
    for (SemaphoreUse& wait : batch.waits) {
        check_stages(call, queue, batch, wait.stages);
        add_operation(call, wait, true, work.waits);
    }
    for (SemaphoreUse& signal : batch.signals) add_operation(call, signal, false, work.signals);
    if (!batch.markers.empty()) {
        Commands binds;
        for (const uint32_t marker : batch.markers) binds.push_back({.marker = marker});
        work.commands.push_back(std::make_shared<Commands>(std::move(binds)));
    }
    for (VkCommandBuffer buffer : batch.command_buffers) add_command_buffer(call, queue, buffer, batch, work);
    work.fence = add_fence_signal(call, batch.fence);

    Runner& runner = batch.entry == Entry::bind_sparse ? queue.sparse : queue.submits;
    if (world.options.recording) {
        batch.queue = from_bits<VkQueue>(queue.handle);
        batch.call = call.number;
        read_keyed_mutexes(chain, batch);
        batch.chain = copy_chain(world.options, chain);
        work.record = world.batches.size();
        world.batches.push_back(std::move(batch));
    }
    ++queue.batches_given;
    runner.add(std::move(work));
}

void add_submit_functions(Functions& functions) {
    functions.core("vkQueueSubmit", queue_submit);
    functions.core("vkQueueBindSparse", queue_bind_sparse);
    functions.promoted("vkQueueSubmit2", queue_submit2, VK_API_VERSION_1_3, "KHR",
                       VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME);
}

}  // namespace signalbox::sim
