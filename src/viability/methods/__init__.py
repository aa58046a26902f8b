"""The statistics: arrays in, arrays out. Private: it may change in any release."""
