#pragma once

#include "bridge/core/daemon.hpp"
#include "bridge/mqtt/broker.hpp"
#include "core/rate_limit.hpp"

namespace cellkeeper::bridge::mqtt {

/// Passes policy changes on to the daemon, which checks them.
class Commands {
public:
    explicit Commands(Daemon& daemon) : daemon_(daemon) {}

    void take(const std::string& pack, const std::string& key, const Delivery& delivery);

private:
    void log_refusal(const std::string& command, const std::string& cause);

    Daemon& daemon_;
    RateLimit commands_{10, 1s};
    RateLimit log_lines_{20, 10s};
    std::size_t unlogged_ = 0;
};

}  // namespace cellkeeper::bridge::mqtt
