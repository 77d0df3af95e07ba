<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!-- Which controls a client should offer for this pack. -->
  <interface name="org.cellkeeper.Bms1.Controls">
    <!--
      The policy settings that make a difference to this pack. The members: the configuration key;
      the least and the most that a client may set, in the property's unit, or NaN if it is no
      number; and the choices, if it is a list. A setting that is left out is refused or has no
      effect.
    -->
    <property name="Settings" type="a(sddas)" access="read"/>
    <!-- False for a gauge, which refuses Balancer.Balance under every policy. -->
    <property name="CanBalance" type="b" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
