<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    What chargers and loads may do with the pack. Without a limits table in its configuration,
    every number is NaN and every text is empty. With one, no number is ever NaN: both currents are
    0 while readings are missing, stale or in doubt. A client must take them as 0 too while the
    daemon does not answer. Values are rounded down: voltages to 10 mV, currents to 1 % of the
    configured one and to 1 mA.
  -->
  <interface name="org.cellkeeper.Bms1.Limits">
    <!-- Whether the pack has a limits table. A reload may change that. -->
    <property name="Configured" type="b" access="read"/>
    <!-- V across the whole pack that a charger must not exceed (CVL). -->
    <property name="ChargeVoltage" type="d" access="read"/>
    <!-- V across the whole pack at which loads must stop. -->
    <property name="DischargeVoltage" type="d" access="read"/>
    <!-- A into the pack (CCL); never negative. -->
    <property name="ChargeCurrent" type="d" access="read"/>
    <!-- A out of the pack (DCL); never negative. -->
    <property name="DischargeCurrent" type="d" access="read"/>
    <!-- charging, holding or floating. -->
    <property name="Stage" type="s" access="read"/>
    <!-- For people: why each current is below the configured one. Empty if it is not. -->
    <property name="ChargeReason" type="s" access="read"/>
    <property name="DischargeReason" type="s" access="read"/>
  </interface>
</node>
