"""All that differs between platforms: threads, cancellation, memory limits and Graphviz."""
