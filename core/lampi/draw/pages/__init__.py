"""Whole outputs: a state, a table, a slide show, and the stepper as one page."""
