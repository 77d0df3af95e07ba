#include "bridge/mqtt/discovery.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "bridge/mqtt/controls.hpp"
#include "bridge/mqtt/topics.hpp"

namespace cellkeeper::bridge::mqtt {
namespace {

using nlohmann::json;

struct Measure {
    const char* device_class;
    const char* unit;
    int decimals;
    const char* state_class = "measurement";
};

constexpr Measure cell_volts{"voltage", "V", 3};
constexpr Measure pack_volts{"voltage", "V", 2};
constexpr Measure amperes{"current", "A", 2};
constexpr Measure watts{"power", "W", 0};
constexpr Measure degrees{"temperature", "°C", 1};
constexpr Measure charge_level{"battery", "%", 0};
/// Not "total", for which a counter that starts anew would be a huge negative amount.
constexpr Measure energy_meter{"energy", "kWh", 2, "total_increasing"};
constexpr Measure hours{"duration", "h", 1};

std::string thermistor_key(std::size_t number) {
    return fmt::format("temperature_{}", number);
}

/// Collects a device's entities. A field of the state is named like the key unless it is given.
class Components {
public:
    explicit Components(std::string device_id) : device_id_(std::move(device_id)) {}

    json& add(std::string_view platform, const std::string& key, const std::string& name,
              const std::string& field = "") {
        json& entity = all[key];
        entity["platform"] = platform;
        entity["unique_id"] = device_id_ + '-' + key;
        entity["name"] = name;
        entity["value_template"] = "{{ value_json." + (field.empty() ? key : field) + " }}";
        return entity;
    }

    json& sensor(const Measure& measure, const std::string& key, const std::string& name,
                 const std::string& field = "") {
        json& entity = add("sensor", key, name, field);
        entity["device_class"] = measure.device_class;
        entity["state_class"] = measure.state_class;
        entity["unit_of_measurement"] = measure.unit;
        entity["suggested_display_precision"] = measure.decimals;
        return entity;
    }

    json& flag(const char* device_class, const std::string& key, const std::string& name,
               const std::string& field = "") {
        json& entity = add("binary_sensor", key, name, field);
        entity["device_class"] = device_class;
        entity["payload_on"] = "True";  // as a template prints it
        entity["payload_off"] = "False";
        return entity;
    }

