#pragma once

// The public names that the introspection XML has no place for.
namespace cellkeeper::dbus {

inline constexpr auto service_name = "org.cellkeeper.Bms1";
inline constexpr auto manager_path = "/org/cellkeeper/Bms1";
inline constexpr auto pack_path_prefix = "/org/cellkeeper/Bms1/pack/";
inline constexpr auto bank_path_prefix = "/org/cellkeeper/Bms1/bank/";
inline constexpr auto error_prefix = "org.cellkeeper.Bms1.Error.";

enum class BusKind { system, session };

constexpr const char* name_of(BusKind kind) {
    return kind == BusKind::system ? "system" : "session";
}

}  // namespace cellkeeper::dbus
