"""The record around a run in words: its inputs and how they differ, its sign-offs, and its replay."""
