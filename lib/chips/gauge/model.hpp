#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "chips/gauge/link.hpp"
#include "chips/gauge/parameters.hpp"
#include "chips/setup.hpp"

namespace cellkeeper::gauge {

enum class Framing { smbus, window };

/// What sets one gauge apart from the others.
struct Model {
    std::string_view name;
    Framing framing = Framing::smbus;
    std::size_t inputs = 4;
    std::optional<std::uint16_t> device_number;  ///< absent: too little known to insist on
    bool learns_cells = true;    ///< it has a capacity, a charge and a balance timer for each
    bool shows_switches = true;  ///< its front end's registers have a known layout
};

extern const Model bq40z50;
extern const Model bq4050;
extern const Model bq28z610;

/// With PEC where there is such a thing, unless the setup says otherwise. Touches no hardware.
std::unique_ptr<Link> make_link(Framing framing, const ChipSetup& setup, I2cBus& bus, Clock& clock);

struct Identity {
    std::uint16_t device_number = 0;
    std::string firmware;           ///< "2.11 build 52"
    const FlashMap* map = nullptr;  ///< null if it is not known
};

/// Writes nothing until the chip has read like a gauge. Throws DeviceError (wrong_chip) unless its
/// device number suits the model.
Identity identify(Link& link, const Model& model, const ChipSetup& setup);

/// In the order of their codes.
enum class Security { unknown, full_access, unsealed, sealed };

Security security_in(std::uint32_t operation_status);
Security read_security(Link& link);
std::string_view name_of(Security security);

constexpr bool opens_flash(Security security) {
    return security == Security::full_access || security == Security::unsealed;
}

}  // namespace cellkeeper::gauge
