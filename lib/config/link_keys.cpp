#include "config/link_keys.hpp"

#include <charconv>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {

std::expected<WakeWiring, std::string> parse_wake_line(std::string_view text) {
    const std::string word = lower_case(text);
    if (word == "dtr" || word == "rts") {
        return WakeWiring{.line = word == "dtr" ? WakeWiring::Line::dtr : WakeWiring::Line::rts};
    }
    const auto colon = text.rfind(':');
    if (colon != std::string_view::npos &&
        (text.starts_with('/') || word.starts_with("gpiochip"))) {
        const std::string_view digits = text.substr(colon + 1);
        unsigned offset = 0;
        const auto [end, error] = std::from_chars(digits.begin(), digits.end(), offset);
        if (error == std::errc{} && end == digits.end()) {
            const std::string chip = text.starts_with('/') ? std::string(text.substr(0, colon))
                                                           : "/dev/" + word.substr(0, colon);
            return WakeWiring{
                .line = WakeWiring::Line::gpio, .gpio_chip = chip, .gpio_offset = offset};
        }
    }
    return std::unexpected(fmt::format(
        R"({} is no wake line; write "dtr", "rts", or a GPIO chip and line like "gpiochip0:17")",
        in_quotes(text)));
}

std::string wake_line_name(const WakeWiring& wiring) {
    if (wiring.line == WakeWiring::Line::gpio) {
        return fmt::format("{}:{}", wiring.gpio_chip, wiring.gpio_offset);
    }
    return wiring.line == WakeWiring::Line::dtr ? "dtr" : "rts";
}

std::optional<WakeWiring> read_wake(const Reader& pack, const Part* part) {
    const Reader line = pack["wake"];
    const Reader inverted = pack["wake_inverted"];
    if (part && !part->traits().has_wake_pin) {
        for (const Reader& key : {line, inverted}) {
            if (key.present()) {
                key.refuse(fmt::format("no wake line is driven for a {}; remove this key",
                                       part->traits().name));
            }
        }
        return std::nullopt;
    }
    auto wiring = line.read([](const Scalar& given) {
        const auto text = to_words(given);
        return text ? parse_wake_line(*text) : std::unexpected(text.error());
    });
    const bool is_inverted = inverted.flag().value_or(false);
    if (wiring) {
        wiring->inverted = is_inverted;
    } else if (is_inverted && !line.present()) {
        inverted.refuse(R"(there is no line to invert; add one, like wake = "gpiochip0:17")");
    }
    return wiring;
}

void refuse_address_on_uart(const Reader& pack, const Part* part) {
    if (part && part->traits().medium == Medium::uart && pack["address"].present()) {
        pack["address"].refuse(
            fmt::format("a {} is on a UART, and its chips are numbered as they are found; remove "
                        "this key",
                        part->traits().name));
    }
}

}  // namespace cellkeeper
