#include "bridge/can/can_settings.hpp"

#include <net/if.h>
#include <sys/un.h>

#include "text/reader.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

bool can_name_an_interface(const std::string& name) {
    if (name.empty() || printable(name) != name) {
        return false;
    }
    return name.starts_with('/')
               ? name.size() < sizeof(sockaddr_un::sun_path)
               : name.size() < IFNAMSIZ && name.find_first_of("/: ") == std::string::npos;
}

}  // namespace

std::optional<CanSettings> read_can_settings(const Reader& can) {
    const Reader table = can.table({"interface", "protocol", "battery", "zero_current"});
    if (!table.present()) {
        return std::nullopt;
    }
    CanSettings settings;
    const Reader interface = table.required("interface", R"("can0")");
    if (const auto name = interface.text(); name && !can_name_an_interface(*name)) {
        interface.refuse(in_quotes(*name) + " cannot name an interface; `ip link` lists them");
    } else {
        settings.interface = name.value_or("");
    }
    settings.protocol =
        table.required("protocol", R"("pylontech")")
            .choice_as<can::Protocol>({can::protocol_names.begin(), can::protocol_names.end()})
            .value_or(settings.protocol);
    settings.battery = table["battery"].text().value_or("");
    settings.zero_current_a = table["zero_current"].quantity(Unit::ampere, {0, 1}).value_or(0);
    return settings;
}

}  // namespace cellkeeper::bridge
