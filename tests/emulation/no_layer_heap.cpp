// In place of layer_heap.cpp, where each library has an operator new of its own.
#include "harness/outcome.h"
#include "layer_heap.h"

namespace signalbox::test {

LayerHeap::LayerHeap(uint64_t) {
    pass_over("a program cannot replace a DLL's operator new");
}

LayerHeap::~LayerHeap() {}

uint64_t LayerHeap::allocations() const {
    return 0;
}

}  // namespace signalbox::test
