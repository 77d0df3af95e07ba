#include "daemon/api/overview_interface.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "text/text.hpp"

namespace cellkeeper::api {
namespace {

/// 0 for a time that is unknown.
std::uint64_t whole_us(double since_epoch_s) {
    return since_epoch_s > 0 ? static_cast<std::uint64_t>(std::llround(1e6 * since_epoch_s)) : 0;
}

}  // namespace

OverviewInterface::OverviewInterface(sdbus::IObject& object, const Pack& pack)
    : Adaptor(object), of_pack_(&pack) {
    refresh();
}

OverviewInterface::OverviewInterface(sdbus::IObject& object, const Bank& bank)
    : Adaptor(object), of_bank_(&bank) {
    refresh();
}

Changes OverviewInterface::refresh() {
    Changes changes;
    changes.update("Notices", notices_,
                   of_pack_ ? of_pack_->overview().notices() : of_bank_->notices());

    const auto packs = of_pack_ ? std::span(&of_pack_, 1) : of_bank_->running_packs();
    std::uint64_t revision = 0;
    for (const Pack* pack : packs) {
        revision += pack->overview().log().revision();
    }
    if (std::exchange(log_revision_, revision) != revision) {
        changes.update("Log", log_, rows_of(packs));
    }

    const Usage& usage = of_pack_ ? of_pack_->overview().usage() : of_bank_->usage();
    const auto creep = [&](std::string_view property, double& published, double value) {
        changes.update_creeping(property, published, value, Changes::any_step);
    };
    creep("EnergyInToday", in_today_wh_, std::round(10 * usage.in_today_wh) / 10);
    creep("EnergyOutToday", out_today_wh_, std::round(10 * usage.out_today_wh) / 10);
    creep("TimeToEmpty", time_to_empty_s_, usage.time_to_empty_s());
    creep("TimeToFull", time_to_full_s_, usage.time_to_full_s());
    return changes;
}

std::vector<OverviewInterface::NoticeRow> OverviewInterface::Notices() {
    std::vector<NoticeRow> rows;
    rows.reserve(notices_.size());
    for (const Notice& notice : notices_) {
        rows.emplace_back(notice.pack, notice.name, Text(name_of(notice.severity)), notice.text,
                          notice.advice, whole_us(notice.since_epoch_s), notice.place.cells,
                          notice.place.chips, notice.place.sensors);
    }
    return rows;
}

std::vector<OverviewInterface::EventRow> OverviewInterface::rows_of(
    std::span<const Pack* const> packs) {
    std::vector<EventRow> rows;
    for (const Pack* pack : packs) {
        for (const Event& event : pack->overview().log().events()) {
            rows.emplace_back(pack->config().name, event.name, Text(name_of(event.severity)),
                              event.text, printable(event.detail), whole_us(event.began_s),
                              whole_us(event.ended_s), event.count);
        }
    }
    if (packs.size() > 1) {
        std::ranges::sort(rows, {}, [](const EventRow& row) { return std::get<5>(row); });
        rows.erase(rows.begin(),
                   rows.end() - std::min<std::ptrdiff_t>(std::ssize(rows), EventLog::capacity));
    }
    return rows;
}

}  // namespace cellkeeper::api
