"""The calibrated model of counts: an RCA level, seen through weekday effects and noise."""
