#include "daemon/packs/owed_stops.hpp"

#include <algorithm>
#include <utility>

namespace cellkeeper {

void OwedStops::add(RecordedPacks packs) {
    if (!packs.empty()) {
        places_.emplace_back(std::move(packs));
    }
}

bool OwedStops::work() {
    for (Place& place : places_) {
        if (!is_closed_ && (!place.stopper || place.is(Stopper::Phase::given_up))) {
            place.stopper.emplace(place.packs, platform_);
        }
    }
    return places_.remove_if(
               [](const Place& place) { return place.is(Stopper::Phase::confirmed); }) > 0;
}

std::optional<RecordedPacks> OwedStops::hand_over_to(const PackConfig& pack) {
    const auto place = std::ranges::find_if(places_, [&](const Place& each) {
        return share_a_chip(each.packs.front().config.hardware, pack.hardware);
    });
    if (place == places_.end()) {
        return RecordedPacks{};
    }
    if (place->is(Stopper::Phase::trying)) {
        place->stopper->give_up();
        return std::nullopt;
    }
    auto packs = place->is(Stopper::Phase::confirmed) ? RecordedPacks{} : std::move(place->packs);
    places_.erase(place);
    return packs;
}

void OwedStops::close() {
    is_closed_ = true;
    for (Place& place : places_) {
        if (place.stopper) {
            place.stopper->give_up();
        }
    }
}

bool OwedStops::is_trying() const {
    return std::ranges::any_of(places_,
                               [](const Place& place) { return place.is(Stopper::Phase::trying); });
}

Instant OwedStops::first_overdue() const {
    Instant first = Instant::max();
    for (const Place& place : places_) {
        first = place.stopper ? std::min(first, place.stopper->overdue_at()) : first;
    }
    return first;
}

RecordedPacks OwedStops::all() const {
    RecordedPacks packs;
    for (const Place& place : places_) {
        packs.insert(packs.end(), place.packs.begin(), place.packs.end());
    }
    return packs;
}

}  // namespace cellkeeper
