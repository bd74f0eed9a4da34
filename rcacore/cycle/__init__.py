"""The cycle of epochs, which turns any model into dated alarms."""
