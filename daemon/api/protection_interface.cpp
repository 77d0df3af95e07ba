#include "daemon/api/protection_interface.hpp"

namespace cellkeeper::api {

ProtectionInterface::ProtectionInterface(sdbus::IObject& object, const Pack& pack)
    : Adaptor(object), pack_(pack) {
    refresh();
}

Changes ProtectionInterface::refresh() {
    static const std::vector<std::string> none;
    const auto& trips = pack_.status().trips;
    Changes changes;
    changes.update("Known", known_, trips.has_value());
    changes.update("Trips", trips_, trips.value_or(cellkeeper::Trips{}));
    changes.update("Warnings", warnings_, trips ? pack_.trip_warnings() : none);
    return changes;
}

std::map<std::string, double> ProtectionInterface::Trips() {
    const auto levels = levels_by_key(trips_);
    return {levels.begin(), levels.end()};
}

}  // namespace cellkeeper::api
