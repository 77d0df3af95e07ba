<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    Which cells bleed and why, and manual requests.

    A read gives the latest value, but BledCharge and RemainingTime are signalled about every 10 s,
    or with any other change of this interface. RemainingTime is signalled at once when one poll
    moves it by more than a minute, and at every poll of a cell's last minute.
  -->
  <interface name="org.cellkeeper.Bms1.Balancer">
    <!--
      Bleeds these cells in place of the strategy, also with Mode "off", and replaces any earlier
      request. The safety rules still hold: cells that may not bleed together take turns, and an
      inhibitor holds them all while the time runs on. A change to Strategy "chip" ends the request.
      Errors: org.cellkeeper.Bms1.Error.InvalidValue, .Offline, and .NotSupported while Strategy is
      "chip", as it always is on a gauge.
    -->
    <method name="Balance">
      <!-- One or more cell numbers, from 1. -->
      <arg name="cells" type="au" direction="in"/>
      <!-- 1 to 86400. -->
      <arg name="seconds" type="u" direction="in"/>
    </method>
    <!-- Ends a manual request; the strategy takes over again. -->
    <method name="Stop"/>

    <!-- The cells that the chip reports as bleeding. Empty while the pack is offline. -->
    <property name="ActiveCells" type="au" access="read"/>
    <!-- The same as one word per chip; bit 0 is that chip's lowest cell. -->
    <property name="ActiveMasks" type="au" access="read"/>
    <!-- Names of whatever forbids all bleeding now, such as "too-hot". Nothing holds a gauge. -->
    <property name="Inhibitors" type="as" access="read"/>
    <!-- For people, per cell: why it is or is not bleeding. The wording may change. -->
    <property name="Reasons" type="as" access="read"/>
    <!-- Per cell, Ah bled since the pack was started, as computed from the circuit. -->
    <property name="BledCharge" type="ad" access="read"/>
    <!--
      Per cell, seconds of bleeding left, also while it is held; NaN if the end is not known. On a
      gauge, its balance timers.
    -->
    <property name="RemainingTime" type="ad" access="read"/>
    <!-- The cells of the manual request in force. -->
    <property name="RequestedCells" type="au" access="read"/>
  </interface>
</node>
