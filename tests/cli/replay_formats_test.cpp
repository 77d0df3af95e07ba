// Logs as other BMSs and battery testers write them.

#include <cmath>
#include <fstream>
#include <functional>
#include <thread>
#include <utility>
#include <vector>

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include "read_log.hpp"

namespace cellkeeper::cli {
namespace {

using testing::HasSubstr;
using LogCases = std::vector<std::pair<std::string, std::string>>;

TEST(LogColumns, AreFoundInTheLogsOfBmss) {
    for (const char* log : {
             "Timestamp, Pack Voltage (V), Current (A), Cell Voltage 1 (mV), Cell Voltage 2 (mV), "
             "Cell Voltage 3 (mV), Temp 1, Temp 2, MOS Temp\n"
             "2024-03-01 10:00:00, 6.61, -2.5, 3300, 3310, 0, 19, 21, 50\n",
             "DateTime,VoltagemV_0,InternalTemp_0,Bypass_0,VoltagemV_1,BypassPWM_1,current_mA\n"
             "2024-03-01 10:00:00,3300,20,1,3310,0,-2500\n",
             "Date,Time,Cell02,Cell01,Cell Min,Cell Max,Avg Cell Volt,Delta,Cell01 Res,Cell01 Bal,"
             "Balance Current,Current,NTC1 (°F),NTC2 (°F)\n"
             "1/3/2024,10:00:00,3.31V,3.3V,3.3V,3.31V,3.305V,0.01V,2.1,1,2A,-2.5 A,68,-40\n",
             "time,sensor.solar_bms_cell_voltage_1,sensor.solar_bms_cell_voltage_2,"
             "sensor.solar_bms_min_cell_voltage,sensor.shed_current,pv_current,charge_current_"
             "limit,"
             "ambient_temp,battery_temp_K\n1709287200,3.3,3.31,3.3,-2.5,9,50,5,293.15\n",
             "Zeit;Strom [0.1A];Zelle 1;Zelle 2;Temperatur\n10:00:00;-25;3,30;3,31;20\n",
             "Time,Amps,Cell1,Cell2,Temp\n2024-03-01 10:00:00 UTC,-2.5A,3.3V,3310mV,20°C\n",
             "时间,总电压(V),电流(A),最高单体电压,单体电压1(mV),单体电压2(mV),温度1\n0,6.6,-2.5,3."
             "3,3300,3310,20\n",
             "Time,Amps In,Amps Out,CellVolt1,CellVolt2,Temp\n0,0,2.5,3300,3310,20\n",
             "millis,Ibat,V1,V2,T1\n5,-2.5,3300,3310,20\n",
             ",Charge Current,Discharge Current,C1,C2,Cell 1 Temp\n2024-03-01 "
             "10:00,,2.5,3.3,3.31,20\n",
             "ts,Power (kW),vcell1,vcell2,Open Cell Voltage "
             "1,temp\n1709287200000,-0.016525,3.3,3.31,4,20\n",
         }) {
        EXPECT_EQ(rows_read_as(log), "0 -2.5 3.3 3.31 20C|") << log;
    }
}

TEST(LogColumns, AreFoundInTheLogsOfTesters) {
    for (const char* log : {
             "test_time_second,voltage_volt,current_ampere,step_time_second\n0,3.5,0,0\n36,3.4,-2,"
             "0\n",
             "Test Time / s,Voltage / V,Current / A\n0,3.5,0\n36,3.4,-2\n",
             "Data_Point,Step_Time,Test_Time,DateTime,Current,Voltage,dV/dt,Charge_Capacity\n"
             "1,7,0,1500000000,0,3.5,0,0\n2,0,36,1500000036,-2,3.4,0,0\n",
             "Date of Test:\t01/02/2020\nRec#\tTestTime\tStepTime\tmAmp-hr\tmAmps\tVolts\tState\n"
             "1\t  0d 00:00:00.00\t0d 00:00:09\t0\t0\t3.5\tR\n2\t  0d 00:00:36.00\t0d "
             "00:00:01\t1\t2000\t3.4\tD\n",
             "Cyc#,Step (Min),Test (Min),Amps,Volts\n1,0,0,0,3.5\n1,0.1,0.6,-2,3.4\n",
             "Step Type,Time,Total Time,Current(A),Voltage(V),Date\nRest,0:00:05,0:00:00,0,3.5,"
             "2024-03-01 10:00:00\nCC DChg,0:00:00,0:00:36,-2,3.4,2024-03-01 10:00:36\n",
             "mode\ttime/s\tcontrol/V/mA\tEcell/V\t<I>/mA\tI Range\n"
             "3\t0,0E+000\t0\t3,5E+000\t0\t9\n1\t3,6E+001\t7\t3,4E+000\t-2,0E+003\t9\n",
             "~Time[h],t-Step[h],U[V],I[A],Ah[Ah]\n0,0,3.5,0,0\n0.01,0,3.4,-2,0\n",
             "Start Time,noon\nProg "
             "Time,Voltage,Current\n,[mV],[mA]\n25:00:00.0,3500,0\n25:00:36.0,3400,-2000\n",
             "Voltage_measured,Current_measured,Current_charge,Voltage_charge,Current_load,Time\n"
             "3.5,0,1,4,2,0\n3.4,-2,1,4,2,36\n",
         }) {
        EXPECT_EQ(rows_read_as(log), "0 0 3.5|36 -2 3.4|") << log;
    }
}

TEST(LogColumns, ShareAPacksVoltageIfThereIsNoOther) {
    EXPECT_THAT(
        read_as("timestamp,Monitor [7],Monitor [7],Solar Charger [1]\nEurope/Oslo,Voltage,"
                "Current,Current\n,V,A,A\n2024-03-01 10:00:00,13.2,-4,9\n"),
        testing::AllOf(HasSubstr("0 -4 3.3 3.3 3.3 3.3|"), HasSubstr("no cell can be judged")));
}

TEST(LogColumns, AreMadeOfHomeAssistantsReadings) {
    EXPECT_EQ(rows_read_as("entity_id,state,last_changed\n"
                           "sensor.bms_cell_2,3.31,2024-03-01T10:00:00.100Z\n"
                           "sensor.bms_cell_2,unavailable,2024-03-01T10:02:00.000Z\n"
                           "sensor.bms_cell_1,3.3,2024-03-01T10:00:00.000Z\n"
                           "sensor.bms_cell_1,3.29,2024-03-01T10:01:00.200Z\n"
                           "switch.bms_charging,on,2024-03-01T10:00:00.000Z\n"
                           "sensor.bms_current,0,2024-03-01T10:00:00.200Z\n"
                           "sensor.bms_current,-5,2024-03-01T10:01:00.000Z\n"),
              "0 0 3.3 3.31|60 -5 3.29 3.31|120 -5 3.29 nan|");
}

TEST(LogColumns, AreNamedWithWhatWasAssumedOrLeftOut) {
    for (const auto& [log, remark] : LogCases{
             {"Time,Amps,Cell 1,Cell 2\n0,0,3300,3300\n", R"(cells: "Cell 1" to "Cell 2" in mV)"},
             {"Time,Amps,Cell 1,Cell 2\n0,0,3.3,0\n", R"(spare, with no voltage: "Cell 2")"},
             {"Time,Amps,Cell 1,Cell 2,Cell 3\n0,0,3.3,0,3.3\n", "a spare column lies between"},
             {"Time,Amps,Cell 0,Cell 1\n0,0,3.3,3.3\n", R"(so cell 1 is "Cell 0")"},
             {"Time,Amps,Vpack,Cell 1,Cell 2\n0,0,13.2,3.3,3.3\n", "the log may lack some cells"},
             {"Time,Amps,Cell 1 (mV)\n0,0,3.3\n", "fit a cell only in V"},
             {"Time,Current,Voltage\n0,-2500,3.3\n", "so it is read as mA"},
             {"Time,Current,Voltage\n0,-250,3.3\n", "which is read as A"},
             {"Time,Current,Voltage\n0,-25,3.3\n", "the voltages do not show the sign"},
         }) {
        EXPECT_THAT(read_as(log), HasSubstr(remark));
    }
}

TEST(LogColumns, KeepACellThatIsSilentOnlyAtFirst) {
    std::string log = "Time,Amps,Cell 1,Cell 2\n";
    for (int row = 0; row < 3000; ++row) {
        log += fmt::format("{},0,3.3,{}\n", row, row < 2500 ? 0 : 3.2);
    }
    EXPECT_THAT(read_as(log), HasSubstr("2999 0 3.3 3.2|"));
}

TEST(LogColumns, ThatAreNotOursStayIgnoredInOurOwnFormat) {
    EXPECT_EQ(rows_read_as("Date,time_s,Amps,current_A,V1,V2,voltage_V,temp_max_C,State\n"
                           "x,0,7,2,3.1,3.1,3.3,30,D\n"),
              "0 2 3.3|");
}

TEST(LogColumns, AreRefusedWithTheCauseAndTheFix) {
    for (
        const auto& [log, message] : LogCases{
            {"x,y\n1,2\n", "no header names a time, a current and cell voltages"},
            {"Time,Cell 1\n0,3.3\n",
             R"(no current; name a column current_A, or choose with --current-column. The columns are "Time", "Cell 1")"},
            {"time_utc,power_w,bleeding_cells,current_a\n", "this history has no cells"},
            {"Time,I1,I2,Voltage\n0,1,5,3.3\n", R"(both "I1" and "I2" may be the current)"},
            {"Time,Amps,Pack1 Cell1,Pack2 Cell1\n0,0,3.3,3.3\n", "more than one set of cells"},
            {"Time,Amps,Cell 1\n0,0,77\n", R"("Cell 1" holds no cell voltage)"},
            {"Time;Amps;Pack Voltage;Cell 1 (mV)\n0;0,5;13,2;3.300\n", "a thousands separator"},
            {"Time,Current (A),Voltage\ns,mA,V\n", R"(has the unit "mA" below it)"},
            {"Time,Amps,Voltage\n0,0,3.3\n1,2 V,3.3\n", R"(:3: Amps: "2 V" is not a number)"},
            {"Time,Amps,Voltage\n0:00:01,0,3.3\n0:00:02,0,3.3\nsoon,0,3.3\n",
             R"(:4: Time: "soon" is not a time)"},
        }) {
        EXPECT_THAT(read_as(log), HasSubstr(message));
    }
}

TEST(LogColumns, CellsWithoutVoltagesLeaveThePacksWithANote) {
    EXPECT_THAT(read_as("Time,Amps,Pack Voltage,Cell 1,Cell 2\n0,0,13.2,0,0\n"),
                HasSubstr(R"(there is no cell voltage in "Cell 1" to "Cell 2")"));
}

TEST(LogColumns, AChipsOwnTemperatureIsNotTheCells) {
    EXPECT_EQ(rows_read_as("Time,Amps,Cell 1,Int Temperature,TS1 Temperature\n0,0,3.3,45,20\n"),
              "0 0 3.3 20C|");
}

TEST(LogColumns, CanBeChosen) {
    const std::string log =
        "k,x,Amps,m2[1],m1[2],m1[1],Cell 1,y\n0,100,9,3.3,3.2,3.1,4,20\n2,200,9,3.3,3.2,3.1,4,20\n";
    LogOptions options{.time_column = "1",
                       .time_unit = "min",
                       .current_column = "X",
                       .current_unit = "10mA",
                       .current_sign = CurrentSign::discharge_positive,
                       .cell_columns = "m*[?]",
                       .temperature_column = "y"};
    EXPECT_EQ(rows_read_as(log, options), "0 -1 3.1 3.2 3.3 20C|120 -2 3.1 3.2 3.3 20C|");
    options.current_column = "z";
    EXPECT_THAT(read_as(log, options), HasSubstr(R"(no column fits --current-column "z")"));
}

/// A load that comes and goes, with voltages that follow the true current.
std::string pulsed_log(const std::string& header, const std::function<double(double)>& logged_a) {
    std::string log = header + '\n';
    double rested_v = 3.7;
    for (int row = 0; row < 200; ++row) {
        const double current_a = row / 25 % 2 == 0 ? -20 : 30;
        rested_v += current_a * 1e-4;
        log += fmt::format("{},{},{:.4f}\n", 10 * row, logged_a(current_a),
                           rested_v + 0.002 * current_a);
    }
    return log;
}

TEST(LogCurrent, GetsItsSignFromTheVoltages) {
    const std::string header = "Time (s),Current (A),Voltage (V)";
    EXPECT_THAT(read_as(pulsed_log(header, std::identity())), testing::StartsWith("0 -20 "));
    EXPECT_THAT(read_as(pulsed_log(header, std::negate())),
                testing::AllOf(testing::StartsWith("0 -20 "),
                               HasSubstr("positive when discharging, as the voltages show")));
    EXPECT_THAT(
        read_as(pulsed_log(header, std::negate()), {.current_sign = CurrentSign::charge_positive}),
        testing::StartsWith("0 20 "));
    EXPECT_THAT(read_as(pulsed_log(header, [](double current_a) { return std::abs(current_a); })),
                HasSubstr("is never negative, yet the cells both charge and discharge"));
}

TEST(LogCurrent, KeepsItsDocumentedSignInOurOwnFormat) {
    EXPECT_THAT(
        read_as(pulsed_log("time_s,current_A,voltage_V", std::negate())),
        testing::AllOf(testing::StartsWith("0 20 "), HasSubstr("the voltages say the opposite")));
}

TEST(LogPipe, GivesEveryRowOnceThoughItIsLongerThanWhatIsKept) {
    const ScratchDirectory directory;
    const auto pipe = directory.path / "pipe";
    ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
    constexpr std::size_t padding_bytes = 200'000;
    constexpr std::size_t rows = TextLines::max_kept_bytes / padding_bytes + 5;
    const std::jthread writer([&] {
        std::ofstream out(pipe);
        out << "Time,Amps,Voltage\n";
        for (std::size_t row = 0; row < rows; ++row) {
            out << row << ",0,3.3\n# " << std::string(padding_bytes, 'x') << '\n';
        }
    });
    LogSource source(pipe, {.capacity_ah = 100}, {});
    double count = 0;
    while (const auto row = source.next()) {
        EXPECT_EQ(row->time_s, count++);
    }
    EXPECT_EQ(count, rows);
}

}  // namespace
}  // namespace cellkeeper::cli
