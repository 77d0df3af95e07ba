#pragma once

#include <expected>
#include <string>
#include <system_error>

#include "bridge/can/frames.hpp"
#include "core/file_descriptor.hpp"

namespace cellkeeper::bridge::can {

/// A raw SocketCAN socket that never blocks. For trials, a Unix socket that carries the same
/// `can_frame` packets may stand in for it.
class CanSocket {
public:
    /// Throws std::system_error.
    explicit CanSocket(const std::string& interface);

    [[nodiscard]] int descriptor() const { return socket_.get(); }
    /// Whether each frame that is sent comes back once it is on the wire.
    [[nodiscard]] bool echoes() const { return echoes_; }

    [[nodiscard]] std::error_code send(const Frame& frame) const;
    /// The identifier keeps SocketCAN's flags, as for an error frame.
    [[nodiscard]] std::expected<Frame, std::error_code> receive() const;

private:
    void open_interface(const std::string& name);
    void open_stand_in(const std::string& path);

    FileDescriptor socket_;
    bool echoes_ = true;
};

}  // namespace cellkeeper::bridge::can
