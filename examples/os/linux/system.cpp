#include "os/system.h"

#include <pthread.h>
#include <unistd.h>

namespace example {

void name_thread(const char* name) {
    pthread_setname_np(pthread_self(), name);
}

void close_descriptor(int descriptor) {
    close(descriptor);
}

}  // namespace example
