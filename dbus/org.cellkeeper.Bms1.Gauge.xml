<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    Every pack has this interface, whether or not its chip is a fuel gauge.

    It holds the estimates that are worked out from the pack's history.
    A number is NaN until it is known, and while the pack is offline. An uncertainty is one standard
    deviation. Lists are empty before the first good sample. An LTO pack without an ocv_curve has
    only its counters. A daisy chain measures no current, and so has no estimate at all.
    Percentages are rounded to two decimals, and other numbers to four.

    A read gives the latest value, but a number that only creeps is signalled about every 10 s, or
    with any other change of this interface. It is signalled at once when it becomes known or
    unknown, and when one poll moves it by more than 0.1 percentage points, 0.1 % of the pack's
    capacity or 10 mA. The counters always count as creeping.

    If the chip is a gauge, StateOfCharge, CellStateOfCharge and CellCapacity are the chip's own.
    Energy and cycles are counted as usual, and the other numbers are NaN.
  -->
  <interface name="org.cellkeeper.Bms1.Gauge">
    <!--
      Says that these cells have been replaced or charged by hand, or that their joints or bleeders
      have been repaired. What was learned of them is dropped, and their alarms end until there is
      new evidence. If they are more than half of the pack, its capacity and state of charge are
      learned anew too. The counters stay.
      Errors of both methods: org.cellkeeper.Bms1.Error.InvalidValue; .Offline while there are no
      usable readings; .NotSupported on a gauge, a daisy chain or a pack without a voltage curve.
    -->
    <method name="MarkReplaced">
      <!-- One or more cell numbers, from 1. -->
      <arg name="cells" type="au" direction="in"/>
    </method>
    <!--
      Counts on from this state of charge, with an uncertainty of 2 points. A value that the cells'
      voltage keeps contradicting is dropped again.
    -->
    <method name="SetStateOfCharge">
      <!-- 0 to 100. -->
      <arg name="percent" type="d" direction="in"/>
    </method>

    <!-- 0 when the first cell is empty, 100 when the first cell is full. -->
    <property name="StateOfCharge" type="d" access="read"/>
    <!-- In percentage points. -->
    <property name="StateOfChargeUncertainty" type="d" access="read"/>
    <!-- Per cell, 0 to 100 of its own capacity. -->
    <property name="CellStateOfCharge" type="ad" access="read"/>
    <!-- Per cell, in percentage points. -->
    <property name="CellStateOfChargeUncertainty" type="ad" access="read"/>
    <!-- Per cell, Ah. It starts from the configured capacity. -->
    <property name="CellCapacity" type="ad" access="read"/>
    <!-- Per cell, the % of its capacity that it loses in 30 days beyond what the median cell does. -->
    <property name="CellSelfDischarge" type="ad" access="read"/>
    <!-- Per cell, the Ah that can be bled, for all the uncertainty, without making it the last to fill. -->
    <property name="CellExcess" type="ad" access="read"/>
    <!--
      Per cell, Ohm between its two taps, so with any busbar and joint. It is the resistance to a
      sudden current at the present temperature, rounded to a microohm, and always counts as creeping.
    -->
    <property name="CellResistance" type="ad" access="read"/>
    <!-- The smallest cell's capacity in % of the configured one. NaN until a deep cycle has measured it. -->
    <property name="StateOfHealth" type="d" access="read"/>
    <!-- A that the sensor reads at no current. Pack.Current is not corrected for it. -->
    <property name="CurrentOffset" type="d" access="read"/>
    <!--
      Wh into and out of the pack, over all restarts. They keep their values while it is offline.
      A power cut sets them back to the last stored count.
    -->
    <property name="EnergyIn" type="d" access="read"/>
    <property name="EnergyOut" type="d" access="read"/>
    <!-- All charge that has left the pack, over the configured capacity. It is kept like the energy. -->
    <property name="EquivalentCycles" type="d" access="read"/>
    <!-- The cells behind the alarm "cell-low": their charge stands out below the others'. -->
    <property name="LowCells" type="au" access="read"/>
    <!-- The cells behind the alarm "cell-self-discharge", an early sign of an internal short. -->
    <property name="LeakingCells" type="au" access="read"/>
    <!-- The cells behind the alarm "cell-resistance-high": usually a bad joint, which is a fire risk. -->
    <property name="HighResistanceCells" type="au" access="read"/>
    <!-- The cells behind the alarm "cell-resistance-rising": usually a joint that is coming loose. -->
    <property name="RisingResistanceCells" type="au" access="read"/>
    <!-- The cells behind the alarm "bleeder-ineffective": bleeding them has had next to no effect. -->
    <property name="IneffectiveBleeders" type="au" access="read"/>

    <!-- The next four are empty unless the chip is a gauge, and online. -->
    <!-- Such as "2.11 build 52". -->
    <property name="Firmware" type="s" access="read"/>
    <!-- "sealed", "unsealed", "full-access" or "unknown". -->
    <property name="Security" type="s" access="read"/>
    <!-- The status flags that are set, such as "balancing" and "rested". -->
    <property name="Flags" type="as" access="read"/>
    <!--
      The balancing parameters in its flash, under the keys and in the units of cellctl gauge.
      Empty while it is sealed, or if the firmware's flash map is not known.
    -->
    <property name="Parameters" type="a{su}" access="read"/>
  </interface>
</node>
