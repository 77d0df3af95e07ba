<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    What chargers and loads may do with a pack or a bank. Without a limits table in the
    configuration, every voltage and current is NaN and every text is empty. With one, no number is
    ever NaN. While readings are missing, stale or in doubt, a current is held for the ride-through
    if its bounds were far away, and is 0 otherwise. While the daemon does not answer, a client may
    keep the limits for ValidFor, and must then take both currents as 0. Values are rounded down:
    voltages to 10 mV, currents to 1 % of the configured one and to 1 mA.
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
    <!-- These are the last trusted limits, not fresh ones. They do not rise while they are held. -->
    <property name="Held" type="b" access="read"/>
    <!--
      Whole seconds for which a client may keep the limits if the daemon falls silent, counted from
      this object's last signal. It is the shorter of the next two, of those currents that are not 0.
    -->
    <property name="ValidFor" type="d" access="read"/>
    <!-- The same for each current by itself. It is 0 if a bound is near in that direction. -->
    <property name="ChargeValidFor" type="d" access="read"/>
    <property name="DischargeValidFor" type="d" access="read"/>
    <!--
      The bounds that are near enough for a warning: high-cell, charge-cold, charge-hot, low-cell,
      discharge-cold, discharge-hot.
    -->
    <property name="Cuts" type="as" access="read"/>
    <!-- A cell is past its lower bound, so the pack should be charged, from the grid if need be. -->
    <property name="ChargeWanted" type="b" access="read"/>
    <!-- The estimator or the balancer needs a full charge. -->
    <property name="FullChargeWanted" type="b" access="read"/>
    <!--
      The bank that this pack belongs to; empty for a bank, and for a pack that stands alone. If
      there is one, give an inverter the bank's limits and never these.
    -->
    <property name="Bank" type="s" access="read"/>
  </interface>
</node>
