#pragma once

#include <memory>
#include <string>

#include "core/file_descriptor.hpp"

namespace cellkeeper {

enum class Ownership {
    exclusive,
    none,  ///< only for stopping the bleeders behind a hung owner's back
};

/// This process's exclusive flock on a device node, held while any copy lives. Packs at different
/// addresses of one bus share it.
using NodeLock = std::shared_ptr<const FileDescriptor>;

/// Throws DeviceError (in_use) if another process holds the node, by whatever path.
NodeLock lock_node(const FileDescriptor& node, const std::string& path);

/// False once the node has been removed or replaced, as when a USB adapter is replugged.
bool is_still_at(const FileDescriptor& node, const std::string& path);

}  // namespace cellkeeper
