<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!-- The levels at which the monitor chip opens a FET, as read from the chip. -->
  <interface name="org.cellkeeper.Bms1.Protection">
    <!--
      False while the pack is offline, and for a sealed chip, a gauge or a daisy chain. Trips and
      Warnings are then empty.
    -->
    <property name="Known" type="b" access="read"/>
    <!--
      Each trip that is in force, in V, A or degrees Celsius, under its key in the configuration's
      protection table: cell_overvoltage, cell_undervoltage, charge_overcurrent,
      discharge_overcurrent, short_circuit_current, charge_min_temperature, charge_max_temperature,
      discharge_min_temperature, discharge_max_temperature and fet_max_temperature. A trip that is
      switched off, or that the chip lacks, is left out. Currents are positive.
    -->
    <property name="Trips" type="a{sd}" access="read"/>
    <!-- For people: each way in which the trips do not suit the pack, with what to do. -->
    <property name="Warnings" type="as" access="read"/>
  </interface>
</node>
