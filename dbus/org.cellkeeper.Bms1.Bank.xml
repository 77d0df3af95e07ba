<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    Packs in parallel, as one battery, at /org/cellkeeper/Bms1/bank/NAME. The same object has the
    Limits interface, and no other of a pack's. Figures are of the packs that are in service, and
    readings are NaN unless all of those have them. This interface's signal is the last of an update.
  -->
  <interface name="org.cellkeeper.Bms1.Bank">
    <!-- The names of all its packs. -->
    <property name="Packs" type="as" access="read"/>
    <!-- Of each of its packs. -->
    <property name="Chemistry" type="s" access="read"/>
    <property name="CellCount" type="u" access="read"/>
    <!-- online while every pack in service is; otherwise starting or offline. -->
    <property name="State" type="s" access="read"/>
    <!-- For people: why it is not online. -->
    <property name="Problem" type="s" access="read"/>
    <!-- The latest sample of any pack, in microseconds since 1970; 0 before the first. -->
    <property name="MeasuredAt" type="t" access="read"/>
    <!-- Those of all packs in service. -->
    <property name="Alarms" type="as" access="read"/>
    <!-- Ah, as configured. -->
    <property name="Capacity" type="d" access="read"/>
    <!-- V: the mean of the packs that no open FET cuts off. -->
    <property name="Voltage" type="d" access="read"/>
    <!-- A, positive when charging. -->
    <property name="Current" type="d" access="read"/>
    <!-- As in Gauge, and weighted by capacity. -->
    <property name="StateOfCharge" type="d" access="read"/>
    <property name="StateOfHealth" type="d" access="read"/>
    <property name="EquivalentCycles" type="d" access="read"/>
    <!-- Wh, of all its packs, those out of service too. -->
    <property name="EnergyIn" type="d" access="read"/>
    <property name="EnergyOut" type="d" access="read"/>
    <!-- V, the cell's number and its pack; NaN, 0 and empty if unknown. -->
    <property name="LowestCellVoltage" type="d" access="read"/>
    <property name="LowestCell" type="u" access="read"/>
    <property name="LowestCellPack" type="s" access="read"/>
    <property name="HighestCellVoltage" type="d" access="read"/>
    <property name="HighestCell" type="u" access="read"/>
    <property name="HighestCellPack" type="s" access="read"/>
    <!-- °C, the thermistor's number and its pack. -->
    <property name="ColdestTemperature" type="d" access="read"/>
    <property name="ColdestSensor" type="u" access="read"/>
    <property name="ColdestPack" type="s" access="read"/>
    <property name="WarmestTemperature" type="d" access="read"/>
    <property name="WarmestSensor" type="u" access="read"/>
    <property name="WarmestPack" type="s" access="read"/>
    <!-- Whether any cell bleeds. -->
    <property name="Balancing" type="b" access="read"/>
    <!-- Those that are in service, but not online. -->
    <property name="PacksOffline" type="as" access="read"/>
    <!-- Those whose Policy.OutOfService is set. -->
    <property name="PacksOutOfService" type="as" access="read"/>
    <!-- Those in service whose own limit is 0. -->
    <property name="PacksBlockingCharge" type="as" access="read"/>
    <property name="PacksBlockingDischarge" type="as" access="read"/>
  </interface>
</node>
