"""Jumps, twins and series that contain others, which both the checks and the assessment heed."""
