// Data only. docs/hardware.md gives each board's sources and what is not confirmed.

#include "config/known_boards.hpp"

#include <array>

namespace cellkeeper {
namespace {

constexpr std::string_view libresolar_c1 = R"(
chip = "bq76952"
shunt = "300 uOhm"
thermistors = ["ts1", "ts3", { pin = "dchg", place = "fets" }, { pin = "dfetoff", place = "shunt" }]

[circuit]
kind = "internal"
input_resistance = "20 Ohm"

[protection]
rated_current = "100 A"
fet_layout = "series"
fet_side = "high"
body_diode_current = "500 mA"
overcurrent_recovery = "15 s"
predischarge = true
predischarge_timeout = "2 s"        # enough for 10 mF through its 40 Ohm
predischarge_stop_delta = "500 mV"
)";

constexpr std::string_view libresolar_15s80 = R"(
chip = "bq76940"
# No shunt: the schematic has 0.75 mOhm and the firmware 1.5 mOhm, so the owner must look.
thermistors = ["ts1", "ts2", "ts3"]

[circuit]
kind = "nmos"
input_resistance = "1 kOhm"
bleed_resistance = "33 Ohm"

[protection]
rated_current = "80 A"
)";

constexpr std::string_view ti_bq76952evm = R"(
chip = "bq76952"
shunt = "1 mOhm"
thermistors = ["ts1", { pin = "ts3", place = "fets" }]

[circuit]
kind = "internal"
input_resistance = "20 Ohm"

[protection]
fet_layout = "series"
fet_side = "high"
)";

constexpr auto board_table = std::to_array<KnownBoard>({
    {"libresolar-c1", libresolar_c1},
    {"libresolar-15s80", libresolar_15s80},
    {"ti-bq76952evm", ti_bq76952evm},
});

}  // namespace

std::span<const KnownBoard> known_boards() {
    return board_table;
}

}  // namespace cellkeeper
