#pragma once

#include <dbus/overview_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/bank.hpp"

namespace cellkeeper::api {

/// Of a pack or of a bank.
class OverviewInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Overview_adaptor> {
public:
    OverviewInterface(sdbus::IObject& object, const Pack& pack);
    OverviewInterface(sdbus::IObject& object, const Bank& bank);
    virtual ~OverviewInterface() = default;

    /// Takes the latest overview.
    Changes refresh();

private:
    using Text = std::string;
    using NoticeRow = sdbus::Struct<Text, Text, Text, Text, Text, std::uint64_t, Place::Numbers,
                                    Place::Numbers, Place::Numbers>;
    using EventRow =
        sdbus::Struct<Text, Text, Text, Text, Text, std::uint64_t, std::uint64_t, std::uint32_t>;

    std::vector<NoticeRow> Notices() override;
    std::vector<EventRow> Log() override { return log_; }
    double EnergyInToday() override { return in_today_wh_; }
    double EnergyOutToday() override { return out_today_wh_; }
    double TimeToEmpty() override { return time_to_empty_s_; }
    double TimeToFull() override { return time_to_full_s_; }

    [[nodiscard]] static std::vector<EventRow> rows_of(std::span<const Pack* const> packs);

    // One of the two.
    const Pack* of_pack_ = nullptr;
    const Bank* of_bank_ = nullptr;

    cellkeeper::Notices notices_;
    std::vector<EventRow> log_;
    std::uint64_t log_revision_ = 0;
    double in_today_wh_ = 0;
    double out_today_wh_ = 0;
    double time_to_empty_s_ = 0;
    double time_to_full_s_ = 0;
};

}  // namespace cellkeeper::api
