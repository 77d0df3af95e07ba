#include "config/curve_file.hpp"

#include <gmock/gmock.h>

#include "support/config_files.hpp"

namespace cellkeeper {
namespace {

using testing::HasSubstr;

class OwnCurve : public testing::Test {
protected:
    Config load(std::string_view table, Curves curves = Curves::read) const {
        write_file_atomically(directory.path / "cells.csv", table);
        write_file_atomically(directory.path / "pack.toml",
                              minimal_file + "ocv_curve = \"cells.csv\"\n");
        return load_config(directory.path / "pack.toml", curves);
    }

    OcvCurve curve_of(std::string_view table) const {
        return load(table).packs.at(0).hardware.model().curve.value();
    }

    ScratchDirectory directory;
};

TEST_F(OwnCurve, TakesEachLayout) {
    for (const std::string_view table : {
             "soc,voltage_V\n0,3\n0.5,3.25\n1,3.5\n",
             "SoC (%);Mean V\n100;3,5\n50;3,25\n0;3\n",
             "soc,charge_V,discharge_V\n0,,2.98\n0.5,3.27,3.23\n1,3.52,\n",
             "temp_C,soc,mean_V\n5,0,2.8\n5,1,3.3\n22,0,3\n22,1,3.5\n45,0,3.1\n45,1,3.6\n",
         }) {
        const OcvCurve curve = curve_of(table);
        EXPECT_NEAR(curve.voltage_v(0.2), 3.1, 1e-9) << table;
        EXPECT_NEAR(curve.voltage_v(1), 3.5, 1e-9) << table;
        EXPECT_NEAR(curve.hysteresis_v(0.2), table.contains("charge_V") ? 0.02 : 0, 1e-9) << table;
    }
    EXPECT_NEAR(curve_of("soc,mean_V,hysteresis_V\n0,3,0.01\n1,3.5,0.03\n").hysteresis_v(0.5), 0.02,
                1e-9);
}

TEST_F(OwnCurve, IsMadeToRise) {
    const OcvCurve curve = curve_of("soc,mean_V\n0,3\n40,3.302\n50,3.3\n60,3.298\n100,3.5\n");
    EXPECT_NEAR(curve.state_of_charge(3.3), 0.5, 1e-9);
    EXPECT_LT(curve.voltage_v(0.4), curve.voltage_v(0.6));
}

TEST_F(OwnCurve, IsABadConfigurationUnlessIgnored) {
    for (const auto& [table, message] : std::vector<std::pair<std::string, std::string>>{
             {"soc,x\n", "there is no voltage"},
             {"soc,mean_V\n0,3\n", "fewer than two points"},
             {"soc,mean_V\n0,3000\n1,3500\n", "cells.csv:2: for one lfp cell, 3000 V is outside"},
             {"soc,mean_V\n0,3\n280,3.5\n", "280 is no state of charge"},
             {"soc,mean_V\n0,3\n50,3.5\n", "soc runs from 0 % to 50 %"},
             {"soc,mean_V\n0,3.5\n1,3\n", "the voltage falls from 3.500 V to 3.000 V at 100 %"},
             {"soc,mean_V\n0,3.3\n1,3.3\n", "does not rise"},
             {"soc,mean_V\n0,2\n1,2.7\n", "2.350 V at half charge"},
             {std::string(max_curve_bytes + 1, '\n'), "at most 1048576 bytes"},
         }) {
        EXPECT_THAT([&] { load(table); },
                    testing::ThrowsMessage<ConfigError>(
                        testing::AllOf(HasSubstr("pack.toml:8: ocv_curve: "), HasSubstr(message))));
        EXPECT_EQ(load(table, Curves::ignore).packs.size(), 1);
    }
}

TEST(MeasuredCurves, LoadAndResembleTheBuiltInOnes) {
    const std::filesystem::path data = CELLKEEPER_SOURCE_DIR "/../shared/data";
    if (!is_present(data)) {
        GTEST_SKIP() << "no measured data";
    }
    for (const auto& [name, chemistry] : {std::pair("ocv_lfp_280ah.csv", Chemistry::lfp),
                                          {"ocv_lfp_a123_18650_rested.csv", Chemistry::lfp},
                                          {"ocv_lfp_a123_26650.csv", Chemistry::lfp},
                                          {"ocv_nca_18650pf.csv", Chemistry::nca},
                                          {"ocv_nmc_lgm50.csv", Chemistry::nmc}}) {
        EXPECT_NEAR(read_curve_file(data / name, traits_of(chemistry)).voltage_v(0.5),
                    OcvCurve::built_in(chemistry).value().voltage_v(0.5), 0.03)
            << name;
    }
}

}  // namespace
}  // namespace cellkeeper
