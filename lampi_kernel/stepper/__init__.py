"""The stepper as an ipywidgets widget."""
