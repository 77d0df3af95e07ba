<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    The balancing policy: one property for each key of the configuration's policy table.
    A change is on disk before the reply and survives restarts, until the file's value for that
    key is edited. A refusal is one of org.cellkeeper.Bms1.Error.InvalidValue (with the allowed
    range), .UnknownSetting, .RateLimited and .Storage, and changes nothing. The exception is a
    change towards safety, such as Mode "off": it acts at once, and after .RateLimited or .Storage
    it stays in force, as the message says.
  -->
  <interface name="org.cellkeeper.Bms1.Policy">
    <!-- Changes several settings, all or nothing. -->
    <method name="Update">
      <!--
        By property name or configuration key. A number may come as any numeric type, and any
        value as text: "20 mV".
      -->
      <arg name="settings" type="a{sv}" direction="in"/>
    </method>
    <!-- Forgets every change made over D-Bus, back to the file, but releases no block. -->
    <method name="Reset"/>

    <!-- auto, or off for no automatic balancing. -->
    <property name="Mode" type="s" access="readwrite"/>
    <!-- threshold, voltage, capacity, adaptive, or chip where the part can balance by itself. -->
    <property name="Strategy" type="s" access="readwrite"/>
    <!-- V. Balancing starts only once a cell is above this. -->
    <property name="StartVoltage" type="d" access="readwrite"/>
    <!-- V. The lead over the lowest cell that starts balancing. -->
    <property name="StartDelta" type="d" access="readwrite"/>
    <!-- V. A cell stops within this of the lowest. -->
    <property name="StopDelta" type="d" access="readwrite"/>
    <!-- V. No cell bleeds below this. A client may only raise the file's value. -->
    <property name="MinCellVoltage" type="d" access="readwrite"/>
    <!-- The most cells that bleed at once. -->
    <property name="MaxCells" type="u" access="readwrite"/>
    <!-- Idle cells between two bleeding ones; never below the chip's own rule. -->
    <property name="MinGap" type="u" access="readwrite"/>
    <!-- Degrees C at the cells. A client may only raise the file's value. -->
    <property name="MinTemperature" type="d" access="readwrite"/>
    <!-- Degrees C at the cells. A client may only lower the file's value. -->
    <property name="MaxTemperature" type="d" access="readwrite"/>
    <!-- Degrees C in the chip. A client may only lower the file's value. -->
    <property name="MaxDieTemperature" type="d" access="readwrite"/>
    <!-- A. Voltage readings count only below this current, in either direction. -->
    <property name="MaxCurrent" type="d" access="readwrite"/>
    <!-- Balance while charging. -->
    <property name="WhenCharging" type="b" access="readwrite"/>
    <!-- Balance at rest. -->
    <property name="WhenResting" type="b" access="readwrite"/>
    <!-- Strategy adaptive also bleeds off a known excess in discharge. -->
    <property name="WhenDischarging" type="b" access="readwrite"/>
    <!-- Percent. Strategy capacity balances at rest only above this state of charge. -->
    <property name="RestMinCharge" type="d" access="readwrite"/>
    <!-- Strategy capacity balances in long storage, whatever the two settings above say. -->
    <property name="WhenStored" type="b" access="readwrite"/>
    <!-- Seconds of bleeding between two pauses for a settled reading. -->
    <property name="BleedTime" type="d" access="readwrite"/>
    <!-- Seconds that such a pause lasts. -->
    <property name="SettleTime" type="d" access="readwrite"/>
    <!--
      True holds the charge FET open, also across restarts. It needs enable_fets = true in the file.
      Pack.ChargeFet shows the result a poll or two later.
    -->
    <property name="BlockCharge" type="b" access="readwrite"/>
    <!-- The same for the discharge FET. -->
    <property name="BlockDischarge" type="b" access="readwrite"/>
    <!-- The pack has been taken out of its bank: it adds no current, and its loss stops nothing. -->
    <property name="OutOfService" type="b" access="readwrite"/>
  </interface>
</node>