    json all;

private:
    std::string device_id_;
};

void add_pack_entities(Components& components) {
    components.sensor(charge_level, "state_of_charge", "State of charge");
    components.sensor(pack_volts, "voltage", "Voltage");
    components.sensor(amperes, "current", "Current");
    components.sensor(watts, "power", "Power");
    components.sensor(watts, "discharge_power", "Discharge power");
    components.sensor(energy_meter, "energy_in", "Energy in");
    components.sensor(energy_meter, "energy_out", "Energy out");
    components.sensor(cell_volts, "cell_spread", "Cell spread");
    components.flag("running", "balancing", "Balancing");
    components.flag("problem", "alarm", "Alarm");
    components.add("sensor", "alarm_text", "Alarms");
    components.add("sensor", "status", "Status");
    components.add("sensor", "advice", "Advice");
    components.sensor(cell_volts, "lowest_cell_voltage", "Lowest cell", "lowest_cell.voltage");
    components.sensor(cell_volts, "highest_cell_voltage", "Highest cell", "highest_cell.voltage");
    // Noise changes them all the time in a level pack, and each change is a row in the recorder.
    for (const auto& [key, name] : {std::pair{"lowest_cell", "Lowest cell's number"},
                                    {"highest_cell", "Highest cell's number"}}) {
        components.add("sensor", key + std::string("_number"), name,
                       key + std::string(".cell"))["enabled_by_default"] = false;
    }
}

void add_usage_entities(Components& components) {
    components.sensor(energy_meter, "energy_in_today", "Energy in today");
    components.sensor(energy_meter, "energy_out_today", "Energy out today");
    components.sensor(hours, "time_to_empty", "Time to empty");
    components.sensor(hours, "time_to_full", "Time to full");
}

void add_limit_entities(Components& components) {
    components.sensor(pack_volts, "charge_voltage_limit", "Charge voltage limit",
                      "limits.charge_voltage");
    components.sensor(amperes, "charge_current_limit", "Charge current limit",
                      "limits.charge_current");
    components.sensor(amperes, "discharge_current_limit", "Discharge current limit",
                      "limits.discharge_current");
    components.add("sensor", "charge_stage", "Charge stage", "limits.stage");
    components.add("sensor", "charge_limit_reason", "Charge limit reason",
                   "limits.charge_reason or 'none'");
    components.add("sensor", "discharge_limit_reason", "Discharge limit reason",
                   "limits.discharge_reason or 'none'");
}

void add_chip_entities(Components& components, const Layout& layout) {
    components.sensor(degrees, "die_temperature", "Chip temperature")["entity_category"] =
        "diagnostic";
    // Names have leading zeros, since Home Assistant sorts by them.
    const int cell_digits = layout.cell_count < 100 ? 2 : 3;
    const std::size_t thermistor_digits = std::to_string(layout.thermistor_count).size();
    for (std::size_t i = 0; i < layout.cell_count; ++i) {
        const std::string cell = fmt::format("Cell {:0{}}", i + 1, cell_digits);
        components.sensor(cell_volts, fmt::format("cell_{}_voltage", i + 1), cell + " voltage",
                          fmt::format("cell_voltages[{}]", i));
        components.flag("running", fmt::format("cell_{}_balancing", i + 1), cell + " balancing",
                        fmt::format("cells_balancing[{}]", i))["entity_category"] = "diagnostic";
    }
    for (std::size_t i = 0; i < layout.thermistor_count; ++i) {
        components.sensor(degrees, thermistor_key(i + 1),
                          fmt::format("Temperature {:0{}}", i + 1, thermistor_digits),
                          fmt::format("temperatures[{}]", i));
    }
}

void add_control(Components& components, const ControlEntity& control, const Control& values,
                 const std::string& topic) {
    const std::string& key = values.key;
    const bool is_list = !values.choices.empty();
    const char* const other_platform = control.unit ? "number" : "switch";
    json& entity =
        components.add(is_list ? "select" : other_platform, key, control.name, "policy." + key);
    entity["command_topic"] = topic;
    entity["entity_category"] = "config";
    if (is_list) {
        entity["options"] = values.choices;
    } else if (control.unit) {
        entity["unit_of_measurement"] = control.unit;
        entity["min"] = values.min;
        entity["max"] = values.max;
        entity["step"] = control.step;
        entity["mode"] = "box";
    } else {
        entity["payload_on"] = "true";
        entity["payload_off"] = "false";
        entity["state_on"] = "True";
        entity["state_off"] = "False";
    }
}

json describe_device(const MqttSettings& settings, const Layout& layout) {
    const Topics topics(settings);
    Components components(topics.device_id(layout.pack));
    add_pack_entities(components);
    if (layout.has_limits) {
        add_limit_entities(components);
    }
    if (layout.measures_current) {
        add_usage_entities(components);
    }
    if (!layout.is_bank) {
        add_chip_entities(components, layout);
    }
    for (const Control& values : layout.controls) {
        const auto* control = std::ranges::find(control_entities, values.key, &ControlEntity::key);
        if (control != control_entities.end()) {
            add_control(components, *control, values, topics.command(layout.pack, values.key));
        }
    }
    json document;
    document["device"]["identifiers"].push_back(topics.device_id(layout.pack));
    document["device"]["name"] = settings.site + ' ' + layout.pack;
    document["device"]["model"] = layout.model;
    document["device"]["sw_version"] = CELLKEEPER_VERSION;
    document["origin"]["name"] = "cellkeeper";
    document["origin"]["sw_version"] = CELLKEEPER_VERSION;
    document["state_topic"] = topics.state(layout.pack);
    document["availability"][0]["topic"] = topics.status();
    document["availability"][1]["topic"] = topics.availability(layout.pack);
    document["availability_mode"] = "all";
    document["components"] = std::move(components.all);
    return document;
}

}  // namespace

std::vector<std::string> discovery_documents(const MqttSettings& settings, const Layout& layout,
                                             const Entities& earlier) {
    json document = describe_device(settings, layout);
    const std::string lasting = document.dump();
    // To remove an entity, a message must first name it with nothing but its platform.
    json& components = document["components"];
    const std::size_t lasting_count = components.size();
    for (const auto& [key, platform] : earlier) {
        if (!components.contains(key)) {
            components[key]["platform"] = platform;
        }
    }
    if (components.size() == lasting_count) {
        return {lasting};
    }
    return {document.dump(), lasting};
}

Entities entities_in(const std::string& document) {
    const json parsed = json::parse(document, nullptr, false);
    const auto components = parsed.find("components");
    Entities entities;
    if (components == parsed.end() || !components->is_object()) {
        return entities;
    }
    for (const auto& [key, entity] : components->items()) {
        if (const auto platform = entity.find("platform");
            platform != entity.end() && platform->is_string()) {
            entities[key] = platform->get<std::string>();
        }
    }
    return entities;
}

std::size_t count_thermistors(const Entities& entities) {
    std::size_t count = 0;
    while (entities.contains(thermistor_key(count + 1))) {
        ++count;
    }
    return count;
}

}  // namespace cellkeeper::bridge::mqtt
