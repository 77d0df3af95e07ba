#include "text/csv.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/scratch_files.hpp"

namespace cellkeeper {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

/// "time:volts " for each row, or the refusal.
std::string rows_of_table(std::string_view bytes) {
    const ScratchDirectory directory;
    write_file_atomically(directory.path / "log.csv", bytes);
    try {
        CsvReader table(directory.path / "log.csv", "time_s");
        const std::size_t time = table.column("time_s");
        const std::size_t voltage = table.column("cell1_V");
        std::string rows;
        while (table.next_row()) {
            const double time_s = table.number(time);  // first, whatever the order of arguments
            rows += fmt::format("{}:{} ", time_s, table.number(voltage));
        }
        return rows;
    } catch (const FileError& error) {
        return error.what();
    }
}

std::string as_utf16(std::string_view ascii, bool big_endian) {
    std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
    for (const char letter : ascii) {
        bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
    }
    return bytes;
}

TEST(Csv, ReadsATableHoweverItWasSaved) {
    for (const std::string& bytes : {
             "time_s,cell1_V\n0,3.301\n1200,3.25\n"s,
             "time_s,cell1_V\n[s],[V]\n0,3.301\n1200,3.25\n"s,
             "time_s,cell1_V\r0,3.301\r1200,3.25"s,
             "\xEF\xBB\xBFtime_s;cell1_V\r\n0;3,301\r\n1.200,0;3,25\r\n"s,
             as_utf16("time_s\tcell1_V\r\n0\t3,301\r\n1200\t3,25\r\n", false),
             "sep=;\nK\xF6ln, 5\" rack;;\n;;\nTime (s) ; CELL 1 V;\n0;3,301;\n;;\n1200;3,25;\n"s,
             "\"time_s\",\"cell1_V\"\n\"0\",\"3,301\"\n\"1200\",\"3,25\"\n"s,
             "time_s,cell1_V\n0,3.301\n\"1,200\",3.25\n"s,
             "# time_s,cell1_V\n+0, 3.301e0\n# paused, twice\n1.2E3, 3.25\n"s,
             "# cell1_V,time_s\ntime_s,cell1_V\n0,3.301\ntime_s,cell1_V\n1200,3.25\n"s,
             "note,time_s,cell1_V\n\"a \"\"b\"\",\nc\",0,3.301\n#2,1200,3.25\n"s,
             "time_s,cell1_V\n0,3.301\n\0\0\0\0001200,3.25\n\0\0"s,
         }) {
        EXPECT_EQ(rows_of_table(bytes), "0:3.301 1200:3.25 ") << bytes;
    }
}

TEST(Csv, TakesWhatIsMissingOrCutOffAsUnknown) {
    EXPECT_EQ(rows_of_table("time_s,cell1_V,x\n0,,1\n1,NaN,1\n#N/A,#DIV/0!,1\n3\n4,3.2"),
              "0:nan 1:nan nan:nan 3:nan 4:nan ");
    EXPECT_EQ(rows_of_table("time_s,cell1_V\n0,-"), "0:nan ");
}

TEST(Csv, ReadsAcrossBlocksInWideText) {
    std::string table = "time_s,cell1_V,note\r\n";
    std::string rows;
    for (int row = 0; row < 1500; ++row) {
        table += fmt::format("{},3.5,{:x<100}\r\n", row, "");
        rows += fmt::format("{}:3.5 ", row);
    }
    EXPECT_EQ(rows_of_table(as_utf16(table, false)), rows);
    EXPECT_THAT(rows_of_table(as_utf16(table + "1,x\r\n", true)), HasSubstr("log.csv:1502: "));
}

TEST(Csv, NamesTheLineTheValueAndTheFix) {
    for (const auto& [bytes, message] : std::vector<std::pair<std::string, std::string>>{
             {"", "no header names a column time_s"},
             {"time_s,volts\n", ":1: there is no column cell1_V"},
             {"time_s,cell1_V,Cell1 V\n", "more than one column is named cell1_V"},
             {"time_s,cell1_V\n\n0,3.3 V\n", R"(:3: cell1_V: "3.3 V" is not a number; write)"},
             {"time_s\tcell1_V\n0\t3,301\n", R"(:2: cell1_V: "3,301" could have a decimal mark)"},
             {"time_s;cell1_V\n1.200;3,25\n", R"(:2: time_s: "1.200" could have a decimal mark)"},
             {"time_s,cell1_V\n0,3,25\n", R"(:2: "0,3,25" has 3 fields)"},
             {"time_s,cell1_V\n0,\"3\n1,3\n", ":2: a quote is never closed"},
             {"time_s,cell1_V\n0,3\ncell1_V,time_s\n", ":3: this header differs"},
             {"time_s,cell1_V\n0,\033[2J\n", R"("\u001B[2J")"},
             {"time_s,cell1_V\ns,mV\n", R"(:2: time_s: "s" is not a number)"},
             {"PK\3\4", "it is a workbook"},
             {std::string(300'000, 'x'), "line 1 is longer than the limit"},
         }) {
        EXPECT_THAT(rows_of_table(bytes), HasSubstr(message));
    }
}

}  // namespace
}  // namespace cellkeeper
