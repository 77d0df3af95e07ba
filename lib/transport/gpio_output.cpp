// All calls of libgpiod, whose versions 1 (Debian 12) and 2 (Debian 13) have little in common.

#include "transport/gpio_output.hpp"

#include <cerrno>
#include <memory>
#include <system_error>

#include <gpiod.h>

namespace cellkeeper {
namespace {

constexpr auto gpio_consumer = "cellkeeper";

void require_gpiod(bool succeeded) {
    if (!succeeded) {
        throw std::system_error(errno, std::generic_category());
    }
}

template <typename Object>
std::shared_ptr<Object> owned(Object* object, void (*release)(Object*)) {
    require_gpiod(object != nullptr);
    return {object, release};
}

}  // namespace

#if LIBGPIOD_MAJOR < 2

GpioOutput request_gpio_output(const std::string& chip_path, unsigned offset, bool high) {
    const auto chip = owned(gpiod_chip_open(chip_path.c_str()), gpiod_chip_close);
    gpiod_line* line = gpiod_chip_get_line(chip.get(), offset);
    require_gpiod(line && gpiod_line_request_output(line, gpio_consumer, high ? 1 : 0) == 0);
    // The chip owns the line.
    return
        [chip, line](bool level) { require_gpiod(gpiod_line_set_value(line, level ? 1 : 0) == 0); };
}

#else

GpioOutput request_gpio_output(const std::string& chip_path, unsigned offset, bool high) {
    const auto value_of = [](bool level) {
        return level ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
    };
    const auto chip = owned(gpiod_chip_open(chip_path.c_str()), gpiod_chip_close);
    const auto settings = owned(gpiod_line_settings_new(), gpiod_line_settings_free);
    const auto lines = owned(gpiod_line_config_new(), gpiod_line_config_free);
    const auto config = owned(gpiod_request_config_new(), gpiod_request_config_free);
    gpiod_request_config_set_consumer(config.get(), gpio_consumer);
    require_gpiod(
        gpiod_line_settings_set_direction(settings.get(), GPIOD_LINE_DIRECTION_OUTPUT) == 0 &&
        gpiod_line_settings_set_output_value(settings.get(), value_of(high)) == 0 &&
        gpiod_line_config_add_line_settings(lines.get(), &offset, 1, settings.get()) == 0);
    const auto request = owned(gpiod_chip_request_lines(chip.get(), config.get(), lines.get()),
                               gpiod_line_request_release);
    return [=](bool level) {
        require_gpiod(gpiod_line_request_set_value(request.get(), offset, value_of(level)) == 0);
    };
}

#endif

}  // namespace cellkeeper
