// An intrusive list of blocked threads. Its nodes live on their stacks, so that a wait allocates nothing.
#pragma once

#include <vulkan/vulkan_core.h>

#include "support/mutex.h"

namespace signalbox::emulation {

class Sleepers {
public:
    struct Alarm {
        Condition bell;
        VkResult verdict = VK_NOT_READY;  // Anything else ends the wait, whatever has become of its objects since.
    };

    struct Node {
        Alarm* alarm;
        uint64_t value;
        Node* next;
        Node** link;  // The pointer that leads here.
    };

    void add(Node& node) {
        node.next = first_;
        node.link = &first_;
        if (first_) first_->link = &node.next;
        first_ = &node;
    }
    static void remove(Node& node) {
        *node.link = node.next;
        if (node.next) node.next->link = node.link;
    }

    // Whatever wakes this list wakes `others` too.
    void also_wake(const Sleepers& others) { others_ = &others; }

    // Wakes those that wait for at most `value`.
    void wake(uint64_t value = UINT64_MAX, VkResult verdict = VK_NOT_READY) const {
        for (const Node* node = first_; node; node = node->next) {
            if (node->value > value) continue;
            if (node->alarm->verdict == VK_NOT_READY) node->alarm->verdict = verdict;
            node->alarm->bell.notify_one();
        }
        if (others_) others_->wake();
    }

private:
    Node* first_ = nullptr;
    const Sleepers* others_ = nullptr;
};

}  // namespace signalbox::emulation
