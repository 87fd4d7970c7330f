"""The roles whose kind a rig file need not state. Each is also a pytest fixture.

This module imports nothing, since the plugin reads it in every pytest run on the computer.
"""

# Each role's kind and description. Roles of one kind are set up and made safe in this order.
PRESET_ROLES = {
    "lamp": ("lamp", "The simulator's lamp. It stays as a test leaves it until the run ends."),
    "source_meter": ("source_meter", "The source meter on the device, off between readings."),
    "selector": ("selector", "The relays that connect one of several cells to the source meter."),
    "load": ("load", "The bank of resistors across a module."),
    "shutter": ("shutter", "What covers the sensors on the tracker while it is switched on."),
    "stage": ("stage", "The XY stage that carries the detectors."),
    "mount": ("mount", "What raises and tilts the lamps."),
    "tracker": ("tracker", "The sun tracker. Once moved, it is left tracking."),
    "detector": ("radiometer", "The pyranometer or cell that maps the plane."),
    "monitor": ("radiometer", "The fixed detector that follows the lamp during a scan."),
    "fast_detector": ("fast_radiometer", "The cell or photodiode that sees lamp ripple."),
    "spectrometer": ("spectrometer", "The calibrated spectrometer."),
    "infrared_spectrometer": ("spectrometer", "The second spectrometer."),
    "reference_cell": ("reference_cell", "The calibrated cell beside the device."),
    "module_voltage": ("voltmeter", "The voltmeter on the module."),
    "module_current": ("shunt", "The shunt in series with the module."),
    "cell_thermometer": ("thermometer", "The thermistor on the device."),
    "pyrheliometer": ("radiometer", "The reference pyrheliometer."),
    "pyrheliometer_thermometer": ("thermometer", "The thermistor in the pyrheliometer's body."),
    "fiber_radiometer": ("fiber_radiometer", "The fiber and its power meter."),
    "test_pyrheliometer": ("radiometer", "The pyrheliometer under test."),
    "pyranometer": ("radiometer", "The horizontal pyranometer."),
    "normal_pyranometer": ("radiometer", "The pyranometer that faces the sun."),
    "outdoor_cell": ("outdoor_cell", "The reference cell that faces the sun."),
    "multispectral": ("multispectral", "The multispectral radiometer."),
}
