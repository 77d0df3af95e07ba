# It runs only in the machine that scripts/test-vm boots.
executable(
  'usb_pack',
  'tiny_usb.cpp',
  'usb_pack.cpp',
  'usb_serial.cpp',
  'usbip.cpp',
  dependencies: [chips, sim],
)
