#!/usr/bin/env python3
"""A hybrid inverter for trials: it reads the bridge's CAN frames and obeys their limits.

It listens on a Unix socket that stands in for a CAN interface, and writes each simulated pack's
share of the current into that pack's `current_file`. A day lasts ten minutes.
"""

import argparse
import math
import os
import socket
import struct
import time
from dataclasses import dataclass
from pathlib import Path

CAN_FRAME = struct.Struct("=IB3x8s")
DAY_S = 600
SILENCE_S = 5


@dataclass
class Battery:
    """What the frames have said."""

    charge_v: float = 0
    charge_a: float = 0
    discharge_a: float = 0
    voltage_v: float = 0
    charge_pct: int = 0
    heard_at: float = -math.inf

    def take(self, identifier: int, data: bytes) -> None:
        if identifier == 0x351:
            tenths = struct.unpack_from("<Hhh", data)
            self.charge_v, self.charge_a, self.discharge_a = (each / 10 for each in tenths)
            self.heard_at = time.monotonic()
        elif identifier == 0x355:
            (self.charge_pct,) = struct.unpack_from("<H", data)
        elif identifier == 0x356:
            self.voltage_v = struct.unpack_from("<h", data)[0] / 100


def surplus_a(elapsed_s: float, peak_a: float) -> float:
    """Sun less load, from mid-morning on."""
    sun = max(0.0, math.sin(2 * math.pi * (elapsed_s / DAY_S + 0.15)))
    kettle = 0.3 if elapsed_s % 70 > 55 else 0
    return peak_a * (sun - 0.25 - kettle)


def next_current_a(battery: Battery, wanted_a: float, last_a: float, peak_a: float) -> float:
    if time.monotonic() - battery.heard_at > SILENCE_S:
        return 0
    by_voltage_a = max(0.0, last_a + peak_a * (battery.charge_v - battery.voltage_v) / 4)
    return max(-battery.discharge_a, min(wanted_a, battery.charge_a, by_voltage_a))


def share_out(current_a: float, packs: list[tuple[Path, float]]) -> None:
    total_ah = sum(capacity_ah for _, capacity_ah in packs)
    for path, capacity_ah in packs:
        draft = path.with_suffix(".new")
        draft.write_text(f"{current_a * capacity_ah / total_ah:.3f}\n")
        os.replace(draft, path)


def serve(bus: socket.socket, packs: list[tuple[Path, float]]) -> None:
    peak_a = sum(capacity_ah for _, capacity_ah in packs) / 3
    battery = Battery()
    current_a = 0.0
    began = next_step = time.monotonic()
    bus.settimeout(0.2)
    while True:
        try:
            packet = bus.recv(CAN_FRAME.size)
            if not packet:
                return
            bus.send(packet)  # the echo that says that a frame is on the wire
            identifier, length, data = CAN_FRAME.unpack(packet)
            battery.take(identifier, data[:length])
        except TimeoutError:
            pass
        if time.monotonic() >= next_step:
            next_step += 1
            wanted_a = surplus_a(time.monotonic() - began, peak_a)
            current_a = next_current_a(battery, wanted_a, current_a, peak_a)
            share_out(current_a, packs)
            bus.send(CAN_FRAME.pack(0x305, 8, bytes(8)))
            print(f"inverter: {current_a:+.1f} A; the battery has {battery.charge_pct} % and allows"
                  f" {battery.charge_v} V, {battery.charge_a} A in, {battery.discharge_a} A out",
                  flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("socket", help="the path to give the bridge as its interface")
    parser.add_argument("--pack", nargs=2, action="append", default=[], metavar=("FILE", "AH"),
                        help="a simulated pack's current_file, and its capacity")
    arguments = parser.parse_args()
    packs = [(Path(path), float(capacity_ah)) for path, capacity_ah in arguments.pack]
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(arguments.socket)
        listener.listen()
        while True:
            with listener.accept()[0] as bus:
                try:
                    serve(bus, packs)
                except ConnectionError:
                    pass
            share_out(0, packs)


if __name__ == "__main__":
    main()
