#include "bridge/mqtt/commands.hpp"

#include <fmt/core.h>

#include "service/journal.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge::mqtt {
namespace {

constexpr std::size_t max_command_bytes = 64;

}  // namespace

void Commands::take(const std::string& pack, const std::string& key, const Delivery& delivery) {
    if (delivery.retained && delivery.payload.empty()) {
        return;  // someone clears a retained command
    }
    const std::string command = fmt::format("{} = {} for pack {}", in_quotes(key),
                                            in_quotes(delivery.payload), in_quotes(pack));
    if (delivery.retained) {
        return log_refusal(command, "a retained command would be repeated at every connection");
    }
    if (delivery.payload.size() > max_command_bytes || key.size() > max_command_bytes) {
        return log_refusal(command, fmt::format("it is longer than {} bytes", max_command_bytes));
    }
    if (commands_.take(steady_now()) > 0s) {
        return log_refusal(command, "commands come too fast");
    }
    daemon_.update_policy(pack, {{key, delivery.payload}}, [this, command](const auto& outcome) {
        if (outcome) {
            journal::info("MQTT has set " + command);
        } else {
            log_refusal(command, printable(outcome.error().message));
        }
    });
}

void Commands::log_refusal(const std::string& command, const std::string& cause) {
    if (log_lines_.take(steady_now()) > 0s) {
        ++unlogged_;
        return;
    }
    if (unlogged_ > 0) {
        journal::warning(fmt::format("refused {} more MQTT commands", std::exchange(unlogged_, 0)));
    }
    journal::warning(fmt::format("refused the MQTT command {}: {}", command, cause));
}

}  // namespace cellkeeper::bridge::mqtt
