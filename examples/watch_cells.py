#!/usr/bin/python3
"""Prints every pack's cell voltages as they change. Needs python3-dbus and python3-gi."""

import sys
from typing import Any

import dbus
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

SERVICE = "org.cellkeeper.Bms1"
PACK = "org.cellkeeper.Bms1.Pack"


def show(interface: str, properties: dict[str, Any], *_: object, path: str) -> None:
    if interface == PACK and "CellVoltages" in properties:
        voltages = " ".join(f"{volts:.3f}" for volts in properties["CellVoltages"])
        print(f"{path.rpartition('/')[2]}: {voltages}", flush=True)  # nan means unknown


DBusGMainLoop(set_as_default=True)
bus = dbus.SessionBus() if "--session" in sys.argv else dbus.SystemBus()

# Subscribe first, so that no change falls between the two.
bus.add_signal_receiver(show, "PropertiesChanged", bus_name=SERVICE, path_keyword="path")
manager = bus.get_object(SERVICE, "/org/cellkeeper/Bms1", introspect=False)
packs = manager.GetManagedObjects(dbus_interface="org.freedesktop.DBus.ObjectManager")
for pack_path, interfaces in packs.items():
    show(PACK, interfaces[PACK], path=pack_path)

GLib.MainLoop().run()
