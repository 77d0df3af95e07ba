#include "cli/gauge/gauge.hpp"

#include <charconv>
#include <csignal>

#include <fmt/core.h>

#include "chips/gauge/family.hpp"
#include "chips/gauge/tuning.hpp"
#include "cli/common/configured.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "text/scalar.hpp"
#include "text/text.hpp"
#include "transport/linux_i2c_bus.hpp"

namespace cellkeeper::cli {
namespace {

gauge::Assignment parse_assignment(const std::string& word) {
    const auto equals = word.find('=');
    if (equals == std::string::npos) {
        throw Failure(Cause::usage, in_quotes(word) + " is not KEY=VALUE, like start_delta_mv=5");
    }
    const std::string key = printable(lower_case(word.substr(0, equals)));
    const std::string text = lower_case(word.substr(equals + 1));
    if (text == "true" || text == "false") {
        return {.key = key, .value = text == "true" ? 1.0 : 0.0, .is_flag = true};
    }
    const auto number = to_whole_number(text);
    if (!number) {
        throw Failure(Cause::usage,
                      fmt::format("{} is neither true, false nor a whole number; give {} in the "
                                  "unit that cellctl gauge shows, without that unit",
                                  in_quotes(text), key));
    }
    return {.key = key, .value = *number};
}

std::optional<std::uint16_t> parse_key_half(std::string_view text) {
    text.remove_prefix(text.starts_with("0x") ? 2 : 0);
    std::uint16_t half = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), half, 16);
    return error == std::errc{} && end == text.end() ? std::optional(half) : std::nullopt;
}

gauge::UnsealKey parse_unseal_key(const std::string& text) {
    const auto comma = text.find(',');
    const auto first = parse_key_half(text.substr(0, comma));
    const auto second =
        comma == std::string::npos ? std::nullopt : parse_key_half(text.substr(comma + 1));
    if (!first || !second) {
        throw Failure(Cause::usage,
                      "--key takes two hexadecimal words in the order of sending, like 0414,3672");
    }
    if (*first < 0x0100 || *first == 0x0F00) {
        throw Failure(Cause::usage,
                      "no key begins with that word: the gauge would take it for a command");
    }
    return {*first, *second};
}

/// Ending halfway could leave the gauge unsealed. They stay blocked until the program ends a few
/// seconds later, so that its report is not lost either.
void block_signals() {
    sigset_t signals;
    ::sigfillset(&signals);
    ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

gauge::Tuning tune_pack(const PackConfig& pack, const gauge::TuningRequest& request) {
    const Hardware& hardware = pack.hardware;
    const gauge::Model* model = gauge::model_of(*hardware.part);
    if (!model) {
        throw Failure(Cause::usage, fmt::format("pack {} has a {}, which is no gauge; see cellctl "
                                                "policy",
                                                pack.name, hardware.part->traits().name));
    }
    if (hardware.simulated()) {
        throw Failure(Cause::unavailable,
                      fmt::format("pack {} is simulated: it has no bus", pack.name));
    }
    SystemClock clock;
    LinuxI2cBus bus(hardware.device);
    try {
        bus.open();
        if (request.may_unseal()) {
            block_signals();
        }
        return gauge::tune(*model, hardware.setup, bus, clock, request);
    } catch (const gauge::TuningRefused& refusal) {
        throw Failure(Cause::refused, refusal.what());
    } catch (const DeviceError& error) {
        if (error.fault() == DeviceFault::in_use) {
            throw Failure(Cause::unavailable,
                          hardware.device +
                              " is in use by another process: stop the daemon first "
                              "(systemctl stop cellkeeper)");
        }
        throw Failure(error.fault() == DeviceFault::rejected ? Cause::failed : Cause::unavailable,
                      error.what());
    }
}

}  // namespace

gauge::TuningRequest parse_tuning_request(const GaugeOptions& options) {
    gauge::TuningRequest request{.unseal = options.unseal || options.key.has_value()};
    for (const std::string& word : options.words) {
        request.assignments.push_back(parse_assignment(word));
    }
    if (options.key) {
        request.key = parse_unseal_key(lower_case(*options.key));
    }
    return request;
}

Record tuning_record(const gauge::Tuning& tuning) {
    Record parameters;
    Record changed_from;
    for (const auto& [parameter, before, now] : tuning.parameters) {
        parameters.push_back({std::string(parameter->key), std::uint64_t{now}});
        if (before != now) {
            changed_from.push_back({std::string(parameter->key), std::uint64_t{before}});
        }
    }
    return {{"chip", std::string(tuning.part)},
            {"device_number", std::uint64_t{tuning.identity.device_number}},
            {"firmware", tuning.identity.firmware},
            {"map_is_known", tuning.identity.map != nullptr},
            {"security", std::string(name_of(tuning.security))},
            {"parameters", parameters},
            {"changed_from", changed_from}};
}

Lines tuning_lines(const gauge::Tuning& tuning) {
    Lines lines{{fmt::format("{}, firmware {}, {}", tuning.part, tuning.identity.firmware,
                             name_of(tuning.security)),
                 Tone::heading}};
    if (tuning.parameters.empty()) {
        lines.push_back({tuning.identity.map
                             ? "  --unseal shows its parameters, and seals it again."
                             : "  Where this firmware keeps its parameters is not known."});
    }
    for (const auto& [parameter, before, now] : tuning.parameters) {
        const std::string remark = parameter->writable ? "" : " (read-only)";
        lines.push_back({fmt::format("  {:<25}{:<12}{}{}", parameter->key, parameter->text(now),
                                     parameter->title,
                                     before == now ? remark : "; was " + parameter->text(before)),
                         before == now ? Tone::plain : Tone::bleeding});
    }
    if (std::ranges::any_of(tuning.parameters,
                            [](const auto& one) { return one.before != one.now; })) {
        lines.push_back(
            {"A gauge may be set to disable its pack for good after too much balancing."});
    }
    return lines;
}

void run(const GaugeOptions& options, const Context& context) {
    const gauge::TuningRequest request = parse_tuning_request(options);
    const gauge::Tuning tuning =
        tune_pack(only_configured_pack(options.config_file, context.common), request);
    print(context.common.json ? json_line(tuning_record(tuning))
                              : render(tuning_lines(tuning), context.style));
}

}  // namespace cellkeeper::cli
