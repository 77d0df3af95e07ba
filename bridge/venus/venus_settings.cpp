#include "bridge/venus/venus_settings.hpp"

#include "text/reader.hpp"

namespace cellkeeper::bridge {

std::optional<VenusSettings> read_venus_settings(const Reader& venus) {
    const Reader table = venus.table({"device_instance"});
    if (!table.present()) {
        return std::nullopt;
    }
    VenusSettings settings;
    if (const auto instance = table["device_instance"].count({0, 32'000})) {
        settings.device_instance = static_cast<std::int32_t>(*instance);
    }
    return settings;
}

}  // namespace cellkeeper::bridge
