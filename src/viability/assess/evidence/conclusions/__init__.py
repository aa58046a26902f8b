"""The only place that judges: the trend rule, standing, concerns, cautions, criteria and the status row."""
