<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    What a pack's monitor measures, on /org/cellkeeper/Bms1/pack/<name>.
    Units are V, A, Ah, s and degrees Celsius. Cells count from 1 at the negative end; shorted
    inputs do not count. An unknown or stale number is NaN, and a list is empty before the first
    good sample.
  -->
  <interface name="org.cellkeeper.Bms1.Pack">
    <!-- The part's name in lower case: "bq76907". -->
    <property name="Chip" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- lfp, nmc, nca or lto. -->
    <property name="Chemistry" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- Cells in series. -->
    <property name="CellCount" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- How many of them each chip has, from the base of a chain up. -->
    <property name="ChipCells" type="au" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- False for a daisy chain: it has no current, state of charge or energy. -->
    <property name="MeasuresCurrent" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- False if the chip drives no FETs, as in a daisy chain. -->
    <property name="HasFets" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- The configured capacity. -->
    <property name="Capacity" type="d" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- True for device = "sim". -->
    <property name="Simulated" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
    <!-- starting, online (from the first good sample) or offline. -->
    <property name="State" type="s" access="read"/>
    <!--
      For people: why the pack is offline, why its readings are doubted, or which of the chip's trips
      has fired. Empty if all is well.
    -->
    <property name="Problem" type="s" access="read"/>
    <!-- When the last good sample was taken, in microseconds since the epoch; 0 before it. -->
    <property name="MeasuredAt" type="t" access="read"/>
    <!--
      Each cell's latest reading. Lead resistance makes a bleeding cell read a little low, except in
      a daisy chain, whose bleeders pause for each reading.
    -->
    <property name="CellVoltages" type="ad" access="read"/>
    <!-- The whole stack. -->
    <property name="Voltage" type="d" access="read"/>
    <!-- A mean over up to 250 ms, positive when charging. Always NaN for a daisy chain. -->
    <property name="Current" type="d" access="read"/>
    <!-- One per thermistor on the cells, chip by chip; NaN for one that is open or shorted. -->
    <property name="Temperatures" type="ad" access="read"/>
    <!-- The monitor chip's own temperature; in a chain, the hottest one's. -->
    <property name="DieTemperature" type="d" access="read"/>
    <!-- Of the hottest thermistor on the FETs; NaN if there is none that works. -->
    <property name="FetTemperature" type="d" access="read"/>
    <!-- The same for the shunt. -->
    <property name="ShuntTemperature" type="d" access="read"/>
    <!-- Names of the active alarms, such as "wiring". Later releases may add names. -->
    <property name="Alarms" type="as" access="read"/>
    <!-- on, off or unknown. -->
    <property name="ChargeFet" type="s" access="read"/>
    <!-- on, off or unknown. -->
    <property name="DischargeFet" type="s" access="read"/>
    <!-- Transfers that got no answer or broke off, retried ones included. -->
    <property name="BusErrors" type="t" access="read"/>
    <!-- Replies with a wrong CRC, checksum or echo, retried ones included. -->
    <property name="CrcErrors" type="t" access="read"/>
  </interface>
</node>
