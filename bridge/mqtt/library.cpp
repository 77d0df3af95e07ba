#include "bridge/mqtt/library.hpp"

#include <stdexcept>
#include <string>

#include <dlfcn.h>

namespace cellkeeper::bridge::mqtt {

void* find_in_library(const char* name) {
    static void* const handle = ::dlopen("libmosquitto.so.1", RTLD_NOW);
    void* const function = handle != nullptr ? ::dlsym(handle, name) : nullptr;
    if (function == nullptr) {
        const char* cause = ::dlerror();  // NOLINT(concurrency-mt-unsafe): glibc's is per thread
        throw std::runtime_error(std::string("MQTT needs libmosquitto 2.0 or later: ") +
                                 (cause != nullptr ? cause : name));
    }
    return function;
}

const Library& library() {
    static const Library loaded;
    return loaded;
}

}  // namespace cellkeeper::bridge::mqtt
