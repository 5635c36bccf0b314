"""Moving back and forth through a machine's run, for the widget, the trace table and the page."""
