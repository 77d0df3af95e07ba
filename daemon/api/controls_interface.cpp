#include "daemon/api/controls_interface.hpp"

#include "config/policy_controls.hpp"

namespace cellkeeper::api {

ControlsInterface::ControlsInterface(sdbus::IObject& object, const Pack& pack)
    : Adaptor(object), pack_(pack), reloads_(pack.reloads()) {}

Changes ControlsInterface::refresh() {
    Changes changes;
    changes.update("Settings", reloads_, pack_.reloads());
    return changes;
}

std::vector<ControlsInterface::SettingRow> ControlsInterface::Settings() {
    std::vector<SettingRow> rows;
    for (const auto& [key, min, max, choices] : policy_controls(pack_.config())) {
        rows.emplace_back(key, min, max, choices);
    }
    return rows;
}

}  // namespace cellkeeper::api
