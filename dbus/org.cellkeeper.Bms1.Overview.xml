<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    What to show the owner of a pack or a bank: what is wrong and where, what has happened, and how
    long the charge will last. Times of day are microseconds since the epoch. A bank shows the
    notices and the log of its packs.
  -->
  <interface name="org.cellkeeper.Bms1.Overview">
    <!--
      Each alarm, and each current that is stopped or reduced; the most severe first. The members:
      the pack; the name; the severity (critical, warning or info); a sentence that says what is
      wrong and where; what to do; since when; and the numbers of its cells, chips and thermistors.
      The name is an alarm's, or one of discharge-stopped, discharge-reduced, charge-stopped,
      charge-reduced, limits-held and out-of-service. Later releases may add names and change the
      sentences.
    -->
    <property name="Notices" type="a(ssssstauauau)" access="read"/>
    <!--
      The latest 100 notices, oldest first, kept across restarts. The members: the pack; the name;
      the severity; the sentence; the readings as it began; when it began; when it ended, or 0 while
      it lasts; and how often it began, since a notice that is back within five minutes is the same
      event. It has two more names: service-stopped, and service-interrupted after a power cut or a
      crash.
    -->
    <property name="Log" type="a(sssssttu)" access="read"/>
    <!-- Wh since local midnight. These and the next two are signalled about every 10 s. -->
    <property name="EnergyInToday" type="d" access="read"/>
    <property name="EnergyOutToday" type="d" access="read"/>
    <!--
      Seconds until 0 % or 100 % at the mean current of about the last five minutes. NaN unless the
      current flows that way and the state of charge is known.
    -->
    <property name="TimeToEmpty" type="d" access="read"/>
    <property name="TimeToFull" type="d" access="read"/>
  </interface>
</node>
