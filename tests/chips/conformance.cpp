#include "chips/conformance.hpp"

namespace cellkeeper::test {

Rig& Conformance::make_rig(const std::string& extra) {
    const Target& target = GetParam();
    rig_ = std::make_unique<Rig>(target.chip, target.cells,
                                 (target.crc ? "crc = true\n" : "") + extra);
    rig_->bus.payload_limit = target.smbus_only ? 32 : 255;
    rig_->set_voltages({3.41, 3.47, 3.41});
    return *rig_;
}

Rig& Conformance::bleeding_rig(const std::string& extra) {
    Rig& rig = make_rig(extra);
    EXPECT_TRUE(rig.run_until([&] { return rig.bleeding() == cell_2; })) << rig.status().problem;
    return rig;
}

namespace {

std::vector<Target> single_chips() {
    return {{"bq76907", 7},
            {"bq76905", 4, true, true},
            {"bq76952", 16},
            {"bq76942", 7, true, true},
            {"bq76940", 13, true, true, 14s},
            {"bq76920", 4, false, false, 14s}};
}

}  // namespace

INSTANTIATE_TEST_SUITE_P(Chips, Conformance, testing::ValuesIn(single_chips()),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Chips, FetConformance, testing::ValuesIn(single_chips()),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Chains, Conformance,
                         testing::Values(Target{"bq79616", 16}, Target{"bq79616", 20},
                                         Target{"bq76pl455a", 7}, Target{"bq76pl455a", 19}),
                         testing::PrintToStringParamName());

}  // namespace cellkeeper::test
