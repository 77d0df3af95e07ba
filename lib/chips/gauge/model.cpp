#include "chips/gauge/model.hpp"

#include <utility>

#include <fmt/core.h>

#include "chips/common/reports.hpp"
#include "chips/gauge/smbus_link.hpp"
#include "chips/gauge/window_link.hpp"

namespace cellkeeper::gauge {
namespace {

/// Parameters move from one version to the next: a BQ28Z610-R2 has limits for permanent failures
/// where the first BQ28Z610 has its balancing.
const FlashMap* known_map(std::uint16_t device_number, std::uint16_t version) {
    struct Known {
        std::uint16_t device_number;
        std::uint16_t version;  ///< 0x0211 is 2.11
        const FlashMap& (*map)();
    };
    for (const Known& known :
         {Known{0x4500, 0x0106, bq40z50_r1_map}, Known{0x4500, 0x0211, bq40z50_r2_map},
          Known{0x9E34, 0x0001, bq4050_map}, Known{0x2610, 0x0017, bq28z610_map}}) {
        if (known.device_number == device_number && known.version == version) {
            return &known.map();
        }
    }
    return nullptr;
}

/// Null if no model is known to report it.
const Model* model_with(std::uint16_t device_number) {
    for (const Model* model : {&bq40z50, &bq28z610}) {
        if (model->device_number == device_number) {
            return model;
        }
    }
    return nullptr;
}

bool suits(const Model& model, std::uint16_t device_number) {
    return model_with(device_number) == (model.device_number ? &model : nullptr);
}

DeviceError other_part(const Model& model, std::uint16_t device_number) {
    const Model* owner = model_with(device_number);
    return {
        DeviceFault::wrong_chip,
        fmt::format("the chip reports device number {0:#06x}{1}, not the configured {2}'s: "
                    "correct `chip`, or set device_number = {0:#06x} if it is right",
                    device_number, owner ? fmt::format(", a {}'s", owner->name) : "", model.name)};
}

}  // namespace

constinit const Model bq40z50{.name = "bq40z50", .device_number = 0x4500};

constinit const Model bq4050{.name = "bq4050", .learns_cells = false};

constinit const Model bq28z610{.name = "bq28z610",
                               .framing = Framing::window,
                               .inputs = 2,
                               .device_number = 0x2610,
                               .shows_switches = false};

std::unique_ptr<Link> make_link(Framing framing, const ChipSetup& setup, I2cBus& bus,
                                Clock& clock) {
    if (framing == Framing::window) {
        return std::make_unique<WindowLink>(bus, clock, setup.address);
    }
    return std::make_unique<SmbusLink>(bus, clock, setup.address, setup.crc.value_or(true));
}

Identity identify(Link& link, const Model& model, const ChipSetup& setup) {
    link.require_ready();
    if (!link.reads_like_a_gauge()) {
        throw DeviceError(
            DeviceFault::wrong_chip,
            fmt::format("what answers does not read like a {}: check `chip` and `address`",
                        model.name));
    }
    const std::uint16_t number = le_u16(link.read_constant(query::device_type));
    require_not_blank(number);
    if (setup.device_number ? number != *setup.device_number : !suits(model, number)) {
        throw other_part(model, number);
    }
    // Unlike every other reply, this one is big-endian.
    const Block firmware = link.read_constant(query::firmware_version);
    const std::uint16_t version = be_u16(firmware, 2);
    return {.device_number = number,
            .firmware =
                fmt::format("{:x}.{:02x} build {}", firmware[2], firmware[3], be_u16(firmware, 4)),
            .map = suits(model, number) ? known_map(number, version) : nullptr};
}

Security security_in(std::uint32_t operation_status) {
    return static_cast<Security>(operation_status >> operation::security_shift & 3U);
}

Security read_security(Link& link) {
    return security_in(le_value(link.read(query::operation_status)));
}

std::string_view name_of(Security security) {
    switch (security) {
    case Security::unknown:
        return "unknown";
    case Security::full_access:
        return "full-access";
    case Security::unsealed:
        return "unsealed";
    case Security::sealed:
        return "sealed";
    }
    std::unreachable();
}

}  // namespace cellkeeper::gauge
