#include "cli/client/pack_record.hpp"

#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

void append_in_snake_case(Record& record, const Record& properties) {
    for (const auto& [name, value] : properties) {
        if (name != "Log") {  // it is long, and `log` shows it
            record.push_back({snake_case(name), value});
        }
    }
}

Record fields_of(const Pack& pack) {
    Record fields;
    for (const auto& [interface, properties] : pack.interfaces) {
        if (interface == "Pack" || interface == "Balancer" || interface == "Bank") {
            append_in_snake_case(fields, properties);
        } else {
            Record nested;
            append_in_snake_case(nested, properties);
            fields.push_back({snake_case(interface), nested});
        }
    }
    return fields;
}

}  // namespace

Record to_record(const Packs& packs) {
    Record by_name;
    Record banks;
    for (const Pack& pack : packs) {
        (pack.is_bank() ? banks : by_name).push_back({pack.name, fields_of(pack)});
    }
    Record record{{"packs", by_name}};
    if (!banks.empty()) {
        record.push_back({"banks", banks});
    }
    return record;
}

}  // namespace cellkeeper::cli
