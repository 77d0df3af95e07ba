#include "transport/node_lock.hpp"

#include <cerrno>
#include <map>
#include <mutex>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "core/device_error.hpp"

namespace cellkeeper {
namespace {

using NodeId = std::pair<dev_t, ino_t>;

NodeId id_of(const FileDescriptor& node) {
    struct stat info{};
    ::fstat(node.get(), &info);
    return {info.st_dev, info.st_ino};
}

}  // namespace

NodeLock lock_node(const FileDescriptor& node, const std::string& path) {
    static std::mutex mutex;
    static std::map<NodeId, NodeLock::weak_type> held;

    const std::scoped_lock guard(mutex);
    std::erase_if(held, [](const auto& entry) { return entry.second.expired(); });
    auto& entry = held[id_of(node)];
    if (NodeLock shared = entry.lock()) {
        return shared;
    }
    auto lock = std::make_shared<const FileDescriptor>(::fcntl(node.get(), F_DUPFD_CLOEXEC, 0));
    if (::flock(lock->get(), LOCK_EX | LOCK_NB) != 0) {
        const int error = errno;
        const ErrorSource source{.device = path, .error_number = error};
        if (error == EWOULDBLOCK) {
            throw DeviceError(DeviceFault::in_use,
                              fmt::format("{} is in use by another process: is cellkeeperd already "
                                          "running? (systemctl status cellkeeper)",
                                          path),
                              source);
        }
        throw DeviceError(
            DeviceFault::unavailable,
            fmt::format("cannot lock {}: {}", path, std::generic_category().message(error)),
            source);
    }
    entry = lock;
    return lock;
}

bool is_still_at(const FileDescriptor& node, const std::string& path) {
    struct stat info{};
    return ::stat(path.c_str(), &info) == 0 && NodeId{info.st_dev, info.st_ino} == id_of(node);
}

}  // namespace cellkeeper
