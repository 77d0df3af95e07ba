#include "daemon/packs/bank.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace cellkeeper {

void Bank::configure(const RecordedPacks& configured, Instant now) {
    const std::vector<BankMember> earlier = std::exchange(members_, {});
    for (const auto& [pack, file] : configured) {
        if (pack.bank != name_) {
            continue;
        }
        if (members_.empty()) {
            first_hardware_ = pack.hardware;
        }
        const auto known = std::ranges::find(earlier, pack.name, &BankMember::name);
        BankMember& member = members_.emplace_back(
            known != earlier.end()
                ? *known
                : BankMember{.name = pack.name, .is_out_of_service = pack.policy.out_of_service});
        member.capacity_ah = pack.hardware.capacity_ah;
        if (!pack.limits) {
            member.limits.reset();
        } else if (!member.limits) {
            member.limits = ChargeLimiter(*pack.limits, limited_pack(pack.hardware), now).limits();
        }
    }
}

void Bank::refresh(const std::list<Pack>& packs, Instant now) {
    next_refresh_ = Instant::max();
    measured_at_us_ = 0;
    running_.clear();
    for (BankMember& member : members_) {
        const auto pack = std::ranges::find(packs, member.name,
                                            [](const Pack& each) { return each.config().name; });
        if (pack == packs.end()) {
            member.status = nullptr;
            member.limits = member.limits.transform(
                [&](const ChargeLimits& last) { return last.held_until(now); });
            next_refresh_ = now + 1s;
            continue;
        }
        running_.push_back(&*pack);
        member.status = &pack->status();
        member.is_out_of_service = pack->policy().out_of_service;
        if (const ChargeLimits* own = pack->limits()) {
            member.limits = *own;
        }
        measured_at_us_ = std::max(measured_at_us_, pack->measured_at_us());
    }
    status_ = bank_status(members_);
    limits_ =
        members_.front().limits ? std::optional(bank_limits(members_, now, limits_)) : std::nullopt;
    sum_overviews();
}

void Bank::sum_overviews() {
    notices_.clear();
    usage_ = running_.size() == members_.size() ? Usage{0, 0, 0, 0, 0} : Usage{};
    for (const Pack* pack : running_) {
        const bool is_in_service = !pack->policy().out_of_service;
        const bool has_a_say = is_in_service || pack->status().state == PackState::online;
        std::ranges::copy_if(pack->overview().notices(), std::back_inserter(notices_),
                             [&](const Notice& notice) {
                                 return has_a_say || notice.name == out_of_service_notice;
                             });

        const Usage& own = pack->overview().usage();
        // A pack that has been out since before the start has no counts.
        if (is_in_service || is_known(own.in_today_wh)) {
            usage_.in_today_wh += own.in_today_wh;
            usage_.out_today_wh += own.out_today_wh;
        }
        if (is_in_service) {
            usage_.mean_current_a += own.mean_current_a;
            usage_.charge_ah += own.charge_ah;
            usage_.room_ah += own.room_ah;
        }
    }
    sort_by_severity(notices_);
}

std::vector<std::string> Bank::pack_names() const {
    std::vector<std::string> names(members_.size());
    std::ranges::transform(members_, names.begin(), &BankMember::name);
    return names;
}

}  // namespace cellkeeper
