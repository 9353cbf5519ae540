"""Schedules that build a design, and the replay that proves them."""
